//! A grid that is asked for before the bounds of what it is to cover are known.

use glam::DVec3;

use super::Grid;
use crate::error::Result;

/// How to lay a [`Grid`] over a box.
///
/// ```
/// use outcode::Tiling;
///
/// let columns = Tiling::size([100.0, 100.0, f64::INFINITY]).origin([0.0; 3]).overlap(5.0);
/// assert_eq!(columns.over([250.0, 0.0, -40.0], [420.0, 90.0, 800.0])?.cells(), [2..5, 0..1, 0..1]);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Tiling {
    cells: Cells,
    origin: Option<DVec3>,
    overlap: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cells {
    Count([u32; 3]),
    Size(DVec3),
}

impl Tiling {
    /// So many cells on each axis, as [`Grid::dividing`] makes them.
    pub fn count(counts: [u32; 3]) -> Self {
        Self::new(Cells::Count(counts))
    }

    /// Cells of this size, as [`Grid::covering`] makes them.
    pub fn size(size: impl Into<DVec3>) -> Self {
        Self::new(Cells::Size(size.into()))
    }

    fn new(cells: Cells) -> Self {
        Self {
            cells,
            origin: None,
            overlap: 0.0,
        }
    }

    /// For cells of a size, where cell `[0, 0, 0]` starts. The default is the box's low corner.
    pub fn origin(self, origin: impl Into<DVec3>) -> Self {
        Self {
            origin: Some(origin.into()),
            ..self
        }
    }

    /// Gives each tile [a margin](Grid::with_overlap).
    pub fn overlap(self, overlap: f64) -> Self {
        Self { overlap, ..self }
    }

    /// The grid over one box.
    ///
    /// # Errors
    /// As the calls of [`Grid`] that are named above.
    pub fn over(&self, low: impl Into<DVec3>, high: impl Into<DVec3>) -> Result<Grid> {
        let low = low.into();
        let grid = match self.cells {
            Cells::Count(counts) => Grid::dividing(low, high, counts),
            Cells::Size(size) => Grid::covering(low, high, size, self.origin.unwrap_or(low)),
        };
        grid?.with_overlap(self.overlap)
    }
}
