//! Capped cuts of the torus by a footprint, which the peers do as booleans.

use std::f64::consts::TAU;
use std::path::Path;

use outcode::glam::{DVec2, DVec3};
use outcode::planar::geo_types::Polygon;
use outcode::{Clipper, Footprint, Job, Part, Primitive, Source, Volume};

use super::export::export;
use super::scenes::{Scene, measure, torus};

/// A name, a number of corners, and each corner's distance from the axis, given its number and its angle.
pub type Outline = (&'static str, u32, fn(u32, f64) -> f64);

/// The torus's tube runs from 0.6 to 1.4.
pub const OUTLINES: [Outline; 2] = [
    ("torus-star", 100, |corner, _| {
        [1.2, 0.8][corner as usize % 2]
    }),
    ("torus-smooth", 10_000, |_, angle| {
        1.0 + 0.2 * (7.0 * angle).sin()
    }),
];

pub struct Stamp {
    scene: Scene,
    corners: Vec<[f64; 2]>,
}

impl Stamp {
    /// Its result is checked, and handed to the peers.
    pub fn new((name, count, radius): Outline) -> Self {
        let corner = |corner: u32| {
            let angle = TAU * (f64::from(corner) + 0.37) / f64::from(count);
            let point = radius(corner, angle) * DVec2::from_angle(angle);
            point.as_vec2().as_dvec2().into()
        };
        let stamp = Self {
            scene: torus(vec![Volume::new([]).unwrap()]),
            corners: (0..count).map(corner).collect(),
        };
        let (source, part) = (Source::from(stamp.scene.mesh()), stamp.cut(&Clipper::cpu()));
        let found = &stamp.job().verify(&source, &part).unwrap()[0];
        assert!(found.passed(), "{found}");
        if let Some(folder) = std::env::var_os("OUTCODE_EXPORT_SCENES") {
            let (folder, solid) = (
                Path::new(&folder).join(name),
                &part.into_arrays(&source).unwrap()[0],
            );
            let area = measure(Primitive::Triangles, &solid.positions, &solid.indices);
            export(&folder, &stamp.scene, &[area]).unwrap();
            std::fs::write(
                folder.join("outline.f64"),
                bytemuck::cast_slice(&stamp.corners),
            )
            .unwrap();
        }
        stamp
    }

    fn job(&self) -> Job {
        let polygon = Polygon::new(self.corners.clone().into(), Vec::new());
        Job::new(Footprint::new(polygon, DVec3::Z).unwrap()).capped()
    }

    /// From the bare corners, and into fresh memory.
    pub fn cut(&self, clipper: &Clipper) -> Part {
        let mut parts = clipper.run(&self.scene.mesh().into(), &self.job());
        parts.next().unwrap().unwrap()
    }
}
