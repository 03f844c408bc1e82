//! Cuts by a value at each vertex.

use fastrand::Rng;
use outcode::gpu::DeviceMesh;
use outcode::wgpu::IndexFormat;
use outcode::{Clipper, Error, Keep, Primitive};

use crate::support::*;

#[test]
fn a_planes_distances_cut_as_the_plane_does() {
    let torus = lumpy_torus(&mut Rng::with_seed(1), 40);
    let values = Vec::from_iter(
        torus
            .positions
            .iter()
            .map(|[x, y, z]| 0.5 * x - y + 0.25 * z + 0.125),
    );
    for (clipper, keep) in engines_and_sides() {
        let by_plane = clipper
            .clip(&torus.mesh(), &plane(0.5, -1.0, 0.25, 0.125).into(), keep)
            .unwrap();
        let by_value = clipper
            .clip_by_values(&torus.mesh(), &values, keep)
            .unwrap();
        assert_eq!(
            (by_value.indices(), by_value.counts()),
            (by_plane.indices(), by_plane.counts())
        );
        let mut coordinates = by_value
            .positions()
            .as_flattened()
            .iter()
            .zip(by_plane.positions().as_flattened());
        assert!(coordinates.all(|(a, b)| (a - b).abs() < 1e-5));
    }
}

#[test]
fn any_values_leave_two_sides_that_close_again_and_agree_on_both_engines() {
    let mut random = Rng::with_seed(2);
    let torus = lumpy_torus(&mut random, 30);
    // A third are exactly zero.
    let values = Vec::from_iter(
        torus
            .positions
            .iter()
            .map(|_| f32::from(random.i8(-1..=1)) * (0.1 + random.f32())),
    );
    let [(inside, outside), on_gpu] =
        engines().map(|clipper| clipper.split_by_values(&torus.mesh(), &values).unwrap());
    assert!(on_gpu.0 == inside && on_gpu.1 == outside);
    let sides = [&inside, &outside].map(|side| by_position(side.positions(), side.triangles()));
    assert!(open_edges(sides.concat()).is_empty());
    assert!(
        inside
            .interpolate(&values, 1)
            .unwrap()
            .iter()
            .all(|&value| value > -1e-6)
    );
    assert!(
        outside
            .interpolate(&values, 1)
            .unwrap()
            .iter()
            .all(|&value| value < 1e-6)
    );
}

#[test]
fn the_device_finds_the_value_anywhere_in_a_vertex() {
    let mut random = Rng::with_seed(3);
    let torus = lumpy_torus(&mut random, 30);
    // A ninth of the first values are infinite.
    let vertices = Vec::from_iter(torus.positions.iter().map(|&[x, y, z]| {
        [
            (random.f32() - 0.5) / f32::from(random.u8(..9)),
            x,
            y,
            z,
            9.0,
            x * y - 0.1,
        ]
    }));
    let mesh =
        DeviceMesh::new(Primitive::Triangles, &upload(gpu(), &vertices), 450).interleaved(6, 1);
    let mesh = prepared(
        gpu(),
        mesh.indexed(
            &upload(gpu(), &torus.triangles),
            IndexFormat::Uint32,
            0..2700,
        ),
    );
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    for (place, keep) in [(0, Keep::Inside), (5, Keep::Outside)] {
        submit(gpu(), |encoder| {
            gpu().clip_by_values(encoder, &mesh, place, keep, &mut output)
        })
        .unwrap();
        let values = Vec::from_iter(vertices.iter().map(|vertex| vertex[place as usize]));
        let expected = Clipper::cpu()
            .clip_by_values(&torus.mesh(), &values, keep)
            .unwrap();
        assert!(
            expected.counts().cut > 20
                && expanded(&output.read(&torus.mesh()).unwrap()[0]) == expanded(&expected)
        );
    }
    let past_the_stride = submit(gpu(), |encoder| {
        gpu().clip_by_values(encoder, &mesh, 6, Keep::Inside, &mut output)
    });
    assert!(matches!(past_the_stride, Err(Error::BadLayout(_))));
}

#[test]
fn missing_values_are_refused_and_bad_ones_counted() {
    let (torus, mut values) = (outcode::samples::torus(4, 4), [1.0; 16]);
    let clip = |values: &[f32]| Clipper::cpu().clip_by_values(&torus.mesh(), values, Keep::Inside);
    assert!(matches!(clip(&values[1..]), Err(Error::BadLayout(_))));
    values[5] = f32::NAN;
    assert_eq!(clip(&values).unwrap().counts().dropped, 6);
}

#[test]
fn an_infinite_value_is_on_its_own_side() {
    let ends = [0.0, 8.0, 0.0, 8.0, 0.0, 8.0].map(|x| [x, 0.0, 0.0]);
    let wires = outcode::Mesh::lines(&ends, outcode::Indices::SOUP).unwrap();
    let values = [
        1.0,
        f32::INFINITY,
        f32::NEG_INFINITY,
        -1.0,
        f32::NEG_INFINITY,
        f32::INFINITY,
    ];
    for clipper in engines() {
        let (inside, outside) = clipper.split_by_values(&wires, &values).unwrap();
        let [start, middle, end] = [0.0, 4.0, 8.0].map(|x| [x, 0.0, 0.0]);
        assert_eq!(
            expanded(&inside),
            [(0, vec![start, end]), (2, vec![middle, end])]
        );
        assert_eq!(
            expanded(&outside),
            [(1, vec![start, end]), (2, vec![start, middle])]
        );
    }
}
