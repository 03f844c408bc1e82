//! 2D polygons beside Clipper2, the textbook line clippers beside brute force, and the BSP tree
//! beside `plane-split`. `benches/compare` adds GEOS.

use std::cell::LazyCell;
use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use outcode::glam::{DVec2, Vec3, dvec4};
use outcode::planar::geo_types::{Geometry, LineString, Polygon, Rect};
use outcode::planar::{Options, Window};
use outcode::{Bsp, BspOptions, Indices, Mesh, Order, Viewer, reference};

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

fn polygons(criterion: &mut Criterion) {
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

type Segment = [[f64; 2]; 2];
type Clip<'a> = &'a dyn Fn(Segment) -> Option<Segment>;

const SQUARE: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// Intersects the segment with every edge, and keeps the span of what it finds.
fn brute_force(segment: Segment) -> Option<Segment> {
    let [start, end] = segment.map(DVec2::from);
    let crossing = |edge: usize| {
        let (from, side) = (
            DVec2::from(SQUARE[edge]),
            DVec2::from(SQUARE[(edge + 1) % 4]) - DVec2::from(SQUARE[edge]),
        );
        let [t, u] = [side, end - start]
            .map(|other| (from - start).perp_dot(other) / (end - start).perp_dot(side));
        ((0.0..=1.0).contains(&t) && (0.0..=1.0).contains(&u)).then_some(t)
    };
    let inside = [(start, 0.0), (end, 1.0)]
        .map(|(point, t)| (point.abs().max_element() <= 1.0).then_some(t));
    let stops = (0..4).map(crossing).chain(inside).flatten();
    let (enter, leave) = stops.fold((1.0_f64, 0.0_f64), |(enter, leave), t| {
        (enter.min(t), leave.max(t))
    });
    (enter < leave).then(|| [enter, leave].map(|t| start.lerp(end, t).to_array()))
}

fn lines(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(2);
    let mut near =
        |centre: [f64; 2], reach: f64| centre.map(|x| x + reach * (2.0 * random.f64() - 1.0));
    let segment = |_| {
        let start = near([0.0; 2], 2.0);
        [start, near(start, 0.5)]
    };
    let segments: Vec<Segment> = (0..1_000_000).map(segment).collect();
    let planes = [
        dvec4(1., 0., 0., 1.),
        dvec4(-1., 0., 0., 1.),
        dvec4(0., 1., 0., 1.),
        dvec4(0., -1., 0., 1.),
    ];
    let alpha = |segment: Segment| {
        Some(
            reference::alpha_clip(segment.map(|[x, y]| dvec4(x, y, 0.0, 1.0)), &planes)?
                .map(|end| [end.x, end.y]),
        )
    };
    let clippers: [(&str, Clip<'_>); 5] = [
        ("brute-force", &brute_force),
        ("cohen-sutherland", &|segment| {
            reference::cohen_sutherland(segment, [-1.0; 2], [1.0; 2])
        }),
        ("liang-barsky", &|segment| {
            reference::liang_barsky(segment, [-1.0; 2], [1.0; 2])
        }),
        ("cyrus-beck", &|segment| {
            reference::cyrus_beck(segment, &SQUARE)
        }),
        ("alpha", &alpha),
    ];
    let length = |clip: Clip<'_>| -> f64 {
        let kept = segments
            .iter()
            .filter_map(|&segment| clip(black_box(segment)));
        kept.map(|[start, end]| DVec2::from(start).distance(end.into()))
            .sum()
    };
    let mut group = criterion.benchmark_group("segments");
    group.sampling_mode(SamplingMode::Flat);
    for (name, clip) in clippers {
        assert!((length(clip) - length(&brute_force)).abs() < 1e-3);
        group.bench_function(name, |bencher| bencher.iter(|| length(clip)));
    }
}

/// `plane-split` takes quadrilaterals: its own test scene is three stacks of squares that all cross.
fn bsp(criterion: &mut Criterion) {
    let squares = plane_split::make_grid(12);
    let halves = squares
        .iter()
        .flat_map(|square| [0, 1, 2, 0, 2, 3].map(|k| square.points[k].to_f32().to_array()));
    let corners = Vec::from_iter(halves);
    let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap();
    let build_ours = || Bsp::new(&mesh, BspOptions::new()).unwrap();
    let build_theirs = || {
        let mut splitter = plane_split::BspSplitter::new();
        squares
            .iter()
            .for_each(|square| splitter.add(square.clone()));
        splitter
    };
    let (ours, view) = (build_ours(), euclid::vec3(0.3, 0.5, 0.8));
    // Splitting changes no area.
    let triangle = |[a, b, c]: [Vec3; 3]| f64::from((b - a).cross(c - a).length()) / 2.0;
    let quadrilateral = |polygon: &plane_split::Polygon<usize>| {
        let [a, b, c, d] = polygon
            .points
            .map(|point| Vec3::from(point.to_f32().to_array()));
        triangle([a, b, c]) + triangle([a, c, d])
    };
    let (pieces, ordered) = (
        ours.pieces(),
        ours.indices(Viewer::Looking(Vec3::Z), Order::BackToFront),
    );
    let corners =
        |indices: &[u32; 3]| indices.map(|index| Vec3::from(pieces.positions()[index as usize]));
    let whole: f64 = squares.iter().map(quadrilateral).sum();
    let areas: [f64; 2] = [
        ordered
            .as_chunks()
            .0
            .iter()
            .map(corners)
            .map(triangle)
            .sum(),
        build_theirs().sort(view).iter().map(quadrilateral).sum(),
    ];
    assert!(
        areas.iter().all(|area| (area / whole - 1.0).abs() < 1e-4),
        "{areas:?}, and not {whole}"
    );

    let mut group = criterion.benchmark_group("bsp");
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("build", |bencher| bencher.iter(build_ours));
    group.bench_function("build-plane-split", |bencher| bencher.iter(build_theirs));
    let viewer = Viewer::Looking(Vec3::from(view.to_f32().to_array()));
    group.bench_function("order", |bencher| {
        bencher.iter(|| ours.indices(viewer, Order::BackToFront))
    });
    let mut theirs = build_theirs();
    group.bench_function("order-plane-split", |bencher| {
        bencher.iter(|| theirs.sort(view).len())
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = polygons, lines, bsp
}
criterion_main!(benches);
