//! Puts a kernel's WGSL together from the files in `shaders/`.
//!
//! WGSL has no imports, so we add one directive. A line `#import shared/mesh` brings in
//! `shaders/shared/mesh.wgsl`, once, with whatever that file imports. `#import variant` brings in the
//! constants that the host chooses for this kernel.

use super::variant::Variant;

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../shaders/", $name, ".wgsl")))),*]
    };
}

/// Each file's name, as an import gives it, and its text.
pub(super) const FILES: &[(&str, &str)] = files![
    "bands",
    "classify",
    "cull",
    "cull/boxes",
    "cull/runs",
    "cut",
    "cut/edge",
    "cut/path",
    "cut/pieces",
    "cut/triangle",
    "cut_once",
    "deal",
    "draw/caps",
    "emit",
    "finish",
    "fit",
    "footprint",
    "interpolate",
    "outcodes",
    "place",
    "plan",
    "polygons",
    "probe",
    "scan",
    "shared/bounds",
    "shared/cells",
    "shared/dispatch",
    "shared/draws",
    "shared/faces",
    "shared/formats",
    "shared/grids",
    "shared/lists",
    "shared/mesh",
    "shared/meshes",
    "shared/new_vertex",
    "shared/outcodes",
    "shared/output",
    "shared/overflow",
    "shared/params",
    "shared/prefix",
    "shared/range",
    "shared/state",
    "shared/strict",
    "shared/sums",
    "shared/volume",
    "shared/world",
    "sort",
    "sum_cells",
];

/// The import that is made from a [`Variant`], and is not a file.
pub(super) const VARIANT: &str = "variant";

const IMPORT: &str = "#import ";

/// The names that a file imports.
pub(super) fn imports(text: &str) -> impl Iterator<Item = &str> {
    let names = text.lines().filter_map(|line| line.strip_prefix(IMPORT));
    names.map(str::trim)
}

/// A whole WGSL module: the file `name`, after everything that it imports.
pub(super) fn assemble(name: &'static str, variant: Variant) -> String {
    let mut module = String::new();
    include(name, variant, &mut Vec::new(), &mut module);
    module
}

fn include(name: &'static str, variant: Variant, seen: &mut Vec<&str>, module: &mut String) {
    if seen.contains(&name) {
        return;
    }
    seen.push(name);
    if name == VARIANT {
        return module.push_str(&variant.constants());
    }
    let file = FILES.iter().find(|&&(known, _)| known == name);
    let (_, text) = file.expect("the tests assemble every kernel, so each import is in FILES");
    imports(text).for_each(|import| include(import, variant, seen, module));
    module.extend(["\n// ---- ", name, ".wgsl\n"]);
    for line in text.lines().filter(|line| !line.starts_with(IMPORT)) {
        module.extend([line, "\n"]);
    }
}

/// The same module, with each atomic store as an exchange. That is slower, so it is only for a driver that needs it.
pub(super) fn with_exchanges(module: String) -> String {
    module.replace("atomicStore(", "atomicExchange(")
}
