//! What a viewer needs of a model's materials.

use std::ops::Range;

use super::data::Model;
use crate::Primitive;

/// The base colour of some triangles that share a material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BaseColour<'a> {
    /// A range of [`Model::triangles`].
    pub triangles: Range<usize>,
    /// Linear RGB, and opacity. They multiply the image and the vertices' colours.
    pub factor: [f32; 4],
    /// The texture's file, not decoded, for [`Model::uvs`].
    pub image: Option<&'a [u8]>,
}

impl Model {
    /// The base colour of each run of triangles that has a material, in order.
    pub fn base_colours(&self) -> impl Iterator<Item = BaseColour<'_>> {
        self.grouped_ranges(Primitive::Triangles)
            .filter_map(|(triangles, grouping)| {
                let material = &self.library.materials[grouping.material?];
                Some(BaseColour {
                    triangles,
                    factor: material.colour.map(|channel| channel as f32),
                    image: material
                        .colour_texture
                        .map(|texture| &*self.library.image_of(texture).bytes),
                })
            })
    }
}
