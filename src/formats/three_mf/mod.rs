//! 3MF: XML in a zip file. The core specification, with colours and textures from the materials
//! extension, and the production extension's objects in several parts. Slicers' projects too.

mod looks;
mod package;
mod palette;
mod parse;
mod read;
mod settings;
mod write;
mod xml;

#[cfg(fuzzing)]
pub(super) use package::package_of;
pub(super) use read::read;
pub(super) use write::write;

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";

/// The slicers' own prefixes, each with its namespace.
const SLICERS: [(&str, &str); 2] = [
    ("slic3rpe", "http://schemas.slic3r.org/3mf/2017/06"),
    ("BambuStudio", "http://schemas.bambulab.com/package/2021"),
];
