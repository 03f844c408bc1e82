//! Generated meshes, so that a first run needs no file. Each is about three units across, with z up.
//!
//! Each is a grid, and takes the number of vertices along its sides. Fewer than three count as three.
//!
//! ```
//! use outcode::{Clipper, Keep, Plane, samples};
//!
//! let torus = samples::torus(48, 24);
//! let right = Plane::new(1.0, 0.0, 0.0, -0.1)?.into();
//! assert_eq!(Clipper::cpu().section(&torus.mesh(), &right)?.len(), 2);
//! # Ok::<(), outcode::Error>(())
//! ```

use std::f64::consts::TAU;

use glam::{DVec3, dvec3};

use crate::geometry::{IndexData, Mesh, MeshData, PositionData, Primitive};

/// A mesh of triangles that owns its data.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample {
    /// Every vertex.
    pub positions: Vec<[f32; 3]>,
    /// The corners of each triangle, anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Sample {
    /// The sample as the input of a clip.
    pub fn mesh(&self) -> Mesh<'_> {
        let points = PositionData::tight(self.positions.as_flattened(), 3);
        let indices = IndexData::U32(self.triangles.as_flattened());
        Mesh(MeshData::new(Primitive::Triangles, points, indices))
    }
}

type Maker = fn() -> Sample;

const ALL: [(&str, Maker); 3] = [
    ("knot", || knot(640, 40)),
    ("torus", || torus(192, 96)),
    ("terrain", || terrain(200)),
];

/// The names that [`named`] knows.
pub fn names() -> impl Iterator<Item = &'static str> {
    ALL.into_iter().map(|(name, _)| name)
}

/// The mesh that the command calls `sample:NAME`.
pub fn named(name: &str) -> Option<Sample> {
    let (_, make) = ALL.into_iter().find(|&(known, _)| known == name)?;
    Some(make())
}

/// Radii 1 and 0.4, around the z axis at a height of 0.5: closed, and facing outwards.
pub fn torus(around: u16, across: u16) -> Sample {
    grid([around, across], Edges::Joined, |u, v| {
        let (radius, height) = (1.0 + 0.4 * (TAU * v).cos(), 0.5 + 0.4 * (TAU * v).sin());
        dvec3(radius * (TAU * u).cos(), radius * (TAU * u).sin(), height)
    })
}

/// A tube along a trefoil: closed, and facing outwards.
pub fn knot(along: u16, across: u16) -> Sample {
    let spine = |u: f64| {
        let (turn, wave) = (2.0 * TAU * u, 3.0 * TAU * u);
        let radius = 1.0 + 0.45 * wave.cos();
        dvec3(radius * turn.cos(), radius * turn.sin(), 0.5 * wave.sin())
    };
    grid([along, across], Edges::Joined, |u, v| {
        let forwards = (spine(u + 1e-4) - spine(u - 1e-4)).normalize();
        let sideways = forwards.cross(DVec3::Z).normalize();
        let upwards = sideways.cross(forwards);
        spine(u) + 0.25 * ((TAU * v).cos() * sideways + (TAU * v).sin() * upwards)
    })
}

/// Rolling hills: an open sheet that faces up.
pub fn terrain(side: u16) -> Sample {
    grid([side, side], Edges::Open, |u, v| {
        let (x, y) = (3.0 * u - 1.5, 3.0 * v - 1.5);
        let octave = |octave: i32| {
            // Each is twice as fine and half as high as the last, and turned so that none line up.
            let (frequency, (sin, cos)) =
                (2f64.powi(octave + 1), (2.4 * f64::from(octave)).sin_cos());
            let (a, b) = (
                frequency * (cos * x + sin * y),
                frequency * (cos * y - sin * x),
            );
            0.6 * (a + f64::from(octave)).sin() * b.cos() / frequency
        };
        dvec3(x, y, (0..5).map(octave).sum())
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Edges {
    Joined,
    Open,
}

/// A surface over the unit square, with two triangles for each cell.
fn grid(size: [u16; 2], edges: Edges, surface: impl Fn(f64, f64) -> DVec3) -> Sample {
    let [rows, columns] = size.map(|count| u32::from(count.max(3)));
    let cells = |count: u32| count - u32::from(edges == Edges::Open);
    let pairs = |rows, columns| {
        (0..rows).flat_map(move |row| (0..columns).map(move |column| (row, column)))
    };
    let position = |(row, column)| {
        let (u, v) = (
            f64::from(row) / f64::from(cells(rows)),
            f64::from(column) / f64::from(cells(columns)),
        );
        surface(u, v).as_vec3().to_array()
    };
    let cell = |(row, column): (u32, u32)| {
        let corner =
            |down: u32, right: u32| (row + down) % rows * columns + (column + right) % columns;
        [
            [corner(0, 0), corner(1, 0), corner(1, 1)],
            [corner(0, 0), corner(1, 1), corner(0, 1)],
        ]
    };
    Sample {
        positions: pairs(rows, columns).map(position).collect(),
        triangles: pairs(cells(rows), cells(columns)).flat_map(cell).collect(),
    }
}
