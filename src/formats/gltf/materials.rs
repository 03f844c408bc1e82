//! glTF's materials, textures and images, to and from a [`Library`].

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DAffine2;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

use super::accessor::Buffers;
use super::container::{self, Uri};
use super::pack::Packer;
use super::schema::{Document, item};
use crate::formats::warnings::Warnings;
use crate::model::error::{Failure, Result, quoted};

use crate::formats::input::Input;
use crate::model::material::{self, Library, Mapping, Material, Original, Texture, retain_objects};
use crate::model::weld::intern;

/// Each image encoding that glTF takes: its file extension, media type and glTF extension.
const ENCODINGS: [(&str, &str, Option<&str>); 4] = [
    ("png", "image/png", None),
    ("jpg", "image/jpeg", None),
    ("webp", "image/webp", Some("EXT_texture_webp")),
    ("ktx2", "image/ktx2", Some("KHR_texture_basisu")),
];

const PBR: &str = "pbrMetallicRoughness";

/// The members of a material that [`Material`] has fields for, or that do not change its look.
const UNDERSTOOD: [&str; 12] = [
    "name",
    "extras",
    "extensions",
    PBR,
    "baseColorFactor",
    "baseColorTexture",
    "metallicFactor",
    "roughnessFactor",
    "normalTexture",
    "emissiveFactor",
    "emissiveTexture",
    "doubleSided",
];

/// Whether an extension stays within a material or a texture, and so comes through with it.
pub fn carries(extension: &str) -> bool {
    extension.starts_with("KHR_materials_") && extension != "KHR_materials_variants"
        || extension == "KHR_texture_transform"
        || ENCODINGS
            .iter()
            .any(|encoding| encoding.2 == Some(extension))
}

pub fn import(document: &Document, buffers: &Buffers, input: &mut Input) -> Library {
    let mut library = Library::default();
    let (mut images, mut textures) = (FxHashMap::default(), Vec::new());
    let samplers = Vec::from_iter(document.samplers.iter().cloned().map(Arc::new));
    for texture in &document.textures {
        let alternatives = ENCODINGS
            .iter()
            .filter_map(|encoding| Some(&texture["extensions"][encoding.2?]));
        let source = [texture]
            .into_iter()
            .chain(alternatives)
            .find_map(|holder| index(&holder["source"]));
        let image = source.and_then(|source| {
            *images.entry(source).or_insert_with(|| {
                import_image(source, document, buffers, &mut library, input).unwrap_or_else(
                    |failure| {
                        input
                            .warnings
                            .add(format!("image {source} is left out: {failure}"));
                        None
                    },
                )
            })
        });
        textures.push(image.map(|image| {
            let sampler = index(&texture["sampler"]).and_then(|sampler| samplers.get(sampler));
            library.textures.push(Texture {
                image,
                sampler: sampler.cloned(),
            });
            library.textures.len() - 1
        }));
    }
    for material in &document.materials {
        let mut material = Value::Object(material.as_object().cloned().unwrap_or_default());
        renumber_textures(&mut material, &mut |texture| *textures.get(texture)?);
        library.materials.push(understand(material));
    }
    library
}

fn import_image(
    source: usize,
    document: &Document,
    buffers: &Buffers,
    library: &mut Library,
    input: &mut Input,
) -> Result<Option<usize>> {
    let image = item(&document.images, source, "image")?;
    let name = image.name.as_deref().unwrap_or_default();
    match (
        image.uri.as_deref().map(container::parse_uri).transpose()?,
        image.buffer_view,
    ) {
        (Some(Uri::File(file)), _) => Ok(input.image(&file, library)),
        (Some(Uri::Data(bytes)), _) => library.add_image(name, &bytes).map(Some),
        (None, Some(view)) => {
            // Any number of images may name one view.
            let bytes = buffers.view(view)?.0;
            input
                .budget
                .spend(bytes.len() as f64, "with its images copied out")?;
            library.add_image(name, bytes).map(Some)
        }
        (None, None) => Err(Failure::new("it has no data")),
    }
}

fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// Gives each texture of a material a new index, or removes it. Removes foreign extensions too.
fn renumber_textures(own: &mut Value, renumber: &mut dyn FnMut(usize) -> Option<usize>) {
    retain_objects(own, &mut |name, object| {
        object.retain(|extension, _| name != "extensions" || carries(extension));
        name != "extensions" || !object.is_empty()
    });
    material::renumber_textures(own, renumber);
}

fn factors<const N: usize>(value: &Value, default: f64) -> [f64; N] {
    std::array::from_fn(|i| value[i].as_f64().unwrap_or(default))
}

/// Of one use of a texture.
fn mapping(holder: &Value) -> Mapping {
    let transform = &holder["extensions"]["KHR_texture_transform"];
    let set = index(&transform["texCoord"]).or(index(&holder["texCoord"]));
    // The angle is anticlockwise as it is seen, and v runs down.
    let angle = -transform["rotation"].as_f64().unwrap_or(0.0);
    Mapping {
        set: set.unwrap_or(0) as u32,
        transform: DAffine2::from_scale_angle_translation(
            factors(&transform["scale"], 1.0).into(),
            angle,
            factors(&transform["offset"], 0.0).into(),
        ),
    }
}

