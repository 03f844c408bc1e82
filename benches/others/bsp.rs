//! The BSP tree beside `plane-split`.

use criterion::{Criterion, SamplingMode};
use outcode::glam::Vec3;
use outcode::{Bsp, BspOptions, Indices, Mesh, Order, Viewer};

/// `plane-split` takes quadrilaterals: its own test scene is three stacks of squares that all cross.
pub fn bench(criterion: &mut Criterion) {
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
