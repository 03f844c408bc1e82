//! Dices a mesh on a grid.
//!
//! Clipping by each cell's box would let neighbours disagree in the last bit, where a crease of the box
//! pierces a triangle. So the mesh is halved by one wall at a time: by all the x walls, then y, then z. Both
//! sides of a wall start with the same rim, and every later cut meets both rims in the same order.

mod grid;
mod piece;

use std::ops::Range;

use glam::DVec3;

pub use self::grid::Grid;
use self::piece::Piece;
use super::cutting::Solid;
use super::room::Room;
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::geometry::{Clipped, Extent, Keep, Mesh, MeshData, Part, Plane, Primitive, Volume};

/// One cut of a larger piece keeps all threads busy. A smaller one is diced all at once, its halves side by side.
const FEW_PRIMITIVES: usize = 1 << 19;

/// And only if it has this few cells, which bounds the tiles that wait to be taken.
const FEW_CELLS: i64 = 256;

type Tile<T> = ([i64; 3], T);

impl Clipper {
    /// Dices a mesh. It yields each cell that is not empty, with its part of the mesh, in order of x, then y,
    /// then z.
    ///
    /// Neighbours meet bit for bit, and what lies in a wall between two goes to the higher. Tiles are cut as
    /// they are asked for, so memory does not grow with their number. The cost grows with its logarithm.
    ///
    /// ```
    /// use outcode::{Clipper, Grid, samples};
    ///
    /// let (clipper, torus) = (Clipper::cpu(), samples::torus(48, 24));
    /// let grid = Grid::dividing([-1.5; 3], [1.5; 3], [2, 2, 1])?;
    /// for tile in clipper.tiles(&torus.mesh(), &grid) {
    ///     let ([x, y, _], quarter) = tile?;
    ///     println!("{x}, {y}: {} triangles", quarter.len());
    /// }
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`split`](Self::split). It yields nothing after one.
    pub fn tiles<'a>(
        &'a self,
        mesh: &Mesh<'a>,
        grid: &Grid,
    ) -> impl Iterator<Item = Result<Tile<Clipped>>> + use<'a> {
        let tiles = Dicer::new(self, mesh, grid, false).into_tiles();
        tiles.map(|tile| tile.map(|(cell, solid)| (cell, solid.surface)))
    }

    /// As [`tiles`](Self::tiles), with each one closed as by [`clip_solid`](Self::clip_solid).
    ///
    /// A cap's plane is numbered as in [`Volume::from_box`]. A tile's open outlines and gaps are counted over
    /// all the cuts that led to it.
    ///
    /// # Errors
    /// As [`split_solid`](Self::split_solid). It yields nothing after one.
    pub fn solid_tiles<'a>(
        &'a self,
        mesh: &Mesh<'a>,
        grid: &Grid,
    ) -> impl Iterator<Item = Result<Tile<Solid>>> + use<'a> {
        Dicer::new(self, mesh, grid, true).into_tiles()
    }
}

struct Dicer<'a> {
    clipper: &'a Clipper,
    mesh: MeshData<'a>,
    grid: Grid,
    /// For caps. All cuts take their rounding from it, or two neighbours could disagree on what is on a wall.
    extent: Option<Extent>,
}

/// A box of cells, and what is in it. With no piece, that is the whole mesh.
struct Block {
    cells: [Range<i64>; 3],
    piece: Option<Piece>,
}

impl Block {
    fn cell_count(&self) -> i64 {
        self.cells
            .iter()
            .map(|cells| cells.end - cells.start)
            .product()
    }

    fn is_small(&self) -> bool {
        let is_light =
            |piece: &Piece| piece.len() <= FEW_PRIMITIVES && self.cell_count() <= FEW_CELLS;
        self.cell_count() == 1 || self.piece.as_ref().is_some_and(is_light)
    }
}

impl<'a> Dicer<'a> {
    fn new(clipper: &'a Clipper, mesh: &Mesh<'a>, grid: &Grid, with_caps: bool) -> Self {
        Self {
            clipper,
            mesh: mesh.0.clone(),
            grid: grid.clone(),
            extent: with_caps.then(|| Extent::of(&mesh.0)),
        }
    }

