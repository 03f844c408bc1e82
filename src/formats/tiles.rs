//! Dices a model, with its attributes, groups and materials.

use super::caps::CapMaterial;
use super::error::Error;
use super::model::Model;
use crate::geometry::{Clipped, Primitive};
use crate::{Caps, Clipper, Grid};

/// One cell's part of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelTile {
    /// The cell's numbers in its grid.
    pub cell: [i64; 3],
    /// In the same coordinates as the whole.
    pub model: Model,
    /// Whether one of its outlines was too open to cap.
    pub may_be_open: bool,
    /// How many primitives of the whole model are in no tile, for a position that is not finite. It counts the
    /// kinds that this tile has.
    pub dropped: u64,
}

type Parts<'a> =
    Box<dyn Iterator<Item = Result<([i64; 3], (Clipped, Option<Caps>)), crate::Error>> + 'a>;

impl Model {
    /// Dices the model's triangles, lines and points, as [`Clipper::tiles`] does. The grid is in the file's
    /// coordinates. Given a material for caps, each tile's triangles are closed.
    ///
    /// # Errors
    /// As [`Clipper::solid_tiles`].
    pub fn tiles<'a>(
        &'a self,
        clipper: &'a Clipper,
        grid: &Grid,
        caps: Option<CapMaterial>,
    ) -> impl Iterator<Item = Result<ModelTile, Error>> + use<'a> {
        let grid = grid.seen_from(self.origin());
        let parts = |kind| -> Parts<'a> {
            let mesh = self.mesh(kind);
            if mesh.is_empty() {
                Box::new(std::iter::empty())
            } else if caps.is_some() && kind == Primitive::Triangles {
                Box::new(clipper.solid_tiles(&mesh, &grid).map(|tile| {
                    tile.map(|(cell, solid)| (cell, (solid.surface, Some(solid.caps))))
                }))
            } else {
                Box::new(
                    clipper
                        .tiles(&mesh, &grid)
                        .map(|tile| tile.map(|(cell, part)| (cell, (part, None)))),
                )
            }
        };
        // Each kind's tiles come in order of cell, so they are merged. An error sorts first.
        let mut kinds = super::model::KINDS.map(|kind| parts(kind).peekable());
        let cell_of = |tile: &Result<([i64; 3], _), _>| tile.as_ref().ok().map(|tile| tile.0);
        std::iter::from_fn(move || {
            let cell = kinds
                .iter_mut()
                .filter_map(|kind| kind.peek().map(cell_of))
                .min()?;
            let parts = kinds
                .iter_mut()
                .filter_map(|kind| kind.next_if(|tile| cell_of(tile) == cell));
            let parts = parts
                .map(|tile| tile.map(|tile| tile.1))
                .collect::<Result<Vec<_>, _>>()
                .map_err(Error::of_clip);
            Some(parts.and_then(|parts| {
                self.tile(cell.unwrap_or_default(), &parts, caps.unwrap_or_default())
            }))
        })
    }

    fn tile(
        &self,
        cell: [i64; 3],
        parts: &[(Clipped, Option<Caps>)],
        material: CapMaterial,
    ) -> Result<ModelTile, Error> {
        let mut model = self.with_clipped(parts.iter().map(|part| &part.0))?;
        let caps = parts.iter().find_map(|part| part.1.as_ref());
        caps.inspect(|caps| model.add_caps_with(caps, material));
        Ok(ModelTile {
            cell,
            model,
            may_be_open: caps.is_some_and(|caps| caps.unclosed() > 0),
            dropped: parts.iter().map(|part| part.0.counts().dropped).sum(),
        })
    }
}
