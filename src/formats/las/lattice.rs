//! The positions that a LAS file can hold: on each axis, a 32-bit count of steps from an offset.

use glam::{DVec3, IVec3};

/// Below this, a double holds every whole number, and the sum of one with a count of steps.
const WHOLE: f64 = (1u64 << 52) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub scale: DVec3,
    pub offset: DVec3,
}

/// The steps of the record that starts these bytes.
#[inline]
pub fn steps(record: &[u8]) -> IVec3 {
    let words = record[..12].as_chunks().0;
    [0, 1, 2].map(|axis| i32::from_le_bytes(words[axis])).into()
}

#[inline]
pub fn set_steps(record: &mut [u8], steps: IVec3) {
    record[..12].copy_from_slice(steps.to_array().map(i32::to_le_bytes).as_flattened());
}

impl Lattice {
    /// Gives the position at some steps.
    ///
    /// In doubles, 230 × 0.01 is a little over 2.3, so that point would be outside a box that ends at 2.3. With the usual
    /// scales this divides instead, which gives the double that is nearest to the decimal, whatever the offset.
    pub fn positions(self) -> impl Fn(DVec3) -> DVec3 + Copy + Sync {
        let per_unit = self.scale.recip().round();
        let divides = per_unit.recip().cmpeq(self.scale);
        let divisor = DVec3::select(divides, per_unit, DVec3::ONE);
        let factor = DVec3::select(divides, DVec3::ONE, self.scale);
        let shift = (self.offset * divisor).round();
        let is_whole =
            divides & (shift / divisor).cmpeq(self.offset) & shift.abs().cmplt(DVec3::splat(WHOLE));
        let shift = DVec3::select(is_whole, shift, DVec3::ZERO);
        let rest = DVec3::select(is_whole, DVec3::ZERO, self.offset);
        move |steps| (steps + shift) / divisor * factor + rest
    }

    /// The steps of the nearest position.
    pub fn nearest(self, position: DVec3) -> IVec3 {
        ((position - self.offset) / self.scale).round().as_ivec3()
    }

    /// The box that has these corners.
    pub fn bounds(self, corners: [IVec3; 2]) -> [DVec3; 2] {
        let [a, b] = corners.map(DVec3::from).map(self.positions());
        [a.min(b), a.max(b)]
    }

    /// What to add to its steps to get those of the same position in `other`, if that has all of its positions.
    pub fn steps_to(self, other: Self) -> Option<DVec3> {
        let steps = ((self.offset - other.offset) / self.scale).round();
        let missed = other.offset + steps * self.scale - self.offset;
        // The two offsets, the scale and that sum have each been rounded.
        let rounding = 4.0 * f64::EPSILON * self.offset.abs().max(other.offset.abs());
        (self.scale == other.scale && missed.abs().cmple(rounding).all()).then_some(steps)
    }
}