    fn into_tiles(self) -> impl Iterator<Item = Result<Tile<Solid>>> + use<'a> {
        // Both lists have the next one last.
        let (mut blocks, mut ready) = (
            vec![Block {
                cells: self.grid.cells(),
                piece: None,
            }],
            Vec::new(),
        );
        std::iter::from_fn(move || {
            while ready.is_empty() {
                let block = blocks.pop()?;
                let step = match block.is_small() {
                    true => self
                        .dice(block)
                        .map(|tiles| ready.extend(tiles.into_iter().rev())),
                    false => self
                        .halve(block)
                        .map(|halves| blocks.extend(halves.into_iter().rev().flatten())),
                };
                if let Err(error) = step {
                    blocks.clear();
                    return Some(Err(error));
                }
            }
            ready.pop().map(Ok)
        })
    }

    /// All of a block's tiles.
    fn dice(&self, block: Block) -> Result<Vec<Tile<Solid>>> {
        if block.cell_count() == 1 {
            let solid = self.finish(block.piece)?;
            let is_empty = solid.surface.is_empty() && solid.caps.triangles().is_empty();
            return Ok(Vec::from_iter(
                (!is_empty).then(|| (block.cells.map(|cells| cells.start), solid)),
            ));
        }
        let [low, high] = self
            .halve(block)?
            .map(|half| || half.map_or(Ok(Vec::new()), |half| self.dice(half)));
        let (low, high) = rayon::join(low, high);
        Ok(low?.into_iter().chain(high?).collect())
    }

    fn finish(&self, piece: Option<Piece>) -> Result<Solid> {
        let Some(piece) = piece else {
            if self.extent.is_some() && self.mesh.primitive != Primitive::Triangles {
                return Err(Error::Unsupported("only triangles bound a solid".into()));
            }
            let surface =
                self.clipper
                    .clip(&Mesh(self.mesh.clone()), &Volume::new([])?, Keep::Inside)?;
            return Ok(Solid {
                surface,
                ..Solid::default()
            });
        };
        let (cube, extent) = (
            Volume::from_box([-1.0; 3], [1.0; 3])?,
            Extent {
                low: [-2.0; 3].into(),
                high: [2.0; 3].into(),
                on_plane: 0.0,
            },
        );
        Ok(piece.into_solid(&Room::new(&cube.rounded, &extent), self.mesh.len()))
    }

    /// The low half and the high one, unless they are empty.
    fn halve(&self, block: Block) -> Result<[Option<Block>; 2]> {
        let axis = block
            .cells
            .iter()
            .position(|cells| cells.end - cells.start > 1)
            .unwrap_or(0);
        let Range { start, end } = block.cells[axis];
        let middle = start.midpoint(end);
        let above = Plane::through(self.grid.corner([middle; 3]), DVec3::AXES[axis])?.into();

        let mesh = block
            .piece
            .as_ref()
            .map_or_else(|| self.mesh.clone(), Piece::mesh);
        let (mut low, mut high) = (Solid::default(), Solid::default());
        match self.extent {
            Some(Extent { on_plane, .. }) => {
                let sides = &mut [(Keep::Inside, &mut high), (Keep::Outside, &mut low)];
                self.clipper.finish_solids(
                    &mesh,
                    Extent {
                        on_plane,
                        ..Extent::of(&mesh)
                    },
                    &above,
                    sides,
                )?;
            }
            None => {
                let results = &mut [&mut high.surface.0, &mut low.surface.0];
                self.clipper.0.clip_parts(
                    &mesh,
                    &above,
                    &[Part::Inside, Part::Outside],
                    results,
                )?;
            }
        }

        let half = |side: Solid, wall: usize, range: Range<i64>| {
            let (piece, mut cells) = (
                Piece::new(side, wall as u8, block.piece.as_ref()),
                block.cells.clone(),
            );
            cells[axis] = range;
            (piece.len() > 0).then_some(Block {
                cells,
                piece: Some(piece),
            })
        };
        Ok(rayon::join(
            || half(low, 2 * axis + 1, start..middle),
            || half(high, 2 * axis, middle..end),
        )
        .into())
    }
}
