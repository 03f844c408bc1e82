//! Which planes a point is outside of.

use std::ops::{BitAnd, BitOr};

/// One bit for each plane of a volume, set where a point is outside that plane.
///
/// A primitive is wholly inside if the OR of its corners' outcodes is inside, and wholly outside
/// if their AND is not. Otherwise only a cut can tell.
///
/// ```
/// use outcode::Volume;
///
/// let cube = Volume::from_box([-1.0; 3], [1.0; 3])?;
/// let left = cube.outcode([-2.0, 0.0, 0.0]).unwrap();
/// let left_and_above = cube.outcode([-3.0, 2.0, 0.0]).unwrap();
/// assert_eq!(left_and_above.bits(), 0b1001);
/// assert!(!(left & left_and_above).is_inside());
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outcode(pub(crate) u32);

impl Outcode {
    /// Bit `k` stands for the volume's plane `k`.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// Whether no bit is set.
    pub fn is_inside(self) -> bool {
        self.0 == 0
    }
}

impl BitAnd for Outcode {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Outcode {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
