//! A closed surface stays closed: its two sides meet, bit for bit, and neither has a crack.

use fastrand::Rng;
use outcode::glam::{DVec4, Vec3};
use outcode::{Clipper, Indices, Keep, Mesh, Volume};

use crate::support::*;

/// Flattens a surface onto each plane that it comes near, leaving rounding noise on both sides.
fn graze(sample: &mut Sample, volume: &Volume) {
    for plane in volume.planes() {
        let normal = DVec4::from(plane.coefficients()).truncate();
        for position in &mut sample.positions {
            let distance = plane.evaluate(Vec3::from(*position));
            if distance.abs() < 0.2 {
                *position = (Vec3::from(*position).as_dvec3() - distance * normal)
                    .as_vec3()
                    .into();
            }
        }
    }
}

fn cases() -> impl Iterator<Item = (Sample, Volume)> {
    (0..24).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let mut torus = lumpy_torus(&mut random, [6, 14, 32][seed as usize % 3]);
        let volume = random_volume(&mut random, [1, 3, 6, 20][seed as usize / 6], 0.6);
        if seed % 2 == 0 {
            graze(&mut torus, &volume);
        }
        (torus, volume)
    })
}

fn assert_sides_meet(clipper: &Clipper, mesh: &Mesh<'_>, volume: &Volume) {
    let sides = SIDES.map(|keep| checked_clip(clipper, mesh, volume, keep));
    let both = sides
        .iter()
        .flat_map(|side| by_position(side.positions(), side.triangles()));
    assert_eq!(open_edges(both).len(), 0, "{clipper:?}, {volume:?}");
}

#[test]
fn the_two_sides_make_a_closed_surface_again() {
    for (torus, volume) in cases() {
        for clipper in engines() {
            assert_sides_meet(&clipper, &torus.mesh(), &volume);
            assert_sides_meet(
                &clipper,
                &Mesh::triangles(&torus.corners(), Indices::SOUP).unwrap(),
                &volume,
            );
        }
    }
}

#[test]
fn a_lattice_surface_closes_through_vertices_edges_and_faces() {
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let mut torus = outcode::samples::torus(12, 6);
        torus.positions.fill_with(|| lattice_point(&mut random, 2));
        let slanted = Volume::new([
            plane(1.0, 1.0, 0.0, 1.0),
            plane(0.0, -1.0, 1.0, 0.0),
            plane(-1.0, 0.0, 0.0, 1.0),
        ])
        .unwrap();
        for clipper in engines() {
            assert_sides_meet(&clipper, &torus.mesh(), &cube(1.0));
            assert_sides_meet(&clipper, &torus.mesh(), &slanted);
        }
    }
}

#[test]
fn edges_are_open_by_index_only_on_the_walls() {
    for (torus, volume) in cases() {
        for (clipper, keep) in engines_and_sides() {
            let clipped = checked_clip(&clipper, &torus.mesh(), &volume, keep);
            assert!(
                clipped
                    .triangles()
                    .iter()
                    .all(|[a, b, c]| a != b && b != c && c != a)
            );
            for edge in open_edges(clipped.triangles().iter().copied()) {
                let ends = edge.map(|vertex| Vec3::from(clipped.positions()[vertex as usize]));
                let on = |plane: &outcode::Plane| {
                    ends.iter().all(|&end| plane.evaluate(end).abs() < 1e-5)
                };
                assert!(
                    volume.planes().iter().any(on),
                    "{clipper:?}, {keep:?}: a crack along {ends:?}"
                );
            }
        }
    }
}

#[test]
fn a_shared_edge_has_one_vertex_for_its_cut() {
    let corners = [
        [-1.0, 0.0, 0.0],
        [2.0, 0.1, 0.0],
        [1.0, 1.0, 0.0],
        [1.0, -1.0, 0.3],
    ];
    let mesh = Mesh::triangles(&corners, &[[0u32, 1, 2], [1, 0, 3]]).unwrap();
    for clipper in all_engines() {
        let clipped = checked_clip(
            &clipper,
            &mesh,
            &plane(0.9, 0.1, 0.2, 0.0).into(),
            Keep::Inside,
        );
        assert_eq!(clipped.blends().len(), 3);
    }
}
