//! Data flows one way: each folder of `src/` names only itself and the layers before it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// Folders of one layer do not know each other.
const LAYERS: [&[&str]; 12] = [
    &["base"],
    &["spline"],
    &["cells"],
    &["lookup"],
    &["model"],
    &["scene"],
    &["plan"],
    &["cpu", "gpu"],
    &["device"],
    &["export", "fit", "gl"],
    &["formats"],
    &["capi", "bin"],
];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn layer(folder: &str) -> usize {
    let found = LAYERS.iter().position(|folders| folders.contains(&folder));
    found.unwrap_or_else(|| panic!("{folder} is in no layer"))
}

/// Words and single marks, without comments or the tests at the end of a file.
fn tokens(text: &str) -> Vec<&str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let is_mark = |c: char| !(c.is_alphanumeric() || c == '_');
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let parts = lines.flat_map(|line| line.split_inclusive(is_mark));
    let halves =
        parts.flat_map(|part| <[_; 2]>::from(part.split_at(part.trim_end_matches(is_mark).len())));
    halves.filter(|token| !token.trim().is_empty()).collect()
}

/// The first name of each path in `tree`, which is `name...` or `{tree, tree}...`.
fn first_names<'a>(tree: &[&'a str]) -> Vec<&'a str> {
    if tree[0] != "{" {
        return vec![tree[0]];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for pair in tree.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match pair {
            _ if depth == 0 => break,
            ["{" | ",", name] if depth == 1 && *name != "}" => names.push(*name),
            _ => {}
        }
    }
    names
}

/// What a module `depth` levels down takes from the root, by `crate::` or by enough `super::`.
fn names_from_root(text: &str, depth: usize) -> Vec<&str> {
    let (tokens, up) = (tokens(text), ["super", ":", ":"].repeat(depth));
    let tails = (0..tokens.len()).map(|start| &tokens[start..]);
    let trees = tails
        .filter_map(|tail| tail.strip_prefix(&["crate", ":", ":"]).or(tail.strip_prefix(&up[..])));
    trees.flat_map(first_names).collect()
}

/// The folder of each name that `lib.rs` exports.
fn homes(lib: &str) -> HashMap<&str, &str> {
    let mut homes = HashMap::new();
    for export in lib.split("\npub use ").skip(1) {
        let tokens = tokens(export.split(';').next().unwrap());
        let last_colon = tokens.iter().rposition(|token| *token == ":").unwrap();
        homes.extend(
            first_names(&tokens[last_colon + 1..]).into_iter().map(|name| (name, tokens[0])),
        );
    }
    homes
}

/// The names in `text`, the file at `path` under `src/`, that point the wrong way.
fn wrong_names<'a>(path: &Path, text: &'a str, homes: &HashMap<&str, &str>) -> Vec<&'a str> {
    let own = path.iter().next().unwrap().to_str().unwrap();
    let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
    let is_wrong = |name: &&str| {
        let folder = homes.get(name).unwrap_or(name);
        *folder != own && layer(folder) >= layer(own)
    };
    names_from_root(text, depth).into_iter().filter(is_wrong).collect()
}

#[test]
fn imports_point_one_way() {
    let lib = std::fs::read_to_string(source().join("lib.rs")).unwrap();
    let (homes, mut wrong) = (homes(&lib), Vec::new());
    for file in files_under(&source()) {
        let path = file.strip_prefix(source()).unwrap();
        assert!(path.iter().count() > 1 || path == "lib.rs", "{path:?} lies loose in src/");
        // The program is a crate of its own, and tests may go through the public API.
        let is_test = path.ends_with("tests.rs") || path.ends_with("testing.rs");
        if !(path == "lib.rs" || path.starts_with("bin") || is_test) {
            let text = std::fs::read_to_string(&file).unwrap();
            wrong.extend(
                wrong_names(path, &text, &homes).iter().map(|name| format!("{path:?}: {name}")),
            );
        }
    }
    assert!(wrong.is_empty(), "these point to a later layer: {wrong:#?}");
}

#[test]
fn every_spelling_of_a_wrong_import_is_seen() {
    let homes = homes("\npub use device::{Device, DeviceKind};\npub use base::error::Result;");
    for (text, expected) in [
        ("use crate::{Result, plan::{Plan, Rays}, Device};", &["Device"][..]),
        ("let frame = crate::gpu::render(); // fine", &["gpu"]),
        ("use super::super::formats;\nuse super::tubes;", &["formats"]),
        ("/// [`crate::Device`]\nuse crate::cpu::probe;", &[]),
    ] {
        assert_eq!(wrong_names(Path::new("cpu/probe.rs"), text, &homes), expected);
    }
}
