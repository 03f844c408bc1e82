//! The textbook line clippers beside brute force.

use std::hint::black_box;

use criterion::{Criterion, SamplingMode};
use outcode::glam::{DVec2, dvec4};
use outcode::reference;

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

pub fn bench(criterion: &mut Criterion) {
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
