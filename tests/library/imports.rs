//! Imports point down the layout in `docs/architecture.md`.

use std::path::Path;

/// From the bottom up, the layers above the engines. Each may name those before it, and none after.
const LAYERS: [&str; 6] = ["planar", "solid", "footprint", "job", "model", "formats"];

fn check(path: &Path, banned: &[&str]) -> usize {
    if let Ok(entries) = path.read_dir() {
        return entries
            .map(|entry| check(&entry.unwrap().path(), banned))
            .sum();
    }
    let text = std::fs::read_to_string(path).unwrap();
    for line in text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
    {
        let names = |layer: &&str| line.contains(&format!("crate::{layer}"));
        assert!(!banned.iter().any(names), "{}: {line}", path.display());
    }
    1
}

#[test]
fn no_layer_names_one_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for low in ["geometry", "assembly", "cpu", "gpu", "engines"] {
        assert!(check(&source.join(low), &LAYERS) > 0);
    }
    for (number, layer) in LAYERS.into_iter().enumerate() {
        assert!(check(&source.join(layer), &LAYERS[number + 1..]) > 0);
    }
}
