//! Dices a mesh on a grid.
//!
//! Clipping by each cell's box would let neighbours disagree in the last bit, where a crease of the box
//! pierces a triangle. So the mesh is halved by one wall at a time: by all the x walls, then y, then z. Both
//! sides of a wall start with the same rim, and every later cut meets both rims in the same order.

mod grid;
mod lids;
mod points;
mod remains;
mod tiling;

use std::ops::Range;
use std::sync::OnceLock;

use glam::DVec3;
use pollster::block_on;
use rayon::prelude::*;

pub use self::grid::Grid;
use self::lids::Lids;
use self::points::Bins;
pub(crate) use self::remains::Remains;
pub use self::tiling::Tiling;
use super::caps::Caps;
use super::cut::Cut;
use super::cutting::Solid;
use crate::clipper::{Clipper, Engine};
use crate::error::Result;
use crate::geometry::columns::TASK;
use crate::geometry::{Clipped, ClippedData, Keep, Mesh, MeshData, Part, Plane, Volume};
use crate::gpu::Waiting;

/// A piece with at most this many primitives is diced all at once, its halves on separate threads. One cut of a
/// larger piece keeps all threads busy by itself.
const FEW_PRIMITIVES: usize = 1 << 19;

/// The most cells that are diced at once. It bounds the finished tiles that are held in memory.
const FEW_CELLS: i64 = 256;

type Tile<T> = ([i64; 3], T);

impl Clipper {
    /// Dices a mesh. It yields each cell that is not empty, with its part of the mesh, in order of x, then y,
    /// then z.
    ///
    /// Neighbours meet bit for bit, and what lies in a wall between two goes to the higher. Tiles are cut as
    /// they are asked for, so memory does not grow with their number. Doubling their number adds about one more pass
    /// over the mesh. It is a shorthand for [`Job::tiles`](crate::Job::tiles) on one mesh.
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
        let tiles = self.dice(Whole::Mesh(mesh.0.clone()), grid, false);
        tiles.map(|tile| tile.map(|(cell, solid)| (cell, solid.surface)))
    }

    /// As [`tiles`](Self::tiles), with each one closed as by [`clip_solid`](Self::clip_solid).
    ///
    /// A cap's plane is numbered as in [`Volume::from_box`].
    ///
    /// # Errors
    /// As [`split_solid`](Self::split_solid). It yields nothing after one.
    pub fn solid_tiles<'a>(
        &'a self,
        mesh: &Mesh<'a>,
        grid: &Grid,
    ) -> impl Iterator<Item = Result<Tile<Solid>>> + use<'a> {
        self.dice(Whole::Mesh(mesh.0.clone()), grid, true)
    }

    pub(crate) fn dice<'a>(
        &'a self,
        whole: Whole<'a>,
        grid: &Grid,
        is_capped: bool,
    ) -> impl Iterator<Item = Result<Tile<Solid>>> + use<'a> {
        let lids = is_capped
            .then(|| Lids::new(&whole.mesh(), grid))
            .transpose();
        let error = lids.as_ref().err().cloned().map(Err);
        let dicer = lids.map(|lids| Dicer {
            clipper: self,
            grid: grid.clone(),
            whole,
            lids,
            widths: OnceLock::new(),
        });
        dicer.into_iter().flat_map(Dicer::into_tiles).chain(error)
    }
}

/// What is diced.
pub(crate) enum Whole<'a> {
    Mesh(MeshData<'a>),
    Remains(Box<Remains>),
}

impl Whole<'_> {
    pub fn mesh(&self) -> MeshData<'_> {
        match self {
            Self::Mesh(mesh) => mesh.clone(),
            Self::Remains(remains) => remains.mesh(),
        }
    }
}

struct Dicer<'a> {
    clipper: &'a Clipper,
    whole: Whole<'a>,
    grid: Grid,
    lids: Option<Lids>,
    /// On each axis, that of the widest primitive. Found by the first cut that needs them.
    widths: OnceLock<DVec3>,
}

/// A box of cells, and what is in it, in the terms of the whole mesh. With no piece, it is all of that.
struct Block {
    cells: [Range<i64>; 3],
    piece: Option<ClippedData>,
}

impl Block {
    fn cell_count(&self) -> i64 {
        self.cells
            .iter()
            .map(|cells| cells.end - cells.start)
            .product()
    }

    fn is_small(&self) -> bool {
        let is_light = |piece: &ClippedData| {
            piece.sources.len() <= FEW_PRIMITIVES && self.cell_count() <= FEW_CELLS
        };
        self.cell_count() == 1 || self.piece.as_ref().is_some_and(is_light)
    }
}

impl<'a> Dicer<'a> {
    fn into_tiles(self) -> impl Iterator<Item = Result<Tile<Solid>>> + use<'a> {
        // Both lists have the next one last.
        let (mut blocks, mut ready) = (
            vec![Block {
                cells: self.grid.cells(),
                piece: None,
            }],
            Vec::new(),
        );
        let is_native = self.lids.is_none() && self.clipper.engine() == Engine::Cpu;
        let bins = is_native.then(|| Bins::new(&self.whole.mesh(), &self.grid));
        let (bins, mut next_bin) = (bins.flatten(), 0);
        std::iter::from_fn(move || {
            if let Some(bins) = &bins {
                let (cell, piece) = bins.take(&self.whole.mesh(), &mut next_bin)?;
                return Some(Ok((cell, self.restated(Clipped(piece), Caps::default()))));
            }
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
            let cell = block.cells.clone().map(|cells| cells.start);
            let solid = self.finish(block)?;
            let is_empty = solid.surface.is_empty() && solid.caps.triangles().is_empty();
            return Ok(Vec::from_iter((!is_empty).then_some((cell, solid))));
        }
        let [low, high] = self
            .halve(block)?
            .map(|half| || half.map_or(Ok(Vec::new()), |half| self.dice(half)));
        let (low, high) = rayon::join(low, high);
        Ok(low?.into_iter().chain(high?).collect())
    }

