//! Bad input and a failing device give typed errors, and threads do not disturb each other.

use fastrand::Rng;
use outcode::gpu::{Capacity, DeviceMesh, DeviceOutput, OutputOptions};
use outcode::wgpu::{self, IndexFormat};
use outcode::{Clipper, Engine, Error, Indices, Keep, Mesh, Positions, Primitive, Volume};

use crate::support::*;

#[test]
fn a_bad_index_names_the_first_primitive_that_has_one() {
    let mut torus = lumpy_torus(&mut Rng::with_seed(1), 200);
    let count = torus.positions.len();
    torus.triangles[20_123][1] = count as u32;
    torus.triangles[39_000][0] = u32::MAX;
    let is_expected = |error: Error| matches!(error, Error::BadIndex { primitive: 20_123, vertex_count, .. } if vertex_count == count);

    for clipper in all_engines() {
        for mesh in [torus.mesh(), torus.mesh().prepared()] {
            assert!(is_expected(
                clipper.clip(&mesh, &cube(0.1), Keep::Inside).unwrap_err()
            ));
            assert!(is_expected(
                clipper
                    .clip_many(&mesh, &[cube(0.1), cube(9.0)], Keep::Inside)
                    .unwrap_err()
            ));
        }
    }
    assert!(is_expected(
        Clipper::cpu()
            .clip_solid(&torus.mesh(), &cube(0.1), Keep::Inside)
            .unwrap_err()
    ));

    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    let mesh = resident(gpu(), &torus, Primitive::Triangles);
    for mesh in [prepared(gpu(), mesh.clone()), mesh] {
        let pending = submit(gpu(), |encoder| {
            gpu()
                .clip(encoder, &mesh, &cube(9.0), Keep::Inside, &mut output)
                .unwrap();
            output.report(encoder).unwrap()
        });
        assert!(is_expected(pending.wait().unwrap_err()));
        let drawn: Vec<u32> = download(gpu(), output.draws(), 1);
        assert_eq!(drawn[0] as usize, 3 * (torus.triangles.len() - 2));
    }
}

#[test]
fn slices_of_the_wrong_length_are_refused() {
    let corners = [[0.0f32; 3]; 4];
    let clipped = Clipper::cpu()
        .clip(&Mesh::points(&corners).unwrap(), &cube(1.0), Keep::Inside)
        .unwrap();
    for error in [
        Mesh::triangles(&corners, Indices::SOUP).unwrap_err(),
        Mesh::lines(&corners, &[0u32, 1, 2]).unwrap_err(),
        Positions::<3>::interleaved(&[0.0; 10], 5, 3).unwrap_err(),
        Positions::<3>::interleaved(&[0.0; 11], 5, 0).unwrap_err(),
        Positions::<3>::interleaved(&[], 0, 0).unwrap_err(),
        clipped.interpolate(&[0.0; 7], 2).unwrap_err(),
        clipped.interpolate(&[], 0).unwrap_err(),
    ] {
        assert!(matches!(error, Error::BadLayout(_)), "{error}");
    }
}

