//! Clips recorded into the caller's encoder, read straight from the buffers that they leave.

use fastrand::Rng;
use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, OutputOptions};
use outcode::verify::{Candidate, verify};
use outcode::wgpu::{IndexFormat, util::DrawIndexedIndirectArgs as Draw};
use outcode::{Clipper, Keep, Mesh, Positions, Primitive, Volume};

use crate::support::*;

#[test]
fn every_mode_gives_what_the_batch_gives() {
    let mut random = Rng::with_seed(1);
    let mut torus = lumpy_torus(&mut random, 190);
    torus.positions[99] = [f32::NAN; 3];
    for (primitive, planes) in [
        (Primitive::Triangles, 1),
        (Primitive::Triangles, 6),
        (Primitive::Triangles, 17),
        (Primitive::Lines, 6),
        (Primitive::Points, 6),
    ] {
        let host = Mesh::new(primitive, &torus.positions, &torus.triangles).unwrap();
        let volume = [random_volume(&mut random, planes, 0.8)];
        let plain = resident(gpu(), &torus, primitive);
        let meshes = [prepared(gpu(), plain.clone()), plain];
        for keep in SIDES {
            let expected = checked_clip(&Clipper::gpu(gpu()), &host, &volume[0], keep);
            for options in [roomy(primitive), roomy(primitive).ordered()] {
                let mut output = gpu().create_output(options).unwrap();
                for mesh in &meshes {
                    let report = clip_on_device(gpu(), mesh, &volume, keep, &mut output);
                    assert_eq!(report.counts(), expected.counts());
                    assert!(
                        expanded(&output.read(&host).unwrap()[0]) == expanded(&expected),
                        "{options:?}, {keep:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn ordered_output_is_in_input_order_and_repeats() {
    let mut random = Rng::with_seed(2);
    let (torus, volume) = (lumpy_torus(&mut random, 150), [cube(0.7)]);
    let mesh = resident(gpu(), &torus, Primitive::Triangles);
    let bytes_of = |mesh: &DeviceMesh| {
        let mut output = gpu()
            .create_output(roomy(Primitive::Triangles).ordered())
            .unwrap();
        let size = clip_on_device(gpu(), mesh, &volume, Keep::Inside, &mut output).needed();
        let sources: Vec<u32> =
            download(gpu(), output.sources().unwrap(), size.primitives as usize);
        assert!(sources.is_sorted() && sources.len() > 1000);
        let indices: Vec<u32> = download(gpu(), output.indices(), 3 * sources.len());
        (
            indices,
            download::<u8>(gpu(), output.new_vertices(), 40 * size.vertices as usize),
        )
    };
    assert!(bytes_of(&mesh) == bytes_of(&mesh));
    assert!(bytes_of(&mesh) == bytes_of(&prepared(gpu(), mesh.clone())));
}

#[test]
fn interpolated_vertices_and_the_draw_make_a_whole_mesh() {
    // u, v, x, y, z, w; and 16-bit indices that start at an odd place.
    const WIDTH: usize = 6;
    let mut random = Rng::with_seed(3);
    let (torus, volume) = (
        lumpy_torus(&mut random, 30),
        random_volume(&mut random, 5, 0.7),
    );
    let vertex = |&[x, y, z]: &[f32; 3]| [random.f32(), random.f32(), x, y, z, 0.5 + random.f32()];
    let before = Vec::from_iter(torus.positions.iter().flat_map(vertex));
    let colours = Vec::from_iter(torus.positions.iter().map(|_| random.f32()));
    let indices = Vec::from_iter(
        [0].iter()
            .chain(torus.triangles.as_flattened())
            .map(|&index| index as u16),
    );

    let capacity = Capacity::new(4000, 1000);
    let with_room =
        |values: &[f32], width: usize| upload(gpu(), &[values, &vec![0.0; 1000 * width]].concat());
    let buffers = [with_room(&before, WIDTH), with_room(&colours, 1)];
    let mesh = DeviceMesh::new(
        Primitive::Triangles,
        &buffers[0],
        torus.positions.len() as u32,
    )
    .homogeneous()
    .interleaved(WIDTH as u32, 2)
    .indexed(
        &upload(gpu(), &indices),
        IndexFormat::Uint16,
        1..indices.len() as u32,
    );
    let mut output = gpu()
        .create_output(OutputOptions::new(Primitive::Triangles, capacity).with_sources())
        .unwrap();
    submit(gpu(), |encoder| {
        gpu()
            .clip(encoder, &mesh, &volume, Keep::Inside, &mut output)
            .unwrap();
        gpu()
            .interpolate(encoder, &mut output, &buffers[0], WIDTH as u32)
            .unwrap();
        gpu()
            .interpolate(encoder, &mut output, &buffers[1], 1)
            .unwrap();
    });

    let draw: Draw = download(gpu(), output.draws(), 1)[0];
    assert_eq!(
        (
            draw.instance_count,
            draw.first_index,
            draw.base_vertex,
            draw.first_instance
        ),
        (1, 0, 0, 0)
    );
    let drawn: Vec<u32> = download(gpu(), output.indices(), draw.index_count as usize);
    let sources: Vec<u32> = download(gpu(), output.sources().unwrap(), drawn.len() / 3);
    let after: Vec<f32> = download(gpu(), &buffers[0], (torus.positions.len() + 1000) * WIDTH);
    let colours_after: Vec<f32> = download(gpu(), &buffers[1], torus.positions.len() + 1000);

    let input = Mesh::triangles(
        Positions::<4>::interleaved(&before, WIDTH, 2).unwrap(),
        &torus.triangles,
    )
    .unwrap();
    let result = Mesh::triangles(
        Positions::<4>::interleaved(&after, WIDTH, 2).unwrap(),
        &drawn,
    )
    .unwrap();
    for (before, after, width) in [(&before, &after, WIDTH), (&colours, &colours_after, 1)] {
        let candidate =
            Candidate::new(result.clone(), &sources).with_attributes(before, after, width);
        let found = verify(&input, &volume, Keep::Inside, &candidate).unwrap();
        assert!(found.passed(), "{found}");
    }
    let new_vertices: Vec<[f32; 10]> = download(gpu(), output.new_vertices(), 10);
    for (new, appended) in new_vertices.iter().zip(after[before.len()..].chunks(WIDTH)) {
        assert_eq!(new[..4], appended[2..]);
    }
}

#[test]
fn an_overflow_draws_nothing_and_reports_the_exact_size() {
    let (torus, volume) = (lumpy_torus(&mut Rng::with_seed(4), 40), [cube(0.7)]);
    let mesh = resident(gpu(), &torus, Primitive::Triangles);
    for order in [std::convert::identity, OutputOptions::ordered] {
        let clip_into = |capacity| {
            let mut output = gpu()
                .create_output(order(OutputOptions::new(Primitive::Triangles, capacity)))
                .unwrap();
            let report = clip_on_device(gpu(), &mesh, &volume, Keep::Inside, &mut output);
            (
                download::<Draw>(gpu(), output.draws(), 1)[0].index_count,
                report,
                output,
            )
        };
        let (drawn, report, mut output) = clip_into(Capacity::default());
        let needed = report.needed();
        assert!(report.overflowed() && drawn == 0);

        let Capacity {
            primitives,
            vertices,
            ..
        } = needed;
        for short in [
            Capacity::new(primitives - 1, vertices),
            Capacity::new(primitives, vertices - 1),
        ] {
            let (drawn, report, _) = clip_into(short);
            assert_eq!(
                (drawn, report.overflowed(), report.needed()),
                (0, true, needed)
            );
        }
        let (drawn, exact, _) = clip_into(needed);
        assert_eq!((drawn, exact.overflowed()), (3 * primitives, false));

        output.grow(&report).unwrap();
        assert!(!clip_on_device(gpu(), &mesh, &volume, Keep::Inside, &mut output).overflowed());
    }
}

#[test]
fn an_overflow_writes_nothing_past_the_capacity() {
    // A buffer is never smaller than 64 bytes, so there is room after two triangles and one vertex.
    let torus = lumpy_torus(&mut Rng::with_seed(4), 40);
    let options = OutputOptions::new(Primitive::Triangles, Capacity::new(2, 1)).with_sources();
    let mut output = gpu().create_output(options).unwrap();
    clip_on_device(
        gpu(),
        &resident(gpu(), &torus, Primitive::Triangles),
        &[cube(0.7)],
        Keep::Inside,
        &mut output,
    );
    for (buffer, words) in [
        (output.indices(), 6),
        (output.sources().unwrap(), 2),
        (output.new_vertices(), 10),
    ] {
        let contents: Vec<u32> = download(gpu(), buffer, 16);
        assert!(contents[..words].iter().any(|&word| word != 0));
        assert!(contents[words..].iter().all(|&word| word == 0));
    }
}

#[test]
fn many_volumes_each_get_a_range() {
    let mut random = Rng::with_seed(5);
    let torus = lumpy_torus(&mut random, 100);
    let mut volumes = small_boxes(&mut random, &torus, 300);
    // Together these need longer lists than the first guess.
    volumes.extend(vec![cube(0.8); 60]);
    volumes.insert(7, Volume::from_box([8.0; 3], [9.0; 3]).unwrap());
    let mesh = prepared(gpu(), resident(gpu(), &torus, Primitive::Triangles));
    let mut output = gpu()
        .create_output(OutputOptions::new(Primitive::Triangles, Capacity::default()).with_sources())
        .unwrap();
    let fits = (0..6).any(|_| {
        let report = clip_on_device(gpu(), &mesh, &volumes, Keep::Inside, &mut output);
        output.grow(&report).unwrap();
        !report.overflowed()
    });
    assert!(fits);
    let parts = output.read(&torus.mesh()).unwrap();
    assert_eq!(parts.len(), volumes.len());
    assert!(parts[7].is_empty());
    for (part, volume) in parts.iter().zip(&volumes).step_by(7) {
        assert!(
            verify(&torus.mesh(), volume, Keep::Inside, &Candidate::from(part))
                .unwrap()
                .passed()
        );
    }
}

#[test]
fn two_clips_in_one_submission_keep_their_own_volumes() {
    let torus = lumpy_torus(&mut Rng::with_seed(6), 20);
    let mesh = resident(gpu(), &torus, Primitive::Triangles);
    let mut output = gpu().create_output(roomy(Primitive::Triangles)).unwrap();
    let mut reports = submit(gpu(), |encoder| {
        [cube(9.0), cube(0.0)].map(|volume| {
            gpu()
                .clip(encoder, &mesh, &volume, Keep::Inside, &mut output)
                .unwrap();
            output.report(encoder).unwrap()
        })
    });
    gpu()
        .device()
        .poll(outcode::wgpu::PollType::wait_indefinitely())
        .unwrap();
    // Another test's thread may be the one that is running the callback.
    let polled = |report: &mut outcode::gpu::PendingReport| {
        std::iter::repeat_with(|| report.poll())
            .flatten()
            .next()
            .unwrap()
    };
    assert_eq!(
        reports
            .each_mut()
            .map(|report| polled(report).unwrap().counts().accepted),
        [400, 0]
    );
}

#[test]
fn passes_are_timed_where_the_device_can() {
    let torus = lumpy_torus(&mut Rng::with_seed(7), 60);
    for gpu in [gpu(), &DeviceClipper::open().unwrap()] {
        let mut output = gpu
            .create_output(roomy(Primitive::Triangles).timed())
            .unwrap();
        let report = clip_on_device(
            gpu,
            &resident(gpu, &torus, Primitive::Triangles),
            &[cube(0.7)],
            Keep::Inside,
            &mut output,
        );
        let names = Vec::from_iter(report.pass_times().iter().map(|&(name, _)| name));
        if gpu
            .device()
            .features()
            .contains(outcode::wgpu::Features::TIMESTAMP_QUERY)
        {
            assert_eq!(names, ["outcodes", "classify", "cut", "finish"]);
            // Some hardware drivers resolve timestamps as zeros.
            let is_software =
                gpu.device().adapter_info().device_type == outcode::wgpu::DeviceType::Cpu;
            assert!(!is_software || report.pass_times().iter().any(|(_, time)| !time.is_zero()));
        } else {
            assert!(names.is_empty());
        }
    }
}
