//! A scene in one call, against each of its instances clipped alone on the host.

use fastrand::Rng;
use outcode::glam::{Mat4, Vec3};
use outcode::gpu::{Capacity, Instances, OutputOptions, Volumes};
use outcode::wgpu::{self, IndexFormat};
use outcode::{Clipper, Error, Keep, Primitive, Volume};

use crate::support::raster::{self, Vertex};
use crate::support::*;

#[test]
fn each_instance_gets_what_it_would_alone() {
    for (seed, format, count, planes) in [
        (1, IndexFormat::Uint32, 40, &[6][..]),
        (2, IndexFormat::Uint32, 9, &[6, 0, 3, 1]),
        (3, IndexFormat::Uint16, 70, &[12]),
    ] {
        let mut random = Rng::with_seed(seed);
        let packed = Packed::assorted(gpu(), &mut random, format);
        let (meshes, transforms) = random_instances(&mut random, count);
        let volumes = Vec::from_iter(
            planes
                .iter()
                .map(|&planes| random_volume(&mut random, planes, 1.2)),
        );
        let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
        for keep in SIDES {
            let clip = |output: &mut _| {
                packed
                    .clip(
                        Instances::new(&meshes, &transforms),
                        volumes[..].into(),
                        keep,
                        output,
                    )
                    .unwrap()
            };
            assert!(!clip(&mut output).overflowed());
            packed.check(&output, keep, all_pairs(&meshes, &transforms, &volumes));
        }
    }
}

#[test]
fn a_mesh_of_several_top_boxes_keeps_its_order() {
    let mut random = Rng::with_seed(4);
    let packed = Packed::new(
        gpu(),
        vec![lumpy_torus(&mut random, 8), lumpy_torus(&mut random, 270)],
        IndexFormat::Uint32,
    );
    let (meshes, transforms) = (
        [1, 0, 1],
        [0.0, 0.1, 0.5].map(|x| Mat4::from_translation(Vec3::X * x)),
    );
    let (volume, mut output) = (
        [cube(0.6)],
        gpu().create_output(roomy(Primitive::Triangles)).unwrap(),
    );
    packed
        .clip(
            Instances::new(&meshes, &transforms),
            volume[..].into(),
            Keep::Inside,
            &mut output,
        )
        .unwrap();
    packed.check(
        &output,
        Keep::Inside,
        all_pairs(&meshes, &transforms, &volume),
    );
}

#[test]
fn transforms_and_volumes_may_be_on_the_device() {
    let mut random = Rng::with_seed(5);
    let packed = Packed::assorted(gpu(), &mut random, IndexFormat::Uint32);
    let (meshes, transforms) = random_instances(&mut random, 12);
    let volumes = Vec::from_iter((0..12).map(|k| cube(0.5 + f64::from(k) / 8.0)));
    // Each buffer starts with three words of something else, and each matrix has a word after it.
    let floats = |matrix: &Mat4| matrix.to_cols_array().into_iter().chain([9.0]);
    let on_device = |floats: &mut dyn Iterator<Item = f32>| {
        upload(gpu(), &Vec::from_iter([9.0; 3].into_iter().chain(floats)))
    };
    let matrices = on_device(&mut transforms.iter().flat_map(floats));
    let planes = on_device(
        &mut volumes
            .iter()
            .flat_map(Volume::planes)
            .flat_map(|plane| plane.coefficients().map(|number| number as f32)),
    );

    let (instances, all) = (
        Instances::on_device(&meshes, matrices.slice(12..), 68),
        Volumes::on_device(planes.slice(12..), 6),
    );
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    packed
        .clip(instances, all, Keep::Inside, &mut output)
        .unwrap();
    packed.check(
        &output,
        Keep::Inside,
        all_pairs(&meshes, &transforms, &volumes),
    );
    packed
        .clip(
            instances,
            all.one_for_each_instance(),
            Keep::Inside,
            &mut output,
        )
        .unwrap();
    packed.check(
        &output,
        Keep::Inside,
        (0..12).map(|k| (meshes[k], transforms[k], &volumes[k])),
    );
}

#[test]
fn an_overflow_is_reported_and_growing_mends_it() {
    let mut random = Rng::with_seed(6);
    let packed = Packed::assorted(gpu(), &mut random, IndexFormat::Uint32);
    let ((meshes, transforms), volumes) =
        (random_instances(&mut random, 30), [cube(1.0), cube(0.7)]);
    let mut output = gpu()
        .create_output(
            OutputOptions::new(Primitive::Triangles, Capacity::new(10, 10)).with_sources(),
        )
        .unwrap();
    let mut overflows = 0;
    loop {
        let report = packed
            .clip(
                Instances::new(&meshes, &transforms),
                volumes[..].into(),
                Keep::Inside,
                &mut output,
            )
            .unwrap();
        if !report.overflowed() {
            break;
        }
        assert!(
            download::<[u32; 5]>(gpu(), output.draws(), 60)
                .iter()
                .all(|draw| draw[0] == 0)
        );
        output.grow(&report).unwrap();
        overflows += 1;
        assert!(overflows <= 5);
    }
    assert!(overflows > 0);
    packed.check(
        &output,
        Keep::Inside,
        all_pairs(&meshes, &transforms, &volumes),
    );
}

