//! 2D polygons beside Clipper2. `benches/compare` adds GEOS.

use std::cell::LazyCell;

use criterion::{Criterion, SamplingMode};
use outcode::glam::DVec2;
use outcode::planar::geo_types::{Geometry, LineString, Polygon, Rect};
use outcode::planar::{Options, Window};

fn star(random: &mut fastrand::Rng, centre: DVec2, corners: usize, radii: [f64; 2]) -> LineString {
    let corner = |k: usize| {
        let direction = DVec2::from_angle(k as f64 / corners as f64 * std::f64::consts::TAU);
        (centre + direction * (radii[0] + random.f64() * (radii[1] - radii[0]))).to_array()
    };
    (0..corners).map(corner).collect()
}

fn area(ring: &LineString) -> f64 {
    ring.lines().map(|line| line.determinant() / 2.0).sum()
}

fn kept_area(window: &Window, features: &[Geometry], options: Options) -> f64 {
    let of_feature = |feature| match feature {
        Ok(Geometry::MultiPolygon(pieces)) => pieces
            .iter()
            .map(|piece| area(piece.exterior()))
            .sum::<f64>(),
        other => panic!("{other:?}"),
    };
    window
        .clip_all(features, options)
        .into_iter()
        .map(of_feature)
        .sum()
}

pub fn bench(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let window = Window::rect(Rect::new((-1.0, -1.0), (1.0, 1.0))).unwrap();
    let small_star = |_| {
        let centre = [(); 2].map(|()| 2.6 * random.f64() - 1.3).into();
        star(&mut random, centre, 16, [0.03, 0.1])
    };
    let stars = Vec::from_iter((0..100_000).map(small_star));
    let [large, huge] = [100_000, 1_000_000]
        .map(|corners| vec![star(&mut random, DVec2::ZERO, corners, [0.9, 1.3])]);

    for (name, rings) in [("stars", stars), ("star-100k", large), ("star-1m", huge)] {
        let features = Vec::from_iter(
            rings
                .iter()
                .map(|ring| Polygon::new(ring.clone(), Vec::new()).into()),
        );
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        // Clipper2 gets its own integers beforehand, and is asked for one polygon at a time.
        use clipper2_rust::{Point64, Rect64, rect_clip_64};
        const SCALE: f64 = 1e8;
        let on_grid = |ring: &LineString| {
            vec![Vec::from_iter(ring.coords().map(|corner| {
                Point64::new((corner.x * SCALE) as i64, (corner.y * SCALE) as i64)
            }))]
        };
        let (paths, side) = (Vec::from_iter(rings.iter().map(on_grid)), SCALE as i64);
        let clip_all = || {
            Vec::from_iter(
                paths
                    .iter()
                    .map(|path| rect_clip_64(&Rect64::new(-side, -side, side, side), path)),
            )
        };
        let theirs = LazyCell::new(|| {
            clip_all()
                .iter()
                .flatten()
                .map(clipper2_rust::area)
                .sum::<f64>()
                / SCALE
                / SCALE
        });
        let one_thread = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .unwrap();
        for (case, options) in [
            ("checked", Options::new()),
            ("assume-simple", Options::new().assume_simple()),
        ] {
            let check = LazyCell::new(|| {
                assert!((kept_area(&window, &features, options) / *theirs - 1.0).abs() < 1e-4)
            });
            group.bench_function(case, |bencher| {
                LazyCell::force(&check);
                bencher.iter(|| window.clip_all(&features, options))
            });
        }
        if name != "stars" {
            continue;
        }
        group.bench_function("one-thread", |bencher| {
            bencher.iter(|| one_thread.install(|| window.clip_all(&features, Options::new())))
        });
        group.bench_function("clipper2", |bencher| bencher.iter(clip_all));

        if let Some(folder) = std::env::var_os("OUTCODE_EXPORT_SCENES") {
            let numbers = rings
                .iter()
                .flatten()
                .flat_map(|corner| [corner.x, corner.y])
                .chain([*theirs]);
            std::fs::create_dir_all(&folder).unwrap();
            std::fs::write(
                std::path::Path::new(&folder).join("stars.f64"),
                Vec::from_iter(numbers.flat_map(f64::to_le_bytes)),
            )
            .unwrap();
        }
    }
}