#[test]
fn a_buffer_with_the_wrong_usage_or_size_records_nothing() {
    let positions = upload(gpu(), &[[0.0f32; 3]; 3]);
    let vertex_only = gpu().device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 36,
        usage: wgpu::BufferUsages::VERTEX,
        mapped_at_creation: false,
    });
    let triangle = DeviceMesh::new(Primitive::Triangles, &positions, 3);
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    // An invalid encoder would panic when it is submitted.
    submit(gpu(), |encoder| {
        assert!(matches!(output.report(encoder), Err(Error::BadLayout(_))));
        for (mesh, cause) in [
            (
                DeviceMesh::new(Primitive::Triangles, &vertex_only, 3),
                "STORAGE",
            ),
            (
                DeviceMesh::new(Primitive::Triangles, &positions, 6),
                "needs 72",
            ),
            (
                DeviceMesh::new(Primitive::Triangles, &positions, 2),
                "whole number",
            ),
            (DeviceMesh::new(Primitive::Points, &positions, 3), "Points"),
            (triangle.clone().interleaved(4, 2), "do not fit"),
            (triangle.clone().interleaved(u32::MAX, 0), "needs"),
            (
                triangle
                    .clone()
                    .indexed(&positions, IndexFormat::Uint32, 3..12),
                "needs 48",
            ),
            (
                triangle
                    .clone()
                    .indexed(output.indices(), IndexFormat::Uint32, 0..3),
                "use two",
            ),
        ] {
            let error = gpu()
                .clip(encoder, &mesh, &cube(1.0), Keep::Inside, &mut output)
                .unwrap_err();
            assert!(
                matches!(&error, Error::BadLayout(text) if text.contains(cause)),
                "{error}"
            );
        }
        let unprepared = gpu().clip_many(
            encoder,
            &triangle,
            &[cube(1.0), cube(2.0)],
            Keep::Inside,
            &mut output,
        );
        assert!(matches!(unprepared, Err(Error::Unsupported(_))));

        gpu()
            .clip(encoder, &triangle, &cube(1.0), Keep::Inside, &mut output)
            .unwrap();
        let no_room = gpu().interpolate(encoder, &mut output, &positions, 3);
        assert!(matches!(no_room, Err(Error::BadLayout(_))));
    });
}

#[test]
fn a_destroyed_buffer_is_an_error() {
    let positions = upload(gpu(), &[[0.0f32; 3]; 3]);
    positions.destroy();
    let mesh = DeviceMesh::new(Primitive::Triangles, &positions, 3);
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    let recorded = submit(gpu(), |encoder| {
        gpu().clip(encoder, &mesh, &cube(1.0), Keep::Inside, &mut output)
    });
    assert!(matches!(recorded, Err(Error::Device(_))), "{recorded:?}");
}

#[test]
fn a_destroyed_device_is_an_error() {
    let (doomed, torus) = (limited_gpu(|_| {}), lumpy_torus(&mut Rng::with_seed(2), 10));
    let (used, unused) = (Clipper::gpu(&doomed), Clipper::gpu(&doomed));
    used.clip(&torus.mesh(), &cube(0.7), Keep::Inside).unwrap();
    let mesh = resident(&doomed, &torus, Primitive::Triangles);
    let mut output = doomed.create_output(roomy(Primitive::Triangles)).unwrap();
    let mut encoder = doomed.device().create_command_encoder(&Default::default());
    doomed
        .clip(&mut encoder, &mesh, &cube(0.7), Keep::Inside, &mut output)
        .unwrap();

    doomed.device().destroy();
    for result in [
        used.clip(&torus.mesh(), &cube(0.7), Keep::Inside).map(drop),
        pollster::block_on(unused.clip_async(&torus.mesh(), &cube(0.7), Keep::Inside)).map(drop),
        doomed.clip(&mut encoder, &mesh, &cube(0.7), Keep::Inside, &mut output),
        output.report(&mut encoder).map(drop),
    ] {
        assert!(matches!(result, Err(Error::Device(_))), "{result:?}");
    }
}

/// An output, and an encoder that holds a clip into it.
fn recorded_clip() -> (DeviceOutput, wgpu::CommandEncoder) {
    let torus = lumpy_torus(&mut Rng::with_seed(3), 10);
    let mesh = resident(gpu(), &torus, Primitive::Triangles);
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    let mut encoder = gpu().device().create_command_encoder(&Default::default());
    gpu()
        .clip(&mut encoder, &mesh, &cube(0.7), Keep::Inside, &mut output)
        .unwrap();
    (output, encoder)
}

#[test]
fn a_report_whose_encoder_is_dropped_is_an_error() {
    let (output, mut encoder) = recorded_clip();
    let mut pending = output.report(&mut encoder).unwrap();
    assert!(pending.poll().is_none());
    drop(encoder);
    assert!(matches!(pending.wait(), Err(Error::Device(_))));
}

