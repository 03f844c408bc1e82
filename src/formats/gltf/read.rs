//! Reads a glTF file, and says what of it a model cannot carry.

use serde::de::DeserializeOwned;

use super::accessor::{self, Buffers};
use super::flatten::flatten;
use super::schema::{Asset, CENTRED, Document, Preamble};
use super::{compression, container, materials};
use crate::formats::encoding;
use crate::formats::input::Input;
use crate::formats::warnings::Warnings;
use crate::model::Model;
use crate::model::error::{Failure, Result, quoted};

pub fn read(bytes: &[u8], input: &mut Input) -> Result<Model> {
    let (json, chunk) = container::split(bytes)?;
    let json = encoding::decode(json);
    input.note_encoding(&json);
    let json = encoding::to_text(&json);
    let preamble: Preamble = parse(&json)?;
    check_preamble(&preamble)?;
    let mut document: Document = parse(&json)?;
    warn_of_omissions(&document, &preamble.asset, &mut input.warnings);

    let mut buffers = accessor::load(&document, chunk, input)?;
    compression::unpack(&mut document, &mut buffers, &mut input.budget)?;
    let buffers = Buffers::new(&document, buffers, bytes.len());
    let geometry = flatten(&document, &buffers, input)?;
    Ok(Model {
        library: materials::import(&document, &buffers, input).into(),
        copyright: preamble.asset.copyright,
        ..geometry
    })
}

fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    // Some exporters pad the JSON chunk with zeros, where it should have spaces.
    serde_json::from_str(json.trim_end_matches(|c| c <= ' '))
        .map_err(|error| Failure::new(format!("not valid glTF: {error}")))
}

fn understands(extension: &str) -> bool {
    materials::carries(extension)
        || compression::EXTENSIONS.contains(&extension)
        || ["KHR_mesh_quantization", "EXT_mesh_gpu_instancing", CENTRED].contains(&extension)
}

fn check_preamble(preamble: &Preamble) -> Result<()> {
    let version = &preamble.asset.version;
    if version.split('.').next() != Some("2") {
        return Err(Failure::unsupported(format!(
            "this is glTF version {}, and only 2 can be read",
            quoted(version)
        )));
    }
    let harmless = |name: &str| understands(name) || name == "KHR_lights_punctual";
    let Some(extension) = preamble
        .extensions_required
        .iter()
        .find(|name| !harmless(name))
    else {
        return Ok(());
    };
    Err(Failure::unsupported(format!(
        "it needs an extension ({}), which cannot be read: export it without",
        quoted(extension)
    )))
}

fn warn_of_omissions(document: &Document, asset: &Asset, warnings: &mut Warnings) {
    let mut primitives = document.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let extras = document
        .nodes
        .iter()
        .map(|node| node.has_extras)
        .chain(document.meshes.iter().map(|mesh| mesh.has_extras))
        .chain(primitives.clone().map(|primitive| primitive.has_extras))
        .chain(document.scenes.iter().map(|scene| scene.has_extras));
    let omissions = [
        (
            !document.skins.is_empty(),
            "skins are taken in their default pose, and are left out",
        ),
        (
            primitives.any(|primitive| !primitive.targets.is_empty()),
            "morph targets are taken at their default weights, and are left out",
        ),
        (!document.animations.is_empty(), "animations are left out"),
        (!document.cameras.is_empty(), "cameras are left out"),
        (
            document.scenes.len() > 1,
            "scenes other than the default one are left out",
        ),
        (
            extras.filter(|&has| has).count() > 0,
            "the `extras` of scenes, nodes and meshes are left out",
        ),
        (
            asset.has_extras,
            "the asset's `extras`, which may name its author and licence, are left out",
        ),
    ];
    for (_, warning) in omissions.into_iter().filter(|&(present, _)| present) {
        warnings.add(warning);
    }
    for extension in document
        .extensions_used
        .iter()
        .filter(|name| !understands(name))
    {
        warnings.add(format!("extension {} is left out", quoted(extension)));
    }
}
