//! Materials: what every format understands of one, and the whole of it as its own format had it.

use std::sync::{Arc, OnceLock};

use glam::DAffine2;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::error::{Failure, Result};
use super::image::Image;
use super::weld::intern;

/// Bytes in all of a model's images: a hundred photographic textures of 8K.
const IMAGE_BYTES: u64 = u32::MAX as u64;

const CAP_NAME: &str = "cap";

/// A brick red, as section drawings use, to stand out from grey and from most textures.
const CAP_COLOUR: [f64; 4] = [0.8, 0.25, 0.2, 1.0];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Library {
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    images: Vec<Image>,
    image_bytes: usize,
    /// For an image, the texture that shows it with default sampling.
    plain_textures: FxHashMap<usize, usize>,
    /// Made once for all of a model's parts: the caps' material, and a copy with it if this one lacks it.
    #[serde(skip)]
    capped: OnceLock<(usize, Option<Arc<Self>>)>,
}

impl Library {
    pub fn add_image(&mut self, name: &str, bytes: &[u8]) -> Result<usize> {
        let total = self.image_bytes.saturating_add(bytes.len());
        if total as u64 > IMAGE_BYTES {
            return Err(Failure::too_large(format!(
                "{total} bytes of images are more than the limit of {IMAGE_BYTES}"
            )));
        }
        self.images
            .push(Image::new(name, bytes).ok_or_else(|| Failure::new("it is not an image"))?);
        self.image_bytes = total;
        Ok(self.images.len() - 1)
    }

    /// The texture that shows an image with default sampling.
    pub fn plain_texture(&mut self, image: usize) -> usize {
        *self.plain_textures.entry(image).or_insert_with(|| {
            self.textures.push(Texture {
                image,
                sampler: None,
            });
            self.textures.len() - 1
        })
    }

    /// Makes `library` one that has the caps' material, and returns its number.
    pub fn cap_material(library: &mut Arc<Self>) -> usize {
        let is_ours = |own: &Material| own.name == CAP_NAME && own.colour == CAP_COLOUR;
        let find = || match library.materials.iter().position(is_ours) {
            Some(number) => (number, None),
            None => {
                let mut capped = Self::clone(library);
                capped.materials.push(Material {
                    colour: CAP_COLOUR,
                    ..Material::named(CAP_NAME)
                });
                (library.materials.len(), Some(capped.into()))
            }
        };
        let (number, capped) = library.capped.get_or_init(find).clone();
        if let Some(capped) = capped {
            *library = capped;
        }
        number
    }

    /// Adds what it lacks of another's, and returns the number that each of that one's materials has here.
    pub fn adopt(&mut self, other: &Self) -> Vec<usize> {
        let mut adopt_texture = |texture: &Texture| {
            let image = intern(&mut self.images, other.images[texture.image].clone());
            intern(
                &mut self.textures,
                Texture {
                    image,
                    ..texture.clone()
                },
            )
        };
        let textures = Vec::from_iter(other.textures.iter().map(&mut adopt_texture));
        self.capped = OnceLock::new();
        let materials = other
            .materials
            .iter()
            .map(|material| material.with_textures(&textures));
        materials
            .map(|material| intern(&mut self.materials, material))
            .collect()
    }

    pub fn image_of(&self, texture: usize) -> &Image {
        &self.images[self.textures[texture].image]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Texture {
    pub image: usize,
    /// As glTF describes it.
    pub sampler: Option<Arc<Value>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Material {
    pub name: String,
    /// RGB and opacity.
    pub colour: [f64; 4],
    pub emission: [f64; 3],
    pub metallic: f64,
    pub roughness: f64,
    pub colour_texture: Option<usize>,
    pub normal_texture: Option<usize>,
    pub emission_texture: Option<usize>,
    /// How its colour texture is looked up, or failing that another.
    pub mapping: Mapping,
    pub original: Original,
    /// The names of whatever `original` has beyond the fields above.
    pub extras: Vec<String>,
}

impl Material {
    /// Whether it has no more than a name, a colour and a colour texture.
    pub fn is_plain(&self) -> bool {
        let textures = self.normal_texture.or(self.emission_texture);
        self.extras.is_empty()
            && textures.is_none()
            && self.emission == [0.0; 3]
            && (self.metallic, self.roughness) == (0.0, 1.0)
    }

    /// The same, where each texture has another number.
    fn with_textures(&self, numbers: &[usize]) -> Self {
        let mut material = self.clone();
        let mut slots = vec![
            &mut material.colour_texture,
            &mut material.normal_texture,
            &mut material.emission_texture,
        ];
        match &mut material.original {
            Original::Mtl(statements) => {
                slots.extend(statements.iter_mut().map(|own| &mut own.texture))
            }
            Original::Gltf(value) => renumber_textures(value, &mut |old| numbers.get(old).copied()),
            Original::None => {}
        }
        slots
            .into_iter()
            .flatten()
            .for_each(|texture| *texture = numbers[*texture]);
        material
    }

    /// Matt white.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            colour: [1.0; 4],
            emission: [0.0; 3],
            metallic: 0.0,
            roughness: 1.0,
            colour_texture: None,
            normal_texture: None,
            emission_texture: None,
            mapping: Mapping::PLAIN,
            original: Original::None,
            extras: Vec::new(),
        }
    }
}

/// Which texture coordinates a texture takes, and how they are moved first. Only glTF has a choice.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mapping {
    pub set: u32,
    pub transform: DAffine2,
}

impl Mapping {
    pub const PLAIN: Self = Self {
        set: 0,
        transform: DAffine2::IDENTITY,
    };
}

/// A material as its file described it, to be written back to the same format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Original {
    None,
    Mtl(Vec<Statement>),
    /// Its texture indices point into [`Library::textures`].
    Gltf(Value),
}

/// A line of an MTL file. The texture's file name, if there is one, follows the text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Statement {
    pub text: String,
    pub texture: Option<usize>,
}

/// Visits the members of a glTF material that are objects, innermost first, and keeps those that `keep` accepts.
pub(crate) fn retain_objects(
    value: &mut Value,
    keep: &mut dyn FnMut(&str, &mut Map<String, Value>) -> bool,
) {
    let Some(members) = value.as_object_mut() else {
        return;
    };
    members.retain(|name, member| {
        if name == "extras" {
            return true;
        }
        retain_objects(member, keep);
        member
            .as_object_mut()
            .is_none_or(|object| keep(name, object))
    });
}

/// Gives each texture of a glTF material a new index, or removes it.
pub(crate) fn renumber_textures(
    material: &mut Value,
    renumber: &mut dyn FnMut(usize) -> Option<usize>,
) {
    retain_objects(material, &mut |name, object| {
        // Every texture in the specification and its extensions has a name that ends so.
        if !name.ends_with("Texture") {
            return true;
        }
        let old = object
            .get("index")
            .and_then(|old| old.as_u64()?.try_into().ok());
        let texture = old.and_then(&mut *renumber);
        object.insert("index".into(), texture.into());
        texture.is_some()
    });
}
