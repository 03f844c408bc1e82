//! The colours and textures that a model is written with, as the lists that 3MF has.

use rustc_hash::FxHashMap;

use crate::formats::losses::Losses;
use crate::formats::warnings::Warnings;
use crate::geometry::Primitive;
use crate::model::Model;
use crate::model::column::{self, Column, Role, TOO_BRIGHT};
use crate::model::error::quoted;
use crate::model::weld::weld;

/// The ids of the two lists that every mesh may use. Those of textures and objects follow.
pub const BASES: usize = 1;
pub const COLOURS: usize = 2;

pub fn levels(colour: [f32; 4]) -> u32 {
    u32::from_be_bytes(colour.map(|channel| (channel * 255.0).round() as u8))
}

pub struct Texture {
    /// In the library.
    pub number: usize,
    pub path: String,
    /// Its place in the list, for each vertex that is used with it.
    places: FxHashMap<u32, u32>,
    pub vertices: Vec<u32>,
}

/// A triangle can have one of these: a texture, or failing that colours, or failing that a material.
pub struct Palette {
    pub textures: Vec<Texture>,
    /// Each material's place among those.
    texture_of: FxHashMap<usize, usize>,
    /// The numbers of the materials that are listed, in order.
    pub materials: Vec<usize>,
    pub colours: Vec<u32>,
    /// The place of each vertex's colour; or of each triangle's, if the vertices have none.
    of_vertices: Vec<u32>,
    of_triangles: Vec<u32>,
}

impl Palette {
    pub fn new(model: &Model, warnings: &mut Warnings) -> Self {
        let of_vertices = model.column(&Role::Colour(0));
        let of_triangles = column::find(&model.of(Primitive::Triangles).columns, &Role::Colour(0))
            .filter(|_| of_vertices.is_none());
        let column = of_vertices.or(of_triangles);
        let all = Vec::from_iter(
            column
                .iter()
                .flat_map(|column| (0..column.len()).map(|row| levels(column.floats(row)))),
        );
        let (mut places, firsts) = weld(all.iter());
        let mut palette = Self {
            textures: Vec::new(),
            texture_of: FxHashMap::default(),
            materials: model.listed_materials(),
            colours: firsts.iter().map(|&first| all[first as usize]).collect(),
            of_vertices: of_vertices
                .map(|_| std::mem::take(&mut places))
                .unwrap_or_default(),
            of_triangles: places,
        };
        palette.add_textures(model, warnings);

        warnings.add_if(column.is_some_and(Column::is_too_bright), TOO_BRIGHT);
        let mut losses = Losses {
            format: "3MF",
            model,
            warnings,
        };
        losses.of_vertex_columns(|column| {
            column.role == Role::Colour(0)
                || column.role == Role::Uv(0) && !palette.textures.is_empty()
        });
        losses.of_primitive_columns(|_, role| *role == Role::Colour(0) && of_triangles.is_some());
        losses.of_materials("materials beside colours", |_| column.is_none());
        losses.of_materials(
            "more of a material than its name, colour and colour texture",
            |material| material.is_plain(),
        );
        if !model.lines().is_empty() || !model.points().is_empty() {
            losses.of("lines and points");
        }
        palette
    }

    fn add_textures(&mut self, model: &Model, warnings: &mut Warnings) {
        let mut known = FxHashMap::default();
        for (rows, grouping) in model
            .grouped_ranges(Primitive::Triangles)
            .filter(|_| model.column(&Role::Uv(0)).is_some())
        {
            let Some((material, number)) = grouping.material.and_then(|material| {
                Some((material, model.library.materials[material].colour_texture?))
            }) else {
                continue;
            };
            let image = model.library.image_of(number);
            if !["png", "jpg"].contains(&image.extension) {
                warnings.add(format!(
                    "3MF cannot hold texture {}: left out; convert it to PNG or JPEG",
                    quoted(&format!("{}.{}", image.name, image.extension))
                ));
                continue;
            }
            let place = *known.entry(number).or_insert(self.textures.len());
            self.texture_of.insert(material, place);
            if place == self.textures.len() {
                let path = format!("/3D/Textures/texture{}.{}", place + 1, image.extension);
                self.textures.push(Texture {
                    number,
                    path,
                    places: FxHashMap::default(),
                    vertices: Vec::new(),
                });
            }
            let Texture {
                places, vertices, ..
            } = &mut self.textures[place];
            for &vertex in model.triangles()[rows].as_flattened() {
                places.entry(vertex).or_insert_with(|| {
                    vertices.push(vertex);
                    vertices.len() as u32 - 1
                });
            }
        }
    }

    /// The id of a triangle's list, and its corners' places in that.
    pub fn paint(
        &self,
        material: Option<usize>,
        triangle: usize,
        corners: [u32; 3],
    ) -> Option<(usize, [u32; 3])> {
        match material.and_then(|material| self.texture_of.get(&material)) {
            Some(&texture) => Some((
                COLOURS + 2 * texture + 2,
                corners.map(|vertex| self.textures[texture].places[&vertex]),
            )),
            None if !self.of_vertices.is_empty() => Some((
                COLOURS,
                corners.map(|vertex| self.of_vertices[vertex as usize]),
            )),
            None if !self.of_triangles.is_empty() => {
                Some((COLOURS, [self.of_triangles[triangle]; 3]))
            }
            None => Some((
                BASES,
                [self.materials.binary_search(&material?).ok()? as u32; 3],
            )),
        }
    }
}
