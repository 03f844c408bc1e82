//! The check's meshes and volumes. They must have the same bits on every system, so they use no sine
//! and no other crate's random numbers.

use glam::{DVec2, DVec3, Vec3};

use crate::error::Result;
use crate::geometry::{Plane, Volume};
use crate::samples::{self, Sample};

/// Steele, Lea and Flood's SplitMix64 (2014).
pub(crate) struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    /// From −1 to 1.
    pub fn number(&mut self) -> f64 {
        f64::from(self.bits().cast_signed()) / f64::from(i32::MAX)
    }

    pub fn point(&mut self) -> DVec3 {
        DVec3::new(self.number(), self.number(), self.number())
    }

    /// Planes that all keep the origin, about `scale` away.
    pub fn volume(&mut self, planes: usize, scale: f64) -> Result<Volume> {
        let plane = |_| {
            let normal = self.point().normalize();
            Plane::through(-normal * scale * (0.8 + 0.2 * self.number()), normal)
        };
        Volume::new((0..planes).map(plane).collect::<Result<Vec<_>>>()?)
    }

    /// Large triangles that share no vertex, with each corner made by `corner`.
    pub fn soup(&mut self, mut corner: impl FnMut(&mut Self) -> DVec3) -> Sample {
        const TRIANGLES: u32 = 1000;
        Sample {
            positions: (0..3 * TRIANGLES)
                .map(|_| corner(self).as_vec3().into())
                .collect(),
            triangles: (0..TRIANGLES)
                .map(|k| [3 * k, 3 * k + 1, 3 * k + 2])
                .collect(),
        }
    }

    /// A closed, bumpy torus that passes near the origin.
    pub fn ring(&mut self) -> Sample {
        self.ring_of(48)
    }

    /// The same, with `side` vertices each way around.
    pub fn ring_of(&mut self, side: u16) -> Sample {
        // Around a diamond, and then out to the unit circle.
        let circle = |step: u16| {
            let wave = |turn: f64| (4.0 * turn.fract() - 2.0).abs() - 1.0;
            let turn = f64::from(step) / f64::from(side);
            DVec2::new(wave(turn), wave(turn + 0.75)).normalize()
        };
        let mut ring = samples::torus(side, side);
        for (position, vertex) in ring.positions.iter_mut().zip(0..) {
            let (around, across) = (circle(vertex / side), 0.4 * circle(vertex % side));
            let smooth = (around * (1.0 + across.x) - 0.5).extend(across.y);
            *position = (smooth + 0.005 * self.point()).as_vec3().into();
        }
        ring
    }

    /// Operands for the arithmetic probe: of every size that does not overflow, and with few enough
    /// bits that many results are ties, or cancel.
    pub fn trials(&mut self) -> Vec<[f32; 4]> {
        let trial = |_| {
            let (exponent, unused_bits) = (2 + self.bits() % 184, self.bits() % 16);
            let [a, b] = [(); 2].map(|()| {
                let sign_and_significand = self.bits() >> unused_bits << unused_bits & 0x807f_ffff;
                f32::from_bits(sign_and_significand | (exponent + self.bits() % 4) << 23)
            });
            let b = if self.bits().is_multiple_of(4) {
                self.number() as f32 + 2.0
            } else {
                b
            };
            [a, b, a * b * self.number() as f32, 0.0]
        };
        (0..1 << 16).map(trial).collect()
    }
}

/// Flattens a surface onto each plane that it comes near, which leaves its sides to rounding.
pub(super) fn graze(sample: &mut Sample, volume: &Volume) {
    for plane in volume.planes() {
        for position in &mut sample.positions {
            let point = Vec3::from(*position).as_dvec3();
            let distance = plane.evaluate(point);
            if distance.abs() < 0.1 {
                *position = (point - distance * plane.vector().truncate())
                    .as_vec3()
                    .into();
            }
        }
    }
}
