//! Generated meshes, so that a first run needs no file. Each is about three units across, with z up.

use std::f64::consts::TAU;

use outcode::glam::{DVec3, dvec3};

pub struct Sample {
    pub positions: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

type Maker = fn() -> Sample;

pub const ALL: [(&str, Maker); 3] = [
    ("knot", || knot(640, 40)),
    ("torus", || torus(192, 96)),
    ("terrain", || terrain(200)),
];

/// Radii 1 and 0.4, around the z axis at a height of 0.5: closed, and facing outwards.
pub fn torus(around: u32, across: u32) -> Sample {
    grid([around, across], Edges::Joined, |u, v| {
        let (radius, height) = (1.0 + 0.4 * (TAU * v).cos(), 0.5 + 0.4 * (TAU * v).sin());
        dvec3(radius * (TAU * u).cos(), radius * (TAU * u).sin(), height)
    })
}

/// A tube along a trefoil: closed, and facing outwards.
pub fn knot(along: u32, across: u32) -> Sample {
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
pub fn terrain(side: u32) -> Sample {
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
fn grid([rows, columns]: [u32; 2], edges: Edges, surface: impl Fn(f64, f64) -> DVec3) -> Sample {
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