#[test]
fn a_clip_that_never_ran_is_an_error_and_not_an_empty_result() {
    let (output, _never_submitted) = recorded_clip();
    let report = submit(gpu(), |encoder| output.report(encoder))
        .unwrap()
        .wait();
    assert!(matches!(report, Err(Error::Device(_))), "{report:?}");
}

#[test]
fn the_reference_says_what_it_cannot_do() {
    let (reference, torus) = (
        Clipper::new(Engine::Reference).unwrap(),
        lumpy_torus(&mut Rng::with_seed(4), 10),
    );
    assert!(matches!(
        reference.clip(&torus.mesh(), &cube(0.7), Keep::Outside),
        Err(Error::Unsupported(_))
    ));
    assert!(matches!(
        reference.clip_solid(&torus.mesh(), &cube(0.7), Keep::Inside),
        Err(Error::Unsupported(_))
    ));
}

#[test]
fn eight_threads_share_one_clipper() {
    for clipper in engines() {
        let work = |seed: u64| {
            let mut random = Rng::with_seed(seed);
            for round in 1..=8 {
                let torus = lumpy_torus(&mut random, 20 * round);
                let volume = random_volume(&mut random, 5, 0.8);
                assert!(
                    !checked_clip(&clipper, &torus.mesh(), &volume, SIDES[round as usize % 2])
                        .is_empty()
                );
            }
        };
        std::thread::scope(|scope| (0..8).for_each(|seed| _ = scope.spawn(move || work(seed))));
    }
}

#[test]
fn a_bad_index_does_not_hide_an_overflow() {
    let mut torus = lumpy_torus(&mut Rng::with_seed(5), 10);
    torus.triangles[3][0] = 999;
    let mesh = resident(gpu(), &torus, Primitive::Triangles);
    let mut output = gpu()
        .create_output(OutputOptions::new(
            Primitive::Triangles,
            Capacity::default(),
        ))
        .unwrap();
    assert_eq!(
        clip_on_device(gpu(), &mesh, &[cube(9.0)], Keep::Inside, &mut output)
            .needed()
            .primitives,
        99
    );
}

#[test]
fn lists_that_outgrow_the_device_do_not_spoil_the_output() {
    let small = limited_gpu(|limits| limits.max_storage_buffer_binding_size = 256 << 10);
    let mesh = prepared(
        &small,
        resident(
            &small,
            &lumpy_torus(&mut Rng::with_seed(6), 70),
            Primitive::Triangles,
        ),
    );
    let mut output = small
        .create_output(OutputOptions::new(
            Primitive::Triangles,
            Capacity::new(20_000, 0),
        ))
        .unwrap();
    // Many clusters to list, and next to nothing to write: the whole mesh, but in a plane.
    let slivers = vec![Volume::from_box([-9.0, -9.0, 0.0], [9.0, 9.0, 0.0]).unwrap(); 30];
    let report = clip_on_device(&small, &mesh, &slivers, Keep::Inside, &mut output);
    output.grow(&report).unwrap();
    let too_long = submit(&small, |encoder| {
        small.clip_many(encoder, &mesh, &slivers, Keep::Inside, &mut output)
    });
    assert!(matches!(too_long, Err(Error::TooLarge(_))));

    let volumes = [cube(9.0), Volume::from_box([8.0; 3], [9.0; 3]).unwrap()];
    let report = clip_on_device(&small, &mesh, &volumes, Keep::Inside, &mut output);
    assert_eq!(
        (report.overflowed(), report.needed().primitives),
        (false, 4900)
    );
}

#[test]
fn a_mesh_may_be_kept_across_a_panic() {
    let torus = outcode::samples::torus(4, 4);
    let mesh = torus.mesh();
    assert_eq!(std::panic::catch_unwind(|| mesh.len()).ok(), Some(32));
}
