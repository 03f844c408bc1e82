//! Reads the properties that a 3MF file's triangles refer to, as colours, texture coordinates and materials.

use rustc_hash::FxHashMap;

use super::package::Package;
use super::parse::{Paint, Part, Properties};
use crate::formats::input::Input;
use crate::model::column::{Column, Role};
use crate::model::error::{Failure, Result};
use crate::model::material::Material;
use crate::model::scalar::Scalar;
use crate::model::{Model, colour};

const WHITE: [u8; 4] = [255; 4];

/// A corner's colour, and the bits of its texture coordinates.
pub type Look = (Option<[u8; 4]>, Option<[u32; 2]>);

pub struct Painter<'a> {
    package: Package<'a>,
    /// The model's materials, by the key of a part, a resource of that part and an entry of the resource.
    materials: FxHashMap<(&'a str, u32, u32), usize>,
}

impl<'a> Painter<'a> {
    pub fn new(package: Package<'a>) -> Self {
        Self {
            package,
            materials: FxHashMap::default(),
        }
    }

    /// A triangle's material, and its corners' looks. A material joins `model` when it is first used.
    pub fn paint(
        &mut self,
        (key, part): (&'a str, &Part),
        paint: Option<Paint>,
        model: &mut Model,
        input: &mut Input,
    ) -> Result<(Option<usize>, [Look; 3])> {
        let mut looks = [Look::default(); 3];
        // Properties that were left out have had their warning.
        let Some((id, entries, properties)) =
            paint.and_then(|(id, entries)| Some((id, entries, part.properties.get(&id)?)))
        else {
            return Ok((None, looks));
        };
        let missing =
            |entry: u32| move || Failure::new(format!("resource {id} has no entry {entry}"));
        for (look, entry) in looks.iter_mut().zip(entries) {
            match properties {
                Properties::Colours(list) => {
                    look.0 = Some(*list.get(entry as usize).ok_or_else(missing(entry))?)
                }
                Properties::Uvs(_, list) => {
                    look.1 = Some(
                        list.get(entry as usize)
                            .ok_or_else(missing(entry))?
                            .map(f32::to_bits),
                    )
                }
                Properties::Materials(_) => {}
            }
        }
        let (resource, entry) = match properties {
            Properties::Colours(_) => return Ok((None, looks)),
            Properties::Uvs(texture, _) => (*texture, u32::MAX),
            Properties::Materials(_) => (id, entries[0]),
        };
        let name = (key, resource, entry);
        if !self.materials.contains_key(&name) {
            let material = match properties {
                Properties::Materials(list) => {
                    base_material(list.get(entry as usize).ok_or_else(missing(entry))?)
                }
                _ => self.textured(part, resource, model, input),
            };
            self.materials.insert(name, model.library.materials.len());
            model.library_mut().materials.push(material);
        }
        Ok((Some(self.materials[&name]), looks))
    }

    fn textured(&mut self, part: &Part, id: u32, model: &mut Model, input: &mut Input) -> Material {
        let library = model.library_mut();
        let path = part
            .textures
            .get(&id)
            .ok_or_else(|| Failure::new("there is no such resource"));
        let image = path.and_then(|path| {
            library.add_image(path, &self.package.bytes(path, &mut input.budget)?)
        });
        let image = image.map_err(|failure| {
            input
                .warnings
                .add(format!("texture {id} is left out: {failure}"))
        });
        Material {
            colour_texture: image.ok().map(|image| library.plain_texture(image)),
            ..Material::named(format!("texture_{id}"))
        }
    }
}

/// The colours and the texture coordinates of all vertices, each only if some vertex has them.
pub fn columns(looks: &[Look]) -> Vec<Column> {
    let mut columns = Vec::new();
    if looks.iter().any(|look| look.0.is_some()) {
        let colours = looks.iter().map(|look| look.0.unwrap_or(WHITE));
        let width = if colours.clone().all(|colour| colour[3] == u8::MAX) {
            3
        } else {
            4
        };
        let bytes = colours
            .flat_map(|colour| colour.into_iter().take(width))
            .collect();
        columns.push(Column {
            bytes,
            ..Column::new(Role::Colour(0), Scalar::U8, width)
        });
    }
    if looks.iter().any(|look| look.1.is_some()) {
        let uvs = looks
            .iter()
            .map(|look| look.1.unwrap_or_default().map(f32::from_bits));
        columns.push(Column::of_floats(Role::Uv(0), uvs));
    }
    columns
}

/// A material's factors are linear, as in glTF.
fn base_material((name, colour): &(String, [u8; 4])) -> Material {
    Material {
        colour: colour::to_linear_rgba(colour.map(|level| f64::from(level) / 255.0)),
        ..Material::named(name)
    }
}
