//! A shader's imports say truly where its names come from.

use std::collections::BTreeSet;

use crate::gpu::source::{FILES, VARIANT, imports};
use crate::gpu::variant::Variant;

/// Words and single marks, without comments and imports.
fn tokens(text: &str) -> Vec<&str> {
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let mut rest = line.split("//").next().unwrap().trim();
        while !rest.is_empty() {
            let length = rest.find(|letter| !is_letter(letter)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(length.max(1));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// The names that a file declares at its top level.
fn exported(text: &str) -> BTreeSet<&str> {
    let declares = |line: &str| {
        let starts = ["fn ", "struct ", "const ", "alias ", "var<", "@group"];
        starts.iter().any(|start| line.starts_with(start))
    };
    let names = text.lines().filter(|line| declares(line)).map(|line| {
        let tokens = tokens(line);
        let is_variable = tokens.contains(&"var");
        let colon = tokens.iter().position(|&token| token == ":");
        tokens[colon.filter(|_| is_variable).map_or(1, |colon| colon - 1)]
    });
    names.collect()
}

/// The names that a file uses, less its fields, its parameters and its local variables.
fn borrowed(text: &str) -> BTreeSet<&str> {
    let (tokens, mut own, mut used) = (tokens(text), exported(text), BTreeSet::new());
    for &[before, name, after] in tokens.array_windows() {
        if before == "let" || before == "var" || after == ":" {
            own.insert(name);
        } else if before != "." {
            used.insert(name);
        }
    }
    &used - &own
}

#[test]
fn every_shader_imports_what_it_uses_and_nothing_else() {
    let constants = Variant::PLAIN.constants();
    let is_library = |(_, text): &&(&str, &str)| !text.contains("@compute");
    let libraries = Vec::from_iter(FILES.iter().filter(is_library).copied());
    for &(name, text) in FILES {
        let borrowed = borrowed(text);
        let all = libraries.iter().copied().chain([(VARIANT, &*constants)]);
        let needed = all.filter(|(_, library)| !exported(library).is_disjoint(&borrowed));
        let needed = BTreeSet::from_iter(needed.map(|(name, _)| name));
        assert_eq!(BTreeSet::from_iter(imports(text)), needed, "{name}.wgsl");
    }
}
