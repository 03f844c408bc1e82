//! Sutherland and Hodgman, "Reentrant Polygon Clipping" (1974), in a triangle's own barycentric
//! coordinates. The twin of `shaders/cut/path.wgsl`.
//!
//! It makes only the corners in a triangle's interior, which no neighbour shares.

use crate::geometry::strict::{crossing_share, product, sum, total};
use crate::geometry::{Float, Vector, Volume};

/// Two pinned corners and three vertices to start with, and one more for each plane.
const MAX_CORNERS: usize = 5 + Volume::MAX_PLANES;

/// A corner counts as on a plane if its distance is at most this many ε of the terms that add up to it.
/// Rounding alone can make that much: half an ε for each of three products and two sums, and about
/// as much again in the weights.
const ROUNDINGS: f64 = 4.0;

#[derive(Clone, Copy, Default)]
pub(super) struct PathCorner<T: Float> {
    /// The share of each of the triangle's vertices. The fourth is zero.
    pub weights: T::Vector,
    /// The planes of the polygon's sides that meet here.
    pub planes: u32,
}

pub(super) struct Path<T: Float> {
    corners: [PathCorner<T>; MAX_CORNERS],
    len: usize,
    /// Whether the first and last corners are ends of clipped edges, which no plane may remove.
    pinned: bool,
}

impl<T: Float> Path<T> {
    pub fn new() -> Self {
        Self {
            corners: [PathCorner::default(); MAX_CORNERS],
            len: 0,
            pinned: false,
        }
    }

    /// Starts again from these corners, between the two pins if there are any.
    #[inline]
    pub fn reset(
        &mut self,
        pins: Option<[PathCorner<T>; 2]>,
        corners: impl Iterator<Item = PathCorner<T>>,
    ) {
        self.pinned = pins.is_some();
        self.len = 0;
        let (first, last) = pins.map(|[first, last]| (first, last)).unzip();
        first
            .into_iter()
            .chain(corners)
            .chain(last)
            .for_each(|corner| {
                self.corners[self.len] = corner;
                self.len += 1;
            });
    }

    pub fn corners(&self) -> &[PathCorner<T>] {
        &self.corners[..self.len]
    }

    /// Whether a further plane could still change anything.
    pub fn has_free_corners(&self) -> bool {
        self.len > 2
    }

    /// Clips, in place, by the plane `bit`, from which the triangle's vertices have `distances`.
    #[inline]
    pub fn clip(&mut self, bit: u32, distances: T::Vector) {
        let count = self.len;
        let (first, last) = (self.corners[0], self.corners[count - 1]);
        let (pinned, rounding) = (self.pinned, T::nearest(ROUNDINGS) * T::EPSILON);
        let side = |corner: PathCorner<T>, index: usize| {
            let terms = product(corner.weights, distances);
            let distance: T = total(terms);
            // Never true of a distance that has overflowed.
            let clear = distance.abs() > product(rounding, total(terms.abs()));
            let held = pinned && (index == 0 || index == count - 1) && distance < T::ZERO;
            if !clear || held || corner.planes & bit != 0 {
                T::ZERO
            } else {
                distance
            }
        };

        let (mut current, first_side) = (first, side(first, 0));
        let (mut before, mut here) = (side(last, count - 1), first_side);
        let (mut any_inside, mut any_outside) = (false, false);
        self.len = 0;
        for index in 1..=count {
            let (next, after) = if index < count {
                (self.corners[index], side(self.corners[index], index))
            } else {
                (first, first_side)
            };
            any_inside |= here > T::ZERO;
            any_outside |= here < T::ZERO;
            if here >= T::ZERO {
                // If this corner is on the plane and a neighbour is outside, the new side starts here.
                let own_cut = here == T::ZERO && (before < T::ZERO || after < T::ZERO);
                self.push(
                    current.weights,
                    current.planes | if own_cut { bit } else { 0 },
                );
            }
            // A convex polygon gains one corner at most. A second one, from rounding, would bound
            // a sliver and overwrite a corner that is still to be read: leave it out.
            let crosses =
                (here > T::ZERO && after < T::ZERO) || (here < T::ZERO && after > T::ZERO);
            if crosses && self.len <= index {
                let weights = cut_side([current.weights, next.weights], here, after);
                self.push(weights, current.planes & next.planes | bit);
            }
            (current, before, here) = (next, here, after);
        }

        // What only touches the plane has no area.
        if any_outside && !any_inside {
            self.len = 0;
            if pinned {
                self.push(first.weights, first.planes | bit);
                self.push(last.weights, last.planes | bit);
            }
        }
    }

    #[inline]
    fn push(&mut self, weights: T::Vector, planes: u32) {
        self.corners[self.len] = PathCorner { weights, planes };
        self.len += 1;
    }
}

/// Where a plane cuts a side whose ends have the distances `here` and `after`.
///
/// It starts from the nearer end. The other end's share is then the small one, and keeps its precision.
#[inline(always)]
fn cut_side<T: Float>([current, next]: [T::Vector; 2], here: T, after: T) -> T::Vector {
    let (near, far, share) = if here.abs() <= after.abs() {
        (current, next, crossing_share(here, after))
    } else {
        (next, current, crossing_share(after, here))
    };
    sum(
        product(near, T::Vector::splat(T::ONE - share)),
        product(far, T::Vector::splat(share)),
    )
}
