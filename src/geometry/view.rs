//! Space as it is seen along a direction.

use glam::{DVec2, DVec3};

/// Three axes at right angles, and right-handed. Along x, y or z, nothing here rounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    /// Rightwards and upwards on the page.
    pub across: [DVec3; 2],
    /// Towards the viewer.
    pub along: DVec3,
}

impl View {
    /// `along` is a unit vector. The page has y upwards if that is nearest to the z axis, and otherwise z.
    pub fn along(along: DVec3) -> Self {
        let up = match along.abs().max_position() {
            2 => DVec3::Y,
            _ => DVec3::Z,
        };
        let right = up.cross(along).normalize_or_zero();
        let across = [right, along.cross(right)];
        Self { across, along }
    }

    /// Whether it looks along x, y or z.
    pub fn is_aligned(&self) -> bool {
        self.along.cmpne(DVec3::ZERO).bitmask().is_power_of_two()
    }

    #[inline]
    pub fn flat(&self, point: DVec3) -> DVec2 {
        // Adding zero turns −0 into 0.
        DVec2::new(self.across[0].dot(point), self.across[1].dot(point)) + 0.0
    }

    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        self.along.dot(point)
    }

    #[inline]
    pub fn point(&self, flat: DVec2, height: f64) -> DVec3 {
        self.across[0] * flat.x + self.across[1] * flat.y + self.along * height + 0.0
    }

    /// The box around a box, on the page.
    pub fn flat_box(&self, [low, high]: [DVec3; 2]) -> [DVec2; 2] {
        let range = |axis: DVec3| {
            let (first, second) = (axis * low, axis * high);
            [first.min(second), first.max(second)].map(|terms| terms.element_sum() + 0.0)
        };
        let [x, y] = self.across.map(range);
        [0, 1].map(|end| DVec2::new(x[end], y[end]))
    }
}
