//! The cells that a mesh is diced into.

use std::ops::Range;

use glam::DVec3;

use crate::error::{Error, Result};

/// Axis-aligned cells, each named by three whole numbers.
///
/// A cell has its low walls and not its high ones. The outermost cells reach outwards without end, so that
/// every point is in exactly one.
///
/// ```
/// use outcode::Grid;
///
/// let blocks = Grid::covering([-30.0, 0.0, 0.0], [170.0, 90.0, 20.0], [100.0; 3], [0.0; 3])?;
/// assert_eq!(blocks.cells(), [-1..2, 0..1, 0..1]);
/// assert_eq!(blocks.corner([-1, 0, 0]).x, -100.0);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    origin: DVec3,
    /// A cell's size is `span / divisions`. Dividing last keeps round walls round.
    span: DVec3,
    divisions: DVec3,
    cells: [Range<i64>; 3],
    /// Whether its cells are some of an endless grid's, which other meshes may be diced on too.
    is_shared: bool,
    /// How far a tile reaches past each wall of its cell.
    pub(super) overlap: f64,
    /// On an axis whose walls are all whole numbers of tenths, or of a smaller power of ten: how many of those make one.
    decimals: [Option<f64>; 3],
}

impl Grid {
    /// The most cells that a grid may have, empty ones included.
    const MAX_CELLS: u64 = 1 << 20;

    /// Divides a box into equal cells, numbered from zero. An axis on which the box is flat gets one.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if that is not a box or a count is zero, and [`Error::TooLarge`] past
    /// 2²⁰ cells.
    pub fn dividing(
        low: impl Into<DVec3>,
        high: impl Into<DVec3>,
        counts: [u32; 3],
    ) -> Result<Self> {
        let (origin, high) = (low.into(), high.into());
        let span = high - origin;
        if !span.is_finite() || span.min_element() < 0.0 || counts.contains(&0) {
            return Err(Error::BadVolume(format!(
                "{counts:?} cells from {origin} to {high}"
            )));
        }
        let divisions = DVec3::select(
            span.cmpgt(DVec3::ZERO),
            counts.map(f64::from).into(),
            DVec3::ONE,
        );
        Self::new(origin, span, divisions, [DVec3::ZERO, divisions])
    }

    /// The cells of this size that cover a box. Cell `[0, 0, 0]` starts at `origin`. An axis on which the size is
    /// infinite is not divided.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if that is not a box or a size is not above zero, and [`Error::TooLarge`] past
    /// 2²⁰ cells.
    pub fn covering(
        low: impl Into<DVec3>,
        high: impl Into<DVec3>,
        size: impl Into<DVec3>,
        origin: impl Into<DVec3>,
    ) -> Result<Self> {
        let (low, high, size, origin) = (low.into(), high.into(), size.into(), origin.into());
        let is_whole = size.cmpeq(DVec3::INFINITY);
        let size = DVec3::select(is_whole, (high - low).max(DVec3::ONE), size);
        let origin = DVec3::select(is_whole, low, origin);
        if !([low, high, size, origin]
            .iter()
            .all(|vector| vector.is_finite())
            && low.cmple(high).all()
            && size.min_element() > 0.0)
        {
            return Err(Error::BadVolume(format!(
                "cells of {size} at {origin}, from {low} to {high}"
            )));
        }
        let first = ((low - origin) / size).floor();
        Self::new(
            origin,
            size,
            DVec3::ONE,
            [first, ((high - origin) / size).ceil().max(first + 1.0)],
        )
        .map(|grid| Self {
            is_shared: true,
            ..grid
        })
        .map(Self::with_decimals)
    }

    /// In doubles, 3 × 0.1 is over 0.3, and a point at 0.3 would be below the wall that it is meant to be on.
    fn with_decimals(self) -> Self {
        /// So far, a wall's rounding is much less than the step between two decimals.
        const MOST_STEPS: f64 = 1e13;
        let decimals = [0, 1, 2].map(|axis| {
            let given = [self.origin[axis], self.span[axis], self.overlap];
            let cells = self.cells[axis].start.abs().max(self.cells[axis].end.abs());
            let reach = given[0].abs() + cells as f64 * given[1] + given[2];
            let mut powers = std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(7);
            let power =
                powers.find(|power| given.iter().all(|x| (x * power).round() / power == *x));
            power.filter(|power| self.is_shared && *power > 1.0 && power * reach < MOST_STEPS)
        });
        Self { decimals, ..self }
    }

