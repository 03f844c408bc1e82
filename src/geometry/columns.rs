//! Positions as a column for each coordinate, which is how vector instructions want them.

use fearless_simd::{Level, prelude::*};

use super::PositionData;
use super::strict::{Strict, TINY};
use crate::memory::prefetch;

/// Vertices for each task: about 0.05 ms of work, which is what waking a thread costs.
pub(crate) const TASK: usize = 1 << 15;

/// Vertices at a time: a multiple of any vector's width, and 1 KiB in all.
pub(crate) const BLOCK: usize = 64;

/// How many vertices ahead of its work a loop asks for positions.
pub(crate) const LATER: usize = 256;

/// The widest vector instructions that this processor has.
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = levels::forced() {
        return level;
    }
    Level::new()
}

pub(crate) struct Columns([[f32; BLOCK]; 4]);

impl Columns {
    #[inline(always)]
    pub fn new() -> Self {
        Self([[1.0; BLOCK]; 4])
    }

    /// Reads `count` positions, at least one. The last fills any rows after them.
    #[inline(always)]
    pub fn load(&mut self, points: PositionData<'_>, first: usize, count: usize) {
        let floats = &points.floats[first * points.stride..];
        for line in 0..BLOCK / 16 * points.dimension {
            prefetch(floats, LATER * points.stride + 16 * line);
        }
        // With the stride a constant, the compiler does it with shuffles.
        match (points.stride, points.dimension, count) {
            (3, 3, BLOCK) => self.load_tight::<3>(floats),
            (4, 4, BLOCK) => self.load_tight::<4>(floats),
            _ => {
                let [x, y, z, w] = &mut self.0;
                for row in 0..BLOCK {
                    let vertex = first + row.min(count - 1);
                    [x[row], y[row], z[row], w[row]] = points.at(vertex as u32).to_array();
                }
            }
        }
        self.flush_w(points);
    }

    /// Reads the positions of up to a block of vertices. One that does not exist is not finite.
    #[inline(always)]
    pub fn gather(&mut self, points: PositionData<'_>, vertices: &[u32]) {
        let [x, y, z, w] = &mut self.0;
        for (row, &vertex) in vertices.iter().take(BLOCK).enumerate() {
            let start = (vertex as usize).wrapping_mul(points.stride);
            let position = points
                .floats
                .get(start..)
                .filter(|_| (vertex as usize) < points.len);
            [x[row], y[row], z[row]] = *position
                .and_then(<[f32]>::first_chunk)
                .unwrap_or(&[f32::NAN; 3]);
            if let (Some(position), 4) = (position, points.dimension) {
                w[row] = position[3];
            }
        }
        self.flush_w(points);
    }

    /// A tiny x, y or z gives a tiny product, but w is multiplied by a plane's offset.
    #[inline(always)]
    fn flush_w(&mut self, points: PositionData<'_>) {
        if points.dimension == 4 {
            self.0[3] = self.0[3].map(Strict::flushed);
        }
    }

    #[inline(always)]
    fn load_tight<const D: usize>(&mut self, floats: &[f32]) {
        for (row, position) in floats[..BLOCK * D].as_chunks::<D>().0.iter().enumerate() {
            for (column, &coordinate) in self.0.iter_mut().zip(position) {
                column[row] = coordinate;
            }
        }
    }

    /// x, y, z and w of as many points as a vector holds, from `row` on.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self, simd: S, row: usize) -> [S::f32s; 4] {
        [
            self.vector(simd, 0, row),
            self.vector(simd, 1, row),
            self.vector(simd, 2, row),
            self.vector(simd, 3, row),
        ]
    }

    #[inline(always)]
    pub fn vector<S: Simd>(&self, simd: S, axis: usize, row: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[axis][row..row + S::f32s::LEN])
    }
}

/// The plain distances of a vector of points, in the order of
/// [`RoundedVolume::distance`](super::RoundedVolume::distance).
#[inline(always)]
pub(crate) fn distances<S: Simd>([a, b, c, d]: [f32; 4], [x, y, z, w]: [S::f32s; 4]) -> S::f32s {
    x * a + (y * b + (z * c + w * d))
}

/// The same in [strict](super::strict) arithmetic.
#[inline(always)]
pub(crate) fn strict_distances<S: Simd>(simd: S, plane: [f32; 4], point: [S::f32s; 4]) -> S::f32s {
    let mut distance = S::f32s::splat(simd, 0.0);
    for axis in (0..4).rev() {
        distance = flushed(simd, flushed(simd, point[axis] * plane[axis]) + distance);
    }
    distance
}

#[inline(always)]
fn flushed<S: Simd>(simd: S, values: S::f32s) -> S::f32s {
    values
        .abs()
        .simd_lt(TINY)
        .select(S::f32s::splat(simd, 0.0), values)
}

#[inline(always)]
pub(crate) fn finite<S: Simd>([x, y, z, w]: [S::f32s; 4]) -> S::mask32s {
    (x * 0.0 + y * 0.0 + z * 0.0 + w * 0.0).simd_eq(0.0)
}

#[cfg(test)]
pub(crate) mod levels {
    use std::sync::Mutex;

    use fearless_simd::Level;
    #[cfg(target_arch = "x86_64")]
    use fearless_simd::Simd;

    /// Other tests may run meanwhile. That does no harm, since every level gives the same bytes.
    static FORCED: Mutex<Option<Level>> = Mutex::new(None);

    pub fn forced() -> Option<Level> {
        *FORCED.lock().unwrap()
    }

    /// Runs `test` on the portable path, and on each set of instructions that this processor has.
    pub fn for_each(test: impl Fn(Level)) {
        let best = Level::new();
        let all = [
            Some(Level::fallback()),
            #[cfg(target_arch = "x86_64")]
            best.as_sse2().map(Simd::level),
            #[cfg(target_arch = "x86_64")]
            best.as_sse4_2().map(Simd::level),
            #[cfg(target_arch = "x86_64")]
            best.as_avx2().map(Simd::level),
            Some(best),
        ];
        for level in all.into_iter().flatten() {
            *FORCED.lock().unwrap() = Some(level);
            test(level);
        }
    }
}
