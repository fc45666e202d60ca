//! XML within the limits, its numbers, and lines for messages.

use super::tokens::{Tokens, parse_real, quote};
use crate::limits::{MAX_XML_BYTES, MAX_XML_DEPTH, MAX_XML_MARKUP};
use crate::{Error, Result};
use roxmltree::{Document, Node};

/// The parser compares each attribute of an element with all others.
pub(super) const MAX_ATTRIBUTES: usize = 64;

/// The name of the root element, from the start of a file.
pub(super) fn root_name(start: &[u8]) -> Result<String> {
    let text = plain_ascii(start)?;
    let root = tags(&text).find(|tag| !tag.starts_with('!')).unwrap_or_default();
    Ok(root.split(|c: char| c.is_whitespace() || c == '/').next().unwrap_or_default().into())
}

/// Parses `text`, and passes its root element to `read`. Entity definitions are refused.
pub(super) fn with_root<T>(text: &[u8], read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    let size = text.len();
    ensure!(
        size <= MAX_XML_BYTES,
        Limit,
        "{size} bytes of XML are past the limit of {MAX_XML_BYTES}"
    );
    let text = plain_ascii(text)?;
    check_shape(&text)?;
    let document = Document::parse(&text).map_err(|cause| match cause {
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
            error!(Malformed, "line {}: the XML is cut short", text.lines().count())
        }
        cause => error!(Malformed, "the XML is not well formed: {cause}"),
    })?;
    read(document.root_element())
}

/// Only comments and labels hold anything but ASCII, so no code page needs to be known. Lines stay
/// where they are.
fn plain_ascii(text: &[u8]) -> Result<String> {
    let mut plain = String::new();
    plain.try_reserve_exact(text.len())?;
    plain.extend(text.iter().enumerate().map(|(at, &byte)| match byte {
        b'\r' if text.get(at + 1) != Some(&b'\n') => '\n',
        b'\r' | 0x1a => ' ',
        0x80.. => '_',
        // G+Smo lets comments precede the declaration; XML allows that of other instructions.
        b'x' if text[..at].ends_with(b"<?") => '_',
        _ => byte.into(),
    }));
    Ok(plain)
}

/// The parser recurses per level and reserves memory per `<` and `=`, so these are counted first.
fn check_shape(text: &str) -> Result<()> {
    let markup = text.bytes().filter(|byte| matches!(byte, b'<' | b'=')).count();
    ensure!(
        markup <= MAX_XML_MARKUP,
        Limit,
        "{markup} XML tags and attributes are past the limit of {MAX_XML_MARKUP}"
    );
    let mut depth = 0usize;
    for tag in tags(text) {
        let attributes = unquoted(tag).filter(|&(_, byte)| byte == b'=').count();
        match tag.as_bytes() {
            [b'/', ..] => depth = depth.saturating_sub(1),
            [.., b'/'] => {}
            _ => depth += 1,
        }
        let line = || text[..tag.as_ptr().addr() - text.as_ptr().addr()].lines().count();
        ensure!(
            depth <= MAX_XML_DEPTH,
            Limit,
            "line {}: the XML nests past the limit of {MAX_XML_DEPTH} levels",
            line()
        );
        ensure!(
            attributes <= MAX_ATTRIBUTES,
            Limit,
            "line {}: the attributes are past the limit of {MAX_ATTRIBUTES}",
            line()
        );
    }
    Ok(())
}

/// What stands between the brackets of each tag. Comments, raw text and instructions are skipped.
fn tags(mut rest: &str) -> impl Iterator<Item = &str> {
    const SKIPPED: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    std::iter::from_fn(move || {
        loop {
            rest = rest.split_once('<')?.1;
            if let Some((start, end)) =
                SKIPPED.into_iter().find(|(start, _)| rest.starts_with(start))
            {
                rest = rest[start.len()..].split_once(end)?.1;
                continue;
            }
            let end =
                unquoted(rest).find(|&(_, byte)| byte == b'>').map_or(rest.len(), |(at, _)| at);
            let tag;
            (tag, rest) = rest.split_at(end);
            return Some(tag);
        }
    })
}

/// The bytes of `text` that stand outside quotes, and where.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut open = None;
    text.bytes().enumerate().filter(move |&(_, byte)| {
        match open {
            None if matches!(byte, b'"' | b'\'') => open = Some(byte),
            Some(quote) if quote == byte => open = None,
            _ => {}
        }
        open.is_none()
    })
}

fn line_of(node: Node) -> usize {
    node.document().text_pos_at(node.range().start).row as usize
}

/// Runs `read`, and puts the line of `node` in front of its error.
pub(super) fn at<T>(node: Node, read: impl FnOnce() -> Result<T>) -> Result<T> {
    read().map_err(|error| locate(node, error))
}

pub(super) fn locate(node: Node, error: Error) -> Error {
    error.at(format_args!("line {}", line_of(node)))
}

pub(super) fn children<'a, 'text>(
    node: Node<'a, 'text>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

pub(super) fn child<'a, 'text>(
    node: Node<'a, 'text>,
    name: &'static str,
) -> Result<Node<'a, 'text>> {
    let parent = node.tag_name().name();
    children(node, name)
        .next()
        .ok_or_else(|| locate(node, error!(Malformed, "<{parent}> has no <{name}>")))
}

/// The attribute `name`, which must be a whole number.
pub(super) fn integer(node: Node, name: &str) -> Result<usize> {
    at(node, || {
        let tag = node.tag_name().name();
        let value =
            node.attribute(name).ok_or_else(|| error!(Malformed, "<{tag}> has no {name}"))?;
        value.trim().parse().map_err(|_| {
            error!(Malformed, "the {name} {} is not a whole number", quote(value.as_bytes()))
        })
    })
}

/// The whole numbers in an element.
pub(super) fn integers(node: Node) -> Result<Vec<usize>> {
    items(node, |tokens| tokens.integer("a whole number"))
}

/// The finite numbers in an element, which may be fractions such as `1/3`.
pub(super) fn reals(node: Node) -> Result<Vec<f64>> {
    items(node, |tokens| {
        let word = tokens.word();
        let value = parse_real(word).or_else(|| {
            let slash = word.iter().position(|&byte| byte == b'/')?;
            Some(parse_real(&word[..slash])? / parse_real(&word[slash + 1..])?)
        });
        let value =
            value.ok_or_else(|| error!(Malformed, "expected a number, found {}", quote(word)))?;
        ensure!(value.is_finite(), Malformed, "a number is not finite: {}", quote(word));
        Ok(value)
    })
}

fn items<T>(node: Node, take: impl Fn(&mut Tokens) -> Result<T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    // Comments cut the text into pieces.
    for piece in node.children().filter(Node::is_text) {
        let mut tokens = Tokens::new(piece.text().unwrap_or_default().as_bytes());
        while !tokens.at_end() {
            items.try_reserve(1)?;
            items.push(
                take(&mut tokens).map_err(|error| tokens.locate_from(line_of(piece), error))?,
            );
        }
    }
    Ok(items)
}
