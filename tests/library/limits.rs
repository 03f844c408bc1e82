//! A device with tiny limits forces chunks, overflows and folded dispatches, and changes no result.

use fastrand::Rng;
use outcode::gpu::{Capacity, DeviceClipper, OutputOptions};
use outcode::{Clipper, Error, Indices, Keep, Mesh, Primitive};

use crate::support::*;

#[test]
fn chunks_leave_no_seam() {
    let small = Clipper::gpu(&limited_gpu(|limits| {
        limits.max_storage_buffer_binding_size = 24 << 10
    }));
    let mut random = Rng::with_seed(1);
    let tidy = lumpy_torus(&mut random, 50);
    let mut scattered = lumpy_torus(&mut random, 70);
    random.shuffle(&mut scattered.triangles);
    // So many cuts that a chunk's output outgrows a binding, and it is halved.
    let large = Vec::from_iter((0..1500).map(|_| point(&mut random, 2.0)));

    let roomy = Clipper::gpu(gpu());
    for mesh in [
        tidy.mesh(),
        scattered.mesh(),
        Mesh::triangles(&large, Indices::SOUP).unwrap(),
    ] {
        assert!(small.split(&mesh, &cube(0.7)).unwrap() == roomy.split(&mesh, &cube(0.7)).unwrap());
    }
    // More volumes than one binding holds.
    let (volumes, mesh) = (small_boxes(&mut random, &tidy, 50), tidy.mesh());
    assert!(
        small.clip_many(&mesh, &volumes, Keep::Inside).unwrap()
            == roomy.clip_many(&mesh, &volumes, Keep::Inside).unwrap()
    );
    assert!(
        small.split_solid(&mesh, &cube(0.7)).unwrap()
            == roomy.split_solid(&mesh, &cube(0.7)).unwrap()
    );
}

#[test]
fn a_batch_grows_an_output_that_overflows() {
    // Seven pieces and nine vertices each: several times the room that a batch starts with.
    let star = [[1.5, -1.5, 0.0], [0.0, 1.5, -1.5], [-1.5, 0.0, 1.5]].repeat(30_000);
    let mesh = Mesh::triangles(&star, Indices::SOUP).unwrap();
    assert_eq!(
        checked_clip(&Clipper::gpu(gpu()), &mesh, &cube(1.0), Keep::Inside).len(),
        210_000
    );
}

#[test]
fn dispatches_fold_into_rows() {
    // The mesh takes 130 workgroups of `classify`, and 260 of `emit`.
    let narrow = limited_gpu(|limits| limits.max_compute_workgroups_per_dimension = 128);
    let mut torus = lumpy_torus(&mut Rng::with_seed(2), 256);
    torus.triangles.extend_from_within(..999);
    let expected = checked_clip(
        &Clipper::gpu(&narrow),
        &torus.mesh(),
        &cube(0.7),
        Keep::Inside,
    );
    let mesh = resident(&narrow, &torus, Primitive::Triangles);
    let options = OutputOptions::new(Primitive::Triangles, Capacity::new(70_000, 9000));
    let mut output = narrow
        .create_output(options.ordered().with_sources())
        .unwrap();
    for mesh in [prepared(&narrow, mesh.clone()), mesh] {
        clip_on_device(&narrow, &mesh, &[cube(0.7)], Keep::Inside, &mut output);
        assert!(expanded(&output.read(&torus.mesh()).unwrap()[0]) == expanded(&expected));
    }

    let tiny = Clipper::gpu(&limited_gpu(|limits| {
        limits.max_compute_workgroups_per_dimension = 12
    }));
    let cloud = Mesh::points(&torus.positions).unwrap();
    assert!(checked_clip(&tiny, &cloud, &cube(0.7), Keep::Inside).len() > 1000);
}

#[test]
fn limits_too_low_for_any_work_are_named() {
    let (device, queue) = open_device(|limits| limits.max_storage_buffers_per_shader_stage = 4);
    let error = DeviceClipper::new(&device, &queue).unwrap_err();
    assert!(
        matches!(&error, Error::Unsupported(cause) if cause.contains("max_storage_buffers_per_shader_stage"))
    );

    let cramped = limited_gpu(|limits| limits.max_storage_buffer_binding_size = 256);
    assert!(matches!(
        cramped.create_output(roomy(Primitive::Triangles)),
        Err(Error::TooLarge(_))
    ));
    let torus = lumpy_torus(&mut Rng::with_seed(3), 10);
    assert!(matches!(
        Clipper::gpu(&cramped).clip(&torus.mesh(), &cube(0.7), Keep::Inside),
        Err(Error::TooLarge(_))
    ));
}