    fn new(origin: DVec3, span: DVec3, divisions: DVec3, [first, end]: [DVec3; 2]) -> Result<Self> {
        /// Past this, a double cannot tell one cell's number from the next.
        const FARTHEST: f64 = (1u64 << 52) as f64;
        let count = (end - first).element_product();
        if first.abs().max(end.abs()).max_element() >= FARTHEST {
            return Err(Error::TooLarge(
                "the grid's origin is too many cells away".into(),
            ));
        } else if count > Self::MAX_CELLS as f64 {
            return Err(Error::TooLarge(format!(
                "the grid has {count} cells, and the limit is {}",
                Self::MAX_CELLS
            )));
        }
        let cells = [0, 1, 2].map(|axis| first[axis] as i64..end[axis] as i64);
        Ok(Self {
            origin,
            span,
            divisions,
            cells,
            is_shared: false,
            overlap: 0.0,
            decimals: [None; 3],
        })
    }

    /// Gives each tile a margin: it also gets what is within this distance outside each wall of its cell.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if it is negative or not finite.
    pub fn with_overlap(self, overlap: f64) -> Result<Self> {
        match (0.0..f64::INFINITY).contains(&overlap) {
            true => Ok(Self { overlap, ..self }.with_decimals()),
            false => Err(Error::BadVolume(format!("an overlap of {overlap}"))),
        }
    }

    /// The cells' numbers on each axis.
    pub fn cells(&self) -> [Range<i64>; 3] {
        self.cells.clone()
    }

    /// The share of its cells that is done, when `of_cell` of this one is.
    pub(crate) fn share_done(&self, cell: [i64; 3], of_cell: f64) -> f64 {
        let within = |share: f64, (own, all): (i64, &Range<i64>)| {
            ((own - all.start) as f64 + share) / (all.end - all.start) as f64
        };
        cell.into_iter().zip(&self.cells).rfold(of_cell, within)
    }

    /// A cell's low corner.
    pub fn corner(&self, cell: [i64; 3]) -> DVec3 {
        self.walls(cell, 0.0)
    }

    /// The same, moved by plus or minus the overlap.
    pub(super) fn walls(&self, cell: [i64; 3], past: f64) -> DVec3 {
        let steps = DVec3::from(cell.map(|number| number as f64));
        let mut walls = self.origin + self.span * steps / self.divisions + past;
        for axis in 0..3 {
            if let Some(power) = self.decimals[axis] {
                walls[axis] = nearest_whole(walls[axis] * power) as f64 / power;
            }
        }
        walls
    }

    /// On each axis, the wall of a tile that is nearest to a point, were there cells without end.
    pub(super) fn nearest_walls(&self, point: DVec3) -> DVec3 {
        let nearest = |past: f64| {
            let cell = (point - past - self.origin) * (self.divisions / self.span);
            self.walls(cell.to_array().map(nearest_whole), past)
        };
        if self.overlap == 0.0 {
            return nearest(0.0);
        }
        let [low, high] = [-self.overlap, self.overlap].map(nearest);
        DVec3::select((point - low).abs().cmplt((point - high).abs()), low, high)
    }

    /// The wall at which to halve a row of two cells or more.
    ///
    /// A primitive that crosses several parallel walls has other pieces if they come in another order. On a shared grid
    /// that order must not follow from which cells this mesh has, so the wall is the one whose number ends in the
    /// most zero bits. If no primitive `is_as_wide_as` a cell, the order makes no difference, and the middle is quickest.
    pub(super) fn wall_within(
        &self,
        axis: usize,
        row: &Range<i64>,
        is_as_wide_as: impl Fn(f64) -> bool,
    ) -> i64 {
        let (last, middle) = (row.end - 1, row.start.midpoint(row.end));
        let roundest = match (row.start ^ last).cast_unsigned().ilog2() {
            63 => 0,
            bit => last >> bit << bit,
        };
        match self.is_shared && roundest != middle && is_as_wide_as(self.span[axis]) {
            true => roundest,
            false => middle,
        }
    }

    /// The same cells, for a mesh whose zero is at `origin`.
    #[must_use]
    pub fn seen_from(&self, origin: DVec3) -> Self {
        Self {
            origin: self.origin - origin,
            ..self.clone()
        }
        .with_decimals()
    }
}

/// A cast rounds towards zero, and unlike `round` it is one instruction on any processor.
fn nearest_whole(number: f64) -> i64 {
    (number + 0.5_f64.copysign(number)) as i64
}
