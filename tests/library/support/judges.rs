//! Measurements of a result, and the checks that many tests make of one.

use std::collections::BTreeMap;

use outcode::glam::{DVec3, Vec3};
use outcode::samples::Sample;
use outcode::verify::{Candidate, verify};
use outcode::{Clipped, Clipper, Keep, Mesh, Solid, Volume};

use super::manifold::is_manifold;

/// Each primitive's source and corners, which does not depend on how vertices are numbered.
pub fn expanded<const D: usize>(clipped: &Clipped<D>) -> Vec<(u32, Vec<[f32; D]>)> {
    let primitives = clipped.indices().chunks(clipped.primitive().corners());
    let corners = |indices: &[u32]| {
        indices
            .iter()
            .map(|&vertex| clipped.positions()[vertex as usize])
            .collect()
    };
    clipped
        .sources()
        .iter()
        .copied()
        .zip(primitives.map(corners))
        .collect()
}

/// The edges that are not walked equally often in both directions.
pub fn open_edges<K: Ord + Copy>(triangles: impl IntoIterator<Item = [K; 3]>) -> Vec<[K; 2]> {
    let mut balance = BTreeMap::<[K; 2], i32>::new();
    for [a, b, c] in triangles {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry([from.min(to), from.max(to)]).or_default() += from.cmp(&to) as i32;
        }
    }
    balance
        .into_iter()
        .filter(|&(_, balance)| balance != 0)
        .map(|(edge, _)| edge)
        .collect()
}

/// Triangles by the bits of their corners, for joining by position.
pub fn by_position(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Vec<[[u32; 3]; 3]> {
    let bits =
        |vertex: u32| positions[vertex as usize].map(|coordinate| (coordinate + 0.0).to_bits());
    triangles
        .iter()
        .map(|triangle| triangle.map(bits))
        .collect()
}

/// The area of some triangles, and the volume that they enclose.
pub fn area_and_volume(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> (f64, f64) {
    triangles
        .iter()
        .fold((0.0, 0.0), |(area, volume), triangle| {
            let [a, b, c] =
                triangle.map(|vertex| DVec3::from(Vec3::from(positions[vertex as usize])));
            (
                area + (b - a).cross(c - a).length() / 2.0,
                volume + a.dot(b.cross(c)) / 6.0,
            )
        })
}

/// Clips, and holds the result against the reference and the promises made of every result.
#[track_caller]
pub fn checked_clip<const D: usize>(
    clipper: &Clipper,
    mesh: &Mesh<'_, D>,
    volume: &Volume,
    keep: Keep,
) -> Clipped<D> {
    let clipped = clipper.clip(mesh, volume, keep).unwrap();
    let found = verify(mesh, volume, keep, &Candidate::from(&clipped)).unwrap();
    assert!(found.passed(), "{clipper:?}, {keep:?}, {volume:?}: {found}");

    assert!(clipped.sources().is_sorted());
    let mut used = vec![false; clipped.positions().len()];
    clipped
        .indices()
        .iter()
        .for_each(|&vertex| used[vertex as usize] = true);
    assert!(!used.contains(&false), "an unused vertex");
    let counts = clipped.counts();
    assert_eq!(
        counts.accepted + counts.rejected + counts.cut + counts.dropped,
        mesh.len() as u64
    );
    clipped
}

#[track_caller]
pub fn assert_verified(input: &Sample, volume: &Volume, keep: Keep, solid: &Solid) {
    let found = verify(&input.mesh(), volume, keep, &solid.into()).unwrap();
    assert!(found.passed(), "{keep:?}, {volume:?}: {found}");
}

#[track_caller]
pub fn manifold(solid: &Solid, case: &str) -> Sample {
    let (positions, triangles) = solid.to_triangles();
    assert!(is_manifold(&triangles), "{case}: not a closed manifold");
    assert_eq!(
        (solid.caps().unclosed(), solid.caps().bridged()),
        (0, 0),
        "{case}"
    );
    Sample {
        positions,
        triangles,
    }
}
