//! Puts a shader together from the files of `shaders/`.
//!
//! | line | meaning |
//! |---|---|
//! | `#import FILE [NAME]` | the file, once per name, with `$` standing for the name |
//! | `#if [!]CONSTANT`, `#else`, `#endif` | lines kept if the constant is not 0 |
//! | `#unroll VARIABLE COUNT [if CONSTANT [else BOUND]]`, `#end` | a loop that is written out, or else left a loop |

use rustc_hash::FxHashSet;
use std::fmt::Write;

macro_rules! files {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../shaders/", $name, ".wgsl")))),+]
    };
}

pub(super) const FILES: &[(&str, &str)] = files![
    "budget",
    "common",
    "layer",
    "lic",
    "map",
    "parts",
    "probe",
    "render/main",
    "render/shading/block",
    "render/shading/isosurface",
    "render/shading/pixel",
    "render/shading/profile",
    "render/shading/segment",
    "render/shading/surface",
    "render/shading/tensor",
    "render/shading/transfer",
    "render/shading/volume",
    "render/traversal/chord",
    "render/traversal/curved",
    "render/traversal/entry",
    "render/traversal/finder",
    "render/traversal/ray",
    "render/traversal/terrain",
    "render/traversal/trim",
    "render/traversal/walk",
    "trace/flow",
    "trace/locate",
    "trace/main",
    "trace/read",
    "trace/site",
    "trace/wide",
    "tubes",
];

/// The source of `file` with `constants` in force. It panics on a faulty directive, which tests find.
pub(super) fn assemble(file: &str, constants: &[(String, i32)]) -> String {
    let mut assembler =
        Assembler { constants, imported: FxHashSet::default(), source: String::new() };
    assembler.import(file, "");
    assembler.source
}

struct Assembler<'a> {
    constants: &'a [(String, i32)],
    imported: FxHashSet<String>,
    source: String,
}

impl Assembler<'_> {
    fn value(&self, word: &str) -> i32 {
        if let Some(name) = word.strip_prefix('!') {
            return (self.value(name) == 0).into();
        }
        let named = self.constants.iter().find(|(name, _)| name == word).map(|(_, value)| *value);
        named.or(word.parse().ok()).unwrap_or_else(|| panic!("no shader constant {word}"))
    }

    fn import(&mut self, file: &str, name: &str) {
        if self.imported.insert(format!("{file} {name}")) {
            let text =
                FILES.iter().find(|(known, _)| *known == file).expect("the shader is listed").1;
            self.expand(&text.replace('$', name).lines().collect::<Vec<_>>());
        }
    }

    fn expand(&mut self, mut lines: &[&str]) {
        while let Some((line, rest)) = lines.split_first() {
            lines = rest;
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["#import", file] => self.import(file, ""),
                ["#import", file, name] => self.import(file, name),
                ["#if", condition] => {
                    let (then, otherwise) = take_block(&mut lines);
                    self.expand(if self.value(condition) != 0 { then } else { otherwise });
                }
                ["#unroll", variable, count, ref condition @ ..] => {
                    let (body, count) = (take_block(&mut lines).0, self.value(count));
                    let bound = condition.get(3).map_or(count.to_string(), ToString::to_string);
                    let heads = match condition.get(1).is_none_or(|name| self.value(name) != 0) {
                        true => (0..count).map(|i| format!("{{ let {variable} = {i};")).collect(),
                        false => vec![format!(
                            "for (var {variable} = 0; {variable} < {bound}; {variable}++) {{"
                        )],
                    };
                    for head in heads {
                        let _ = writeln!(self.source, "{head}");
                        self.expand(body);
                        self.source.push_str("}\n");
                    }
                }
                _ => self.source.extend([line, "\n"]),
            }
        }
    }
}

/// Takes the lines up to the end of the open block, split at its `#else`.
fn take_block<'a, 'b>(lines: &mut &'a [&'b str]) -> (&'a [&'b str], &'a [&'b str]) {
    let (all, mut depth, mut middle) = (*lines, 0, None);
    for (index, line) in all.iter().enumerate() {
        match line.split_whitespace().next() {
            Some("#if" | "#unroll") => depth += 1,
            Some("#else") if depth == 0 => middle = Some(index),
            Some("#endif" | "#end") if depth > 0 => depth -= 1,
            Some("#endif" | "#end") => {
                *lines = &all[index + 1..];
                return middle.map_or((&all[..index], &[]), |at| (&all[..at], &all[at + 1..index]));
            }
            _ => {}
        }
    }
    panic!("a block of a shader has no end");
}

#[cfg(test)]
mod tests {
    use super::FILES;

    /// The files in `folder`, without their comments.
    fn code(folder: &str) -> Vec<(&'static str, String)> {
        let bare = |line: &str| format!("{}\n", line.split("//").next().unwrap());
        let files = FILES.iter().filter(|(name, _)| name.starts_with(folder));
        files.map(|(name, text)| (*name, text.lines().map(bare).collect())).collect()
    }

    fn words(code: &str) -> impl Iterator<Item = &str> {
        code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
    }

    /// The name that a line declares for the whole module.
    fn declared(line: &str) -> Option<&str> {
        let keywords = ["fn ", "struct ", "const ", "alias ", "var<private> "];
        words(keywords.iter().find_map(|keyword| line.strip_prefix(keyword))?).next()
    }

    #[test]
    fn shading_names_nothing_of_traversal() {
        let (traversal, shading) = (code("render/traversal/"), code("render/shading/"));
        let lines = traversal.iter().flat_map(|(_, code)| code.lines());
        let mut forbidden: Vec<&str> = lines.filter_map(declared).collect();
        assert!(["ray", "chord", "cursor", "visit"].iter().all(|name| forbidden.contains(name)));
        // The folder itself, the saved rays, and the look-up of the field's elements.
        forbidden.extend(["traversal", "saved", "stages", "windows", "Patch", "Element"]);
        forbidden.extend(["values_find", "values_load", "values_words", "values_nodes"]);
        let tables = ["values_patch", "values_element", "map_", "maps_", "parts_", "trim_"];
        assert!(!shading.is_empty());
        for (file, code) in &shading {
            for word in words(code) {
                let is_table = tables.iter().any(|table| word.starts_with(table));
                assert!(!is_table && !forbidden.contains(&word), "{file} names {word}");
            }
        }
    }

    #[test]
    fn the_rust_files_that_shaders_name_exist() {
        for (file, text) in FILES {
            for path in text.split_whitespace().filter(|word| word.starts_with("src/")) {
                let path = path.trim_end_matches(['.', ',', ':']);
                assert!(std::path::Path::new(path).exists(), "{file} names {path}");
            }
        }
    }
}
