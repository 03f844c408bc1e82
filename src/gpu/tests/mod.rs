//! Tests that need the shaders' source.

mod costs;
mod imports;
mod kernels;
mod late_errors;
mod liberties;
mod motion;
mod same_bytes;
mod sorting;
pub(super) mod spoiled;
mod twins;

use naga::valid::{Capabilities, FunctionInfo, ModuleInfo, ValidationFlags, Validator};
use naga::{Function, Module};

use super::DeviceClipper;
use super::stage::Stage;
use super::variant::Variant;

/// A device whose every shader goes through `rewrite`.
fn rewriting(rewrite: fn(String) -> String) -> DeviceClipper {
    let mut device = DeviceClipper::open().unwrap_or_else(|error| panic!("{error}"));
    std::sync::Arc::get_mut(&mut device.context)
        .unwrap()
        .rewrite = rewrite;
    device
}

/// Between them, these have every value of every constant.
fn variants() -> [Variant; 4] {
    let variant =
        |corners, dimension, index_bits, max_planes, [prepared, ordered, sources]: [bool; 3]| {
            Variant {
                corners,
                dimension,
                index_bits,
                max_planes,
                many_volumes: prepared && ordered,
                scene: prepared && ordered,
                prepared,
                ordered,
                sources,
            }
        };
    [
        Variant::PLAIN,
        variant(3, 4, 16, 32, [true, true, true]),
        variant(2, 3, 0, 1, [true, false, true]),
        variant(1, 4, 32, 32, [false, true, false]),
    ]
}

fn validated(stage: &Stage, variant: Variant) -> (Module, ModuleInfo) {
    validate(&stage.source(variant))
}

/// As on a device with no optional feature.
fn validate(source: &str) -> (Module, ModuleInfo) {
    let parsed = naga::front::wgsl::parse_str(source);
    let module = parsed.unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let checked = Validator::new(ValidationFlags::all(), Capabilities::MULTISAMPLED_SHADING)
        .validate(&module);
    let info = checked.unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    (module, info)
}

/// Every function and entry point, with the types of its expressions.
fn functions<'a>(
    module: &'a Module,
    info: &'a ModuleInfo,
) -> impl Iterator<Item = (&'a Function, &'a FunctionInfo)> {
    let functions = module
        .functions
        .iter()
        .map(|(handle, function)| (function, &info[handle]));
    let entries = module.entry_points.iter().enumerate();
    functions.chain(entries.map(|(index, entry)| (&entry.function, info.get_entry_point(index))))
}