#[test]
fn an_index_into_the_next_mesh_is_reported_and_left_out() {
    let mut random = Rng::with_seed(7);
    let mut samples = vec![lumpy_torus(&mut random, 10); 3];
    samples[1].triangles[37][1] = 52;
    let packed = Packed::new(gpu(), samples, IndexFormat::Uint32);
    let (instances, mut output) = (
        Instances::new(&[2, 1, 0], &[Mat4::IDENTITY; 3]),
        gpu().create_output(roomy(Primitive::Triangles)).unwrap(),
    );
    let error = packed
        .clip(instances, (&cube(9.0)).into(), Keep::Inside, &mut output)
        .unwrap_err();
    assert!(
        matches!(
            error,
            Error::BadIndex {
                primitive: 37,
                vertex_count: 50,
                ..
            }
        ),
        "{error}"
    );
    let draws = download::<[u32; 5]>(gpu(), output.draws(), 3);
    assert_eq!([0, 1, 2].map(|k| draws[k][0] / 3), [100, 99, 100]);
}

#[test]
fn instances_that_are_nowhere_leave_nothing() {
    let packed = Packed::assorted(gpu(), &mut Rng::with_seed(8), IndexFormat::Uint32);
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    let volume = cube(9.0);
    for keep in SIDES {
        let mut clip = |meshes, transforms| {
            packed
                .clip(
                    Instances::new(meshes, transforms),
                    (&volume).into(),
                    keep,
                    &mut output,
                )
                .unwrap()
        };
        assert_eq!(clip(&[], &[]).needed(), Capacity::default());
        assert_eq!(clip(&[1], &[Mat4::IDENTITY]).needed(), Capacity::default());
        let report = clip(&[0], &[Mat4::NAN]);
        assert_eq!(
            (report.needed(), report.counts().dropped),
            (Capacity::default(), 36)
        );
    }
}

#[test]
fn a_call_that_fails_leaves_the_last_result_whole() {
    let mut random = Rng::with_seed(9);
    let packed = Packed::assorted(gpu(), &mut random, IndexFormat::Uint32);
    let ((meshes, transforms), volumes) = (random_instances(&mut random, 12), [cube(1.0)]);
    let (good, all) = (
        Instances::new(&meshes, &transforms),
        Volumes::from(&volumes[..]),
    );
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    packed.clip(good, all, Keep::Inside, &mut output).unwrap();

    let short = upload(gpu(), &[0f32; 20]);
    for (instances, volumes, cause) in [
        (Instances::new(&[5], &transforms[..1]), all, "is of mesh 5"),
        (
            Instances::new(&meshes, &transforms[..1]),
            all,
            "not one transform",
        ),
        (
            Instances::on_device(&meshes, short.slice(..), 64),
            all,
            "not one transform",
        ),
        (good, all.one_for_each_instance(), "1 volumes for 12"),
        (
            good,
            Volumes::on_device(short.slice(..), 6),
            "whole number of volumes",
        ),
        (good, Volumes::on_device(short.slice(..), 33), "33"),
    ] {
        let error = packed
            .clip(instances, volumes, Keep::Outside, &mut output)
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    packed.check(
        &output,
        Keep::Inside,
        all_pairs(&meshes, &transforms, &volumes),
    );
}

#[test]
fn draws_name_their_instances_with_the_feature_or_without() {
    let (mut random, volume) = (
        Rng::with_seed(10),
        Volume::from_box([-0.7, -0.7, 0.0], [0.7, 0.7, 0.55]).unwrap(),
    );
    let mut samples = Vec::from([10, 24].map(|around| lumpy_torus(&mut random, around)));
    for position in samples.iter_mut().flat_map(|sample| &mut sample.positions) {
        *position = position.map(|coordinate| coordinate / 4.0);
    }
    let meshes = [1, 0, 0, 1];
    let shifts =
        [[-0.4, -0.5], [0.7, -0.5], [-0.4, 0.5], [0.7, 0.5]].map(|[x, y]| Vec3::new(x, y, 0.4));
    let transforms = shifts.map(Mat4::from_translation);

    let mut soup = Vec::<Vertex>::new();
    for (&mesh, shift) in meshes.iter().zip(shifts) {
        let volume = volume
            .pulled_back_f32(Mat4::from_translation(shift))
            .unwrap();
        let alone = Clipper::cpu()
            .clip(&samples[mesh as usize].mesh(), &volume, Keep::Inside)
            .unwrap();
        let corners = alone
            .indices()
            .iter()
            .map(|&vertex| alone.positions()[vertex as usize]);
        soup.extend(
            corners.map(|[x, y, z]| [x + shift.x, y + shift.y, z + shift.z, 1.0, 0.5 + x, 0.5 + y]),
        );
    }
    let less = wgpu::CompareFunction::Less;
    let expected = raster::render(
        ["plain", "attributes"],
        less,
        &upload(gpu(), &soup),
        |pass| pass.draw(0..soup.len() as u32, 0..1),
    );
    assert!(expected.iter().filter(|pixel| pixel[3] > 0).count() > 3000);

    for gpu in plain_and_full_gpus() {
        let packed = Packed::new(gpu, samples.clone(), IndexFormat::Uint32);
        let options = OutputOptions::new(
            Primitive::Triangles,
            Capacity::new(4000, SPARE_VERTICES as u32),
        );
        let (mut output, matrices) = (
            gpu.create_output(options).unwrap(),
            upload(gpu, &transforms),
        );
        let pipeline = raster::pipeline(gpu, ["placed", "attributes"], less);
        let clip = |encoder: &mut _| {
            let instances = Instances::on_device(&meshes, matrices.slice(..), 64);
            gpu.clip_scene(
                encoder,
                &packed.scene,
                instances,
                &volume,
                Keep::Inside,
                &mut output,
            )
            .unwrap();
            gpu.interpolate(encoder, &mut output, &packed.vertices, 6)
                .unwrap();
            output
        };
        let found = raster::picture(gpu, clip, |pass, output| {
            pass.set_pipeline(&pipeline);
            pass.set_vertex_buffer(0, packed.vertices.slice(..));
            output.draw_instances(pass, 1, matrices.slice(..), 64);
        });
        assert_eq!(raster::differences(&expected, &found), 0);
    }
}
