//! Checks that an element holds nothing whose meaning would be lost.

use crate::Result;
use crate::formats::tokens::quote;
use crate::formats::xml::{at, child, children, locate};
use roxmltree::Node;

/// Attributes that only name an element, or repeat what its content says.
const LABELS: [&str; 7] = ["id", "label", "name", "desc", "index", "parDim", "levels"];

/// Fails if `node` has an attribute or a child that is not listed.
pub(super) fn check(node: Node, attributes: &[&str], elements: &[&str]) -> Result<()> {
    let tag = node.tag_name().name();
    let known = |name: &&str| attributes.contains(name) || LABELS.contains(name);
    if let Some(name) = node.attributes().map(|given| given.name()).find(|name| !known(name)) {
        let name = quote(name.as_bytes());
        let error = error!(Unsupported, "the attribute {name} of <{tag}> is not known");
        return Err(locate(node, error));
    }
    for inner in node.children().filter(Node::is_element) {
        let name = inner.tag_name().name();
        if !elements.contains(&name) {
            let name = quote(name.as_bytes());
            let error = error!(Unsupported, "an element {name} has no meaning in this <{tag}>");
            return Err(locate(inner, error));
        }
    }
    Ok(())
}

/// The child `name`, of which there must be exactly one.
pub(super) fn only<'a, 'text>(
    node: Node<'a, 'text>,
    name: &'static str,
) -> Result<Node<'a, 'text>> {
    let parent = node.tag_name().name();
    match children(node, name).nth(1) {
        Some(second) => Err(locate(second, error!(Malformed, "<{parent}> has a second <{name}>"))),
        None => child(node, name),
    }
}

/// The attribute `name` if it is there, which must then be one of `values`.
pub(super) fn choice<'a>(
    node: Node<'a, '_>,
    name: &str,
    values: &[&str],
) -> Result<Option<&'a str>> {
    let Some(value) = node.attribute(name).map(str::trim) else { return Ok(None) };
    at(node, || {
        ensure!(
            values.contains(&value),
            Unsupported,
            "the {name} of this <{}> is {}, but can only be {}",
            node.tag_name().name(),
            quote(value.as_bytes()),
            values.join(" or ")
        );
        Ok(Some(value))
    })
}
