//! Bounds and many volumes change the cost of a clip, and nothing else.

use fastrand::Rng;
use outcode::glam::Vec3;
use outcode::{Clipper, Error, Keep, Mesh, Primitive, Volume};

use crate::support::*;

#[test]
fn a_prepared_mesh_gives_the_same_result() {
    let mut random = Rng::with_seed(1);
    // Three levels of boxes.
    let mut torus = lumpy_torus(&mut random, 190);
    torus.positions[777] = [f32::NAN; 3];
    let mut volumes = small_boxes(&mut random, &torus, 3);
    volumes.extend([
        cube(9.0),
        cube(0.0),
        cube(0.7),
        random_volume(&mut random, 1, 0.5),
        random_volume(&mut random, 32, 1.0),
    ]);
    for primitive in [Primitive::Triangles, Primitive::Lines, Primitive::Points] {
        let plain = Mesh::new(primitive, &torus.positions, &torus.triangles).unwrap();
        let prepared = plain.clone().prepared();
        for volume in &volumes {
            let [with, without] =
                [&prepared, &plain].map(|mesh| Clipper::cpu().split(mesh, volume).unwrap());
            assert!(with == without, "{primitive:?}, {volume:?}");
        }
    }
}

#[test]
fn many_volumes_give_what_each_gives_alone() {
    let mut random = Rng::with_seed(2);
    let mut torus = lumpy_torus(&mut random, 70);
    torus.positions[5] = [f32::INFINITY; 3];
    let mut volumes = small_boxes(&mut random, &torus, 12);
    volumes.insert(0, Volume::from_box([8.0; 3], [9.0; 3]).unwrap());
    volumes.extend([
        cube(9.0),
        random_volume(&mut random, 9, 1.0),
        volumes[0].clone(),
    ]);
    for clipper in engines() {
        for keep in SIDES {
            let together = clipper.clip_many(&torus.mesh(), &volumes, keep).unwrap();
            let alone = volumes
                .iter()
                .map(|volume| checked_clip(&clipper, &torus.mesh(), volume, keep));
            assert!(together == Vec::from_iter(alone), "{clipper:?}, {keep:?}");
        }
        assert_eq!(
            clipper.clip_many(&torus.mesh(), &[], Keep::Inside).unwrap(),
            []
        );
    }
}

#[test]
fn spatial_order_makes_a_scattered_mesh_compact() {
    let mut random = Rng::with_seed(3);
    let mut torus = lumpy_torus(&mut random, 100);
    random.shuffle(&mut torus.triangles);
    let mut order = torus.mesh().spatial_order();
    let corner =
        |triangle: u32| Vec3::from(torus.positions[torus.triangles[triangle as usize][0] as usize]);
    let walk = |order: &[u32]| {
        order
            .windows(2)
            .map(|pair| corner(pair[0]).distance(corner(pair[1])))
            .sum::<f32>()
    };
    let sorted_walk = walk(&order);
    order.sort_unstable();
    assert!(order.iter().copied().eq(0..torus.triangles.len() as u32));
    assert!(sorted_walk < walk(&order) / 20.0);
}

/// Large enough to be sorted, with a short last cluster, a stray vertex and one that is not finite.
fn scattered(random: &mut Rng, side: u16) -> Sample {
    let mut torus = lumpy_torus(random, side);
    random.shuffle(&mut torus.triangles);
    torus
        .triangles
        .truncate(torus.triangles.len() / 192 * 192 - 6);
    (torus.positions[5], torus.positions[900]) = ([f32::NAN; 3], [1e9, 0.0, 0.0]);
    torus
}

#[test]
fn a_scattered_mesh_gives_the_same_result_once_prepared() {
    let mut random = Rng::with_seed(4);
    let torus = scattered(&mut random, 150);
    let mut volumes = small_boxes(&mut random, &torus, 6);
    volumes.extend([
        cube(9.0),
        cube(0.0),
        cube(0.7),
        random_volume(&mut random, 9, 1.0),
    ]);
    for primitive in [Primitive::Triangles, Primitive::Lines, Primitive::Points] {
        let plain = Mesh::new(primitive, &torus.positions, &torus.triangles).unwrap();
        for keep in SIDES {
            let alone = Vec::from_iter(
                volumes
                    .iter()
                    .map(|volume| Clipper::cpu().clip(&plain, volume, keep).unwrap()),
            );
            for clipper in engines() {
                let together = clipper.clip_many(&plain, &volumes, keep).unwrap();
                assert!(together == alone, "{primitive:?}, {clipper:?}, {keep:?}");
            }
        }
    }
}

#[test]
fn a_scattered_solid_gets_the_same_caps_once_prepared() {
    let mut torus = outcode::samples::torus(96, 64);
    Rng::with_seed(5).shuffle(&mut torus.triangles);
    // One wall passes through a ring of vertices.
    let volume = Volume::from_box([-0.9, 0.0, 0.0], [1.1, 2.0, 0.7]).unwrap();
    let [with, without] = [torus.mesh().prepared(), torus.mesh()]
        .map(|mesh| Clipper::cpu().split_solid(&mesh, &volume).unwrap());
    assert!(with == without && !with.0.caps().triangles().is_empty());
}

#[test]
fn a_scattered_mesh_names_its_first_bad_index() {
    let mut torus = scattered(&mut Rng::with_seed(6), 70);
    for triangle in [3000, 123, 4000] {
        torus.triangles[triangle][triangle % 3] = u32::MAX - triangle as u32;
    }
    let result = Clipper::cpu().clip(&torus.mesh().prepared(), &cube(0.0), Keep::Inside);
    assert!(
        matches!(result, Err(Error::BadIndex { primitive: 123, .. })),
        "{result:?}"
    );
}