fn understand(json: Value) -> Material {
    let pbr = &json[PBR];
    let older = &json["extensions"]["KHR_materials_pbrSpecularGlossiness"];
    let texture = |holder: &Value| index(holder.as_object()?.get("index")?);
    let uses = [
        &pbr["baseColorTexture"],
        &older["diffuseTexture"],
        &json["normalTexture"],
        &json["emissiveTexture"],
    ];
    let mappings = Vec::from_iter(
        uses.into_iter()
            .filter(|holder| texture(holder).is_some())
            .map(mapping),
    );
    let differ = mappings.iter().any(|other| *other != mappings[0]);
    let holders = [&json, pbr, &json["extensions"]];
    let members = holders
        .into_iter()
        .filter_map(Value::as_object)
        .flat_map(Map::keys);
    Material {
        name: json["name"].as_str().unwrap_or_default().into(),
        colour: factors(
            pbr.get("baseColorFactor")
                .unwrap_or(&older["diffuseFactor"]),
            1.0,
        ),
        emission: factors(&json["emissiveFactor"], 0.0),
        metallic: pbr["metallicFactor"].as_f64().unwrap_or(1.0),
        roughness: pbr["roughnessFactor"].as_f64().unwrap_or(1.0),
        colour_texture: texture(&pbr["baseColorTexture"]).or(texture(&older["diffuseTexture"])),
        normal_texture: texture(&json["normalTexture"]),
        emission_texture: texture(&json["emissiveTexture"]),
        extras: members
            .filter(|name| !UNDERSTOOD.contains(&name.as_str()))
            .cloned()
            .chain(differ.then(|| "texture coordinates of each texture's own".into()))
            .collect(),
        mapping: mappings.first().copied().unwrap_or(Mapping::PLAIN),
        original: Original::Gltf(json),
    }
}

/// The JSON of a material from another format.
fn describe(material: &Material) -> Value {
    let unit = |value: f64| {
        if value.is_nan() {
            1.0
        } else {
            value.clamp(0.0, 1.0)
        }
    };
    json!({
        "name": material.name,
        PBR: {
            "baseColorFactor": material.colour.map(unit),
            "baseColorTexture": { "index": material.colour_texture },
            "metallicFactor": unit(material.metallic),
            "roughnessFactor": unit(material.roughness),
        },
        "normalTexture": { "index": material.normal_texture },
        "emissiveFactor": material.emission.map(unit),
        "emissiveTexture": { "index": material.emission_texture },
        "alphaMode": if material.colour[3] < 1.0 { "BLEND" } else { "OPAQUE" },
    })
}

/// Collects the materials that a document's primitives use, with their textures and images.
#[derive(Default)]
pub struct Exporter {
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    pub images: Vec<Value>,
    pub extensions_used: BTreeSet<String>,
    pub extensions_required: BTreeSet<String>,
    /// If images go beside the file: a texture of the library that shows each one.
    pub links: Option<Vec<usize>>,
    /// What each material of the library became, and whether it has a texture.
    known_materials: FxHashMap<usize, (usize, bool)>,
    known_images: FxHashMap<usize, usize>,
    /// By their JSON.
    known_textures: FxHashMap<String, usize>,
}

impl Exporter {
    /// A material's index in the document, and whether it has a texture.
    pub fn material(
        &mut self,
        library: &Library,
        material: usize,
        packer: &mut Packer,
        warnings: &mut Warnings,
    ) -> (usize, bool) {
        if let Some(&known) = self.known_materials.get(&material) {
            return known;
        }
        let mut json = match &library.materials[material].original {
            Original::Gltf(json) => json.clone(),
            _ => describe(&library.materials[material]),
        };
        let mut textured = false;
        renumber_textures(&mut json, &mut |texture| {
            self.texture(library, texture, packer, warnings)
                .inspect(|_| textured = true)
        });
        retain_objects(&mut json, &mut |name, object| {
            self.extensions_used
                .extend(object.keys().filter(|_| name == "extensions").cloned());
            true
        });
        let exported = (self.materials.len(), textured);
        self.materials.push(json);
        self.known_materials.insert(material, exported);
        exported
    }

    fn texture(
        &mut self,
        library: &Library,
        texture: usize,
        packer: &mut Packer,
        warnings: &mut Warnings,
    ) -> Option<usize> {
        let (
            Texture {
                image: number,
                sampler,
            },
            image,
        ) = (&library.textures[texture], library.image_of(texture));
        let Some(&(_, media_type, extension)) = ENCODINGS
            .iter()
            .find(|encoding| encoding.0 == image.extension)
        else {
            let name = quoted(&format!("{}.{}", image.name, image.extension));
            warnings.add(format!(
                "glTF cannot hold texture {name}: left out; convert it to PNG or JPEG"
            ));
            return None;
        };
        let source = *self.known_images.entry(*number).or_insert_with(|| {
            let mut json = json!({ "name": image.name, "mimeType": media_type });
            match &mut self.links {
                Some(links) => links.push(texture),
                None => json["bufferView"] = packer.view(&image.bytes, None).into(),
            }
            self.images.push(json);
            self.images.len() - 1
        });
        let mut json = json!({ "source": source });
        if let Some(extension) = extension {
            json = json!({ "extensions": { extension: json } });
            self.extensions_used.insert(extension.into());
            self.extensions_required.insert(extension.into());
        }
        if let Some(sampler) = sampler {
            json["sampler"] = intern(&mut self.samplers, Value::clone(sampler)).into();
        }
        let known = self.known_textures.entry(json.to_string());
        Some(*known.or_insert_with(|| {
            self.textures.push(json);
            self.textures.len() - 1
        }))
    }
}
