//! A grid over a footprint, from which the engines learn the fate of most primitives.
//!
//! A cell that the outline comes near is a *border* cell. Every other is inside or outside, and has a *clearance*: how many
//! cells away the nearest border cell is. A vertex's outcode is its cell, with that cell's clearance and side. A primitive that
//! spans fewer cells than one of its corners has clear is wholly on that corner's side.
//!
//! The grid follows the mesh's box and size, so it may change the speed of a cut, but never the answer.

use std::ops::Range;

use glam::{DVec2, DVec3, UVec2, Vec4};

use super::{Extent, MeshData, View};

/// Cells of the grid for each primitive. More would settle a few more primitives, and take longer to mark.
const CELLS_PER_PRIMITIVE: f64 = 1.0 / 8.0;

/// Cells along a side, at most. An outcode has room for twice as many.
const WIDEST: f64 = 2040.0;

/// Cells around the footprint's box, of which the outermost stand for all that is beyond.
const MARGIN: f64 = 2.0;

/// Cells that the edges pass through in all, at most. This bounds the time that an outline of long spikes takes.
const MOST_MARKS: f64 = 8e6;

/// How near the outline must come to make a border cell, in cells. It is a little more than [`Cells::MOST_ERROR`].
const NEAR: f64 = 0.3;

/// The most clearance that a cell's seven bits can give.
const CLEAREST: u8 = 127;

pub(crate) struct Cells<'a> {
    /// Each, times one of the mesh's singles, gives a coordinate in cells.
    pub rows: [Vec4; 2],
    pub size: UVec2,
    /// Row after row: twice the clearance, plus one if it is inside.
    pub values: Vec<u8>,
    edges: &'a dyn Edges,
    /// Where the grid starts in the footprint's plane, and how many cells make a unit there.
    start: DVec2,
    scale: f64,
}

/// The edges of closed rings that cross nowhere.
pub(crate) trait Edges: Sync {
    fn count(&self) -> usize;
    fn ends(&self, edge: usize) -> [DVec2; 2];
    fn bounds(&self) -> [DVec2; 2];
}

impl<'a> Cells<'a> {
    /// A coordinate in cells is off by less than this share of its terms. It is 8 ε, as for a plane's distance.
    pub const ERROR: f32 = 1.0 / (1 << 20) as f32;

    /// A vertex that may be this many cells from where it seems to be is left to the host.
    pub const MOST_ERROR: f32 = 0.25;

    /// An outcode has this many bits for its cell's x, as many for y, and then the cell's value.
    pub const BITS: u32 = 12;

    /// The outcode of a vertex whose cell is not known. It has no clearance, and is far from every cell.
    pub const UNKNOWN: u32 = (1 << (2 * Self::BITS)) - 1;

    pub fn new(edges: &'a dyn Edges, view: &View, mesh: &MeshData<'_>) -> Self {
        let (extent, [own_low, own_high]) = (Extent::of(mesh), edges.bounds());
        let [mesh_low, mesh_high] = view.flat_box(extent.corners());
        let low = own_low.max(mesh_low);
        let (span, origin) = (
            (own_high.min(mesh_high) - low).max(DVec2::ZERO),
            mesh.origin(),
        );

        let length = |edge| {
            let [from, to] = edges.ends(edge);
            (to - from).abs().min(span).element_sum()
        };
        let offset = (low - view.flat(origin)).abs() + span;
        let farthest = own_low.abs().max(own_high.abs()).max_element();
        let limits = [
            ((mesh.len() as f64 * CELLS_PER_PRIMITIVE).max(256.0) / span.element_product()).sqrt(),
            WIDEST / span.max_element(),
            MOST_MARKS / (0..edges.count()).map(length).sum::<f64>(),
            // Singles must be able to tell the cells apart, and doubles to mark them.
            6e4 / offset.max_element(),
            1e12 / farthest.max(origin.abs().max_element()),
        ];
        let scale = limits.into_iter().fold(1e35, f64::min);
        let start = low - MARGIN / scale;
        let row = |axis: usize| {
            let across: DVec3 = view.across[axis];
            (across.extend(across.dot(origin) - start[axis]) * scale).as_vec4()
        };
        let mut cells = Self {
            rows: [row(0), row(1)],
            size: (span * scale + 2.0 * MARGIN + 1.0)
                .as_uvec2()
                .max(UVec2::ONE),
            values: Vec::new(),
            edges,
            start,
            scale,
        };
        cells.values = cells.marked();
        cells
    }

    /// Each edge in cells, the lower end first, with the rows that it comes near.
    pub fn edges(&self) -> impl Iterator<Item = ([DVec2; 2], Range<usize>)> {
        (0..self.edges.count()).map(|edge| {
            let [a, b] = (self.edges.ends(edge)).map(|end| (end - self.start) * self.scale);
            let [low, high] = if a.y <= b.y { [a, b] } else { [b, a] };
            ([low, high], near(low.y, high.y, self.size.y))
        })
    }

    fn marked(&self) -> Vec<u8> {
        let [width, height] = self.size.to_array().map(|cells| cells as usize);
        let (mut clearances, mut flips) = (vec![CLEAREST; width * height], vec![0; width * height]);
        for ([low, high], rows) in self.edges() {
            let x_at = |y: f64| match y {
                _ if y <= low.y => low.x,
                _ if y >= high.y => high.x,
                _ => low.x + (high.x - low.x) * ((y - low.y) / (high.y - low.y)),
            };
            for row in rows {
                let (middle, first) = (row as f64 + 0.5, row * width);
                let [a, b] = [-0.5 - NEAR, 0.5 + NEAR].map(|offset| x_at(middle + offset));
                clearances[first..][near(a.min(b), a.max(b), self.size.x)].fill(0);
                // The side changes in a border cell, so rounding cannot put any other on the wrong one.
                let column = x_at(middle) as usize;
                if low.y <= middle && middle < high.y && column < width {
                    flips[first + column] ^= 1;
                }
            }
        }
        spread(clearances.chunks_mut(width));
        spread(clearances.chunks_mut(width).rev());
        for (row, flips) in clearances.chunks_mut(width).zip(flips.chunks(width)) {
            let (mut side, mut reach) = (0, CLEAREST);
            for cell in row.iter_mut().rev() {
                reach = (reach + 1).min(*cell);
                *cell = reach;
            }
            for (cell, flip) in row.iter_mut().zip(flips) {
                (reach, side) = ((reach + 1).min(*cell), side ^ flip);
                *cell = 2 * reach + side;
            }
        }
        clearances
    }
}

/// Those of `count` cells in a line that a range comes near.
fn near(low: f64, high: f64, count: u32) -> Range<usize> {
    let end = ((high + NEAR + 1.0) as usize).min(count as usize);
    ((low - NEAR) as usize).min(end)..end
}

/// Limits each cell's clearance to one more than that of the three beside it in the row before.
fn spread<'r>(mut rows: impl Iterator<Item = &'r mut [u8]>) {
    let Some(mut before) = rows.next() else {
        return;
    };
    for row in rows {
        for (own, other) in [(0, 0), (1, 0), (0, 1)] {
            for (cell, beside) in row[own..].iter_mut().zip(&before[other..]) {
                *cell = (*cell).min(beside + 1);
            }
        }
        before = row;
    }
}
