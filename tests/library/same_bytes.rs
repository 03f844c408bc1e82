//! The shaders and the native engine give the same bytes.

use fastrand::Rng;
use outcode::check::DeviceCheck;
use outcode::{Mesh, Pick, Polygons, Primitive, Volume};

use crate::support::*;

#[test]
fn this_adapter_gives_the_pinned_bytes() {
    let check = DeviceCheck::run(gpu()).unwrap();
    assert!(check.passed(), "{check}");
}

/// `Debug` prints a float so that it reads back the same, and tells −0 from 0.
#[track_caller]
fn assert_same<T: std::fmt::Debug>(seed: u64, job: impl Fn(&outcode::Clipper) -> T) {
    let [cpu, gpu] = engines().map(|clipper| format!("{:?}", job(&clipper)));
    assert!(cpu == gpu, "seed {seed}");
}

#[test]
fn both_engines_agree_at_any_scale_and_on_any_lattice() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let scale = 2f32.powi(random.i32(-130..120));
        let mut torus = lumpy_torus(&mut random, 24);
        for position in &mut torus.positions {
            let unscaled = match seed % 3 {
                0 => *position,
                1 => point(&mut random, 2.0),
                _ => lattice_point(&mut random, 2),
            };
            *position = unscaled.map(|coordinate| coordinate * scale);
        }
        let planes = [1, 2, 6, 7, 32][seed as usize % 5];
        let lattice_plane = |_| {
            let [a, b, c] = lattice_point(&mut random, 1).map(f64::from);
            plane(a, b, c, f64::from(scale))
        };
        let volume = match seed % 2 {
            0 => Volume::new((0..planes).map(lattice_plane)).unwrap(),
            _ => random_volume(&mut random, planes, scale.into()),
        };

        let lines = Mesh::new(Primitive::Lines, &torus.positions, &torus.triangles).unwrap();
        let starts = Vec::from_iter((0..=torus.positions.len() as u32).step_by(6));
        let polygons = Polygons::new(&torus.positions, &starts).unwrap();
        assert_same(seed, |clipper| {
            clipper.split(&torus.mesh(), &volume).unwrap()
        });
        assert_same(seed, |clipper| {
            clipper.split(&torus.mesh().prepared(), &volume).unwrap()
        });
        assert_same(seed, |clipper| clipper.split(&lines, &volume).unwrap());
        assert_same(seed, |clipper| {
            clipper.pick(&torus.mesh(), &volume, Pick::Meeting).unwrap()
        });
        assert_same(seed, |clipper| {
            clipper.clip_polygons(&polygons, &volume).unwrap()
        });
    }
}