    fn finish(&self, block: Block) -> Result<Solid> {
        let mesh = self.whole.mesh();
        let surface = match block.piece {
            Some(mut piece) => {
                piece.recount(mesh.len(), piece.counts.dropped);
                Clipped(piece)
            }
            None => (self.clipper).clip(&Mesh(mesh), &Volume::new([])?, Keep::Inside)?,
        };
        let caps = self.caps(&surface.0, &block.cells)?;
        Ok(self.restated(surface, caps))
    }

    /// In the terms of the mesh that the job began with.
    fn restated(&self, surface: Clipped, caps: Caps) -> Solid {
        match &self.whole {
            Whole::Mesh(_) => Solid { surface, caps },
            Whole::Remains(remains) => remains.restate(Solid { surface, caps }),
        }
    }

    fn caps(&self, surface: &ClippedData, cells: &[Range<i64>; 3]) -> Result<Caps> {
        let Some(lids) = &self.lids else {
            return Ok(Caps::default());
        };
        // The outermost cells have no outer walls.
        let farthest = self.whole.mesh().precision().farthest();
        let wall = |axis: usize, number: i64, past: f64| match &self.grid.cells()[axis] {
            all if number == all.start => -farthest,
            all if number == all.end => farthest,
            _ => self.grid.walls([number; 3], past)[axis].clamp(-farthest, farthest),
        };
        let (low, high) = (
            [0, 1, 2].map(|axis| wall(axis, cells[axis].start, -self.grid.overlap)),
            [0, 1, 2].map(|axis| wall(axis, cells[axis].end, self.grid.overlap)),
        );
        lids.close(
            &self.clipper.0,
            self.whole.mesh(),
            surface,
            &Volume::from_box(low, high)?,
        )
    }

    /// With room for the rounding of a wall at either end.
    fn widths(&self) -> DVec3 {
        // Not within `get_or_init`, where a thread that steals such a task would wait for itself.
        self.widths.get().copied().unwrap_or_else(|| {
            let mesh = self.whole.mesh();
            let width = |primitive| {
                let vertices = mesh.checked_vertices(primitive).ok()?;
                let [a, b, c] = vertices.map(|vertex| mesh.position(vertex));
                let (low, high) = (a.min(b).min(c), a.max(b).max(c));
                Some(high - low + 4.0 * mesh.precision().epsilon() * high.max(-low))
                    .filter(|width| width.is_finite())
            };
            let all = (0..mesh.len()).into_par_iter().with_min_len(TASK);
            let widths = all.filter_map(width).reduce(|| DVec3::ZERO, DVec3::max);
            *self.widths.get_or_init(|| widths)
        })
    }

    /// What is outside `above`, and what is inside, of a piece or else of the whole.
    fn split(
        &self,
        piece: Option<&ClippedData>,
        above: &Volume,
    ) -> Result<(ClippedData, ClippedData)> {
        let engines = &self.clipper.0;
        let mesh = piece.map_or_else(|| self.whole.mesh(), |piece| piece.mesh());
        let Some(lids) = &self.lids else {
            let [high, low] = block_on(engines.split(&mesh, above, Waiting::Block))?;
            return Ok((low, high));
        };
        let both = [Part::Inside, Part::Outside];
        let survey = lids.survey(&self.whole.mesh(), (&mesh, piece), above)?;
        let cut = block_on(Cut::new(engines, survey, &both, Waiting::Block))?;
        let sides = rayon::join(|| cut.surface(Keep::Outside), || cut.surface(Keep::Inside));
        Ok((sides.0?, sides.1?))
    }

    /// The low half and the high one, unless they are empty.
    fn halve(&self, block: Block) -> Result<[Option<Block>; 2]> {
        let axis = block
            .cells
            .iter()
            .position(|cells| cells.end - cells.start > 1)
            .unwrap_or(0);
        let Range { start, end } = block.cells[axis];
        let is_as_wide_as = |size: f64| self.widths()[axis] >= size;
        let middle = (self.grid).wall_within(axis, &(start..end), is_as_wide_as);
        let split_at = |past: f64| {
            let above = Plane::through(self.grid.walls([middle; 3], past), DVec3::AXES[axis])?;
            self.split(block.piece.as_ref(), &above.into())
        };
        let (low, high) = match self.grid.overlap {
            0.0 => split_at(0.0)?,
            overlap => (split_at(overlap)?.0, split_at(-overlap)?.1),
        };

        let half = |side: ClippedData, range: Range<i64>| {
            let mut cells = block.cells.clone();
            cells[axis] = range;
            // A block with no surface is either all solid or all air.
            let is_air =
                side.sources.is_empty() && self.caps(&side, &cells)?.triangles().is_empty();
            Ok((!is_air).then(|| Block {
                cells,
                piece: Some(side.after(block.piece.as_ref())),
            }))
        };
        let (low, high): (Result<_>, Result<_>) =
            rayon::join(|| half(low, start..middle), || half(high, middle..end));
        Ok([low?, high?])
    }
}
