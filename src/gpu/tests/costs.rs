//! What a call asks of the device, whatever the size of its input.

use glam::{Mat4, Vec3};

use crate::gpu::context::Made;
use crate::gpu::{
    CapPainter, CapStyle, Capacity, DeviceClipper, DeviceMesh, Instances, OutputOptions,
};
use crate::{Clipper, Error, Keep, Primitive, Volume, samples};

fn torus(gpu: &DeviceClipper) -> (DeviceMesh, wgpu::Buffer) {
    let mut torus = samples::torus(80, 40);
    torus.positions.resize(8000, [0.0; 3]);
    let vertices = gpu.upload(&torus.positions).unwrap();
    let indices = gpu.upload(&torus.triangles).unwrap();
    let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, 3200);
    (
        mesh.indexed(&indices, wgpu::IndexFormat::Uint32, 0..19_200),
        vertices,
    )
}

fn cube(half_side: f64) -> Volume {
    Volume::from_box([-half_side; 3], [half_side; 3]).unwrap()
}

/// What the third of three frames made.
fn steady(
    gpu: &DeviceClipper,
    mut frame: impl FnMut(&mut wgpu::CommandEncoder, &Volume) -> Result<(), Error>,
) -> Made {
    for half_side in [0.7, 0.8, 0.9] {
        gpu.context.tally(std::mem::take);
        gpu.context
            .submit(|encoder| frame(encoder, &cube(half_side)))
            .unwrap();
        gpu.device()
            .poll(wgpu::PollType::wait_indefinitely())
            .unwrap();
    }
    gpu.context.tally(std::mem::take)
}

#[test]
fn a_steady_frame_makes_nothing_and_has_a_fixed_number_of_dispatches() {
    let gpu = DeviceClipper::open().unwrap();
    let (mut mesh, vertices) = torus(&gpu);
    let check = |most: usize, made: Made| {
        assert!(
            (made.buffers, made.bind_groups) == (0, 0) && (1..=most).contains(&made.dispatches),
            "{made:?}"
        )
    };
    let mut output = gpu
        .create_output(OutputOptions::new(
            Primitive::Triangles,
            Capacity::new(9000, 4000),
        ))
        .unwrap();

    let mut pending = None;
    check(
        16,
        steady(&gpu, |encoder, volume| {
            pending
                .take()
                .map(crate::gpu::PendingReport::wait)
                .transpose()?;
            gpu.prepare(encoder, &mut mesh)?;
            gpu.clip(encoder, &mesh, volume, Keep::Inside, &mut output)?;
            pending = Some(output.report(encoder)?);
            gpu.interpolate(encoder, &mut output, &vertices, 3)
        }),
    );

    let scene = gpu
        .context
        .submit(|encoder| gpu.create_scene(encoder, &vec![mesh.clone(); 50]))
        .unwrap();
    let mut in_place = gpu.create_output(output.options.in_place()).unwrap();
    let (colour, depth) = (
        wgpu::TextureFormat::Rgba8Unorm,
        wgpu::TextureFormat::Depth32Float,
    );
    let painter = CapPainter::new(&gpu, colour, depth, wgpu::CompareFunction::Less, 1).unwrap();
    let mut section = gpu.create_section(1000).unwrap();
    for count in [2, 300] {
        check(
            16,
            steady(&gpu, |encoder, volume| {
                gpu.clip_many(
                    encoder,
                    &mesh,
                    &vec![volume.clone(); count],
                    Keep::Inside,
                    &mut output,
                )
            }),
        );
        let (meshes, transforms) = (0..count)
            .map(|k| (k as u32 % 50, Mat4::from_translation(Vec3::X * k as f32)))
            .unzip::<_, _, Vec<_>, Vec<_>>();
        let instances = Instances::new(&meshes, &transforms);
        for (most, output) in [(16, &mut output), (17, &mut in_place)] {
            check(
                most,
                steady(&gpu, |encoder, volume| {
                    gpu.clip_scene(encoder, &scene, instances, volume, Keep::Inside, output)
                }),
            );
        }
        let colours = vec![[1.0; 4]; count];
        check(
            18,
            steady(&gpu, |encoder, volume| {
                gpu.section_scene(encoder, &scene, instances, volume, &mut section)?;
                painter
                    .prepare_scene(encoder, &section, Mat4::IDENTITY, CapStyle::new(&colours))
                    .map(drop)
            }),
        );
    }

    check(
        16,
        steady(&gpu, |encoder, volume| {
            gpu.section(encoder, &mesh, volume, &mut section)?;
            painter
                .prepare(encoder, &section, Mat4::IDENTITY, |_| [1.0; 4])
                .map(drop)
        }),
    );
}

#[test]
fn the_working_memory_in_place_does_not_follow_the_mesh() {
    let gpu = DeviceClipper::open().unwrap();
    let bytes = |side: u16, options: fn(OutputOptions) -> OutputOptions| {
        let mut mesh = gpu
            .upload_samples(&[samples::torus(side, side)])
            .unwrap()
            .remove(0);
        let options = options(OutputOptions::new(
            Primitive::Triangles,
            Capacity::default(),
        ));
        let mut output = gpu.create_output(options).unwrap();
        gpu.context
            .submit(|encoder| gpu.prepare(encoder, &mut mesh))
            .unwrap();
        gpu.device()
            .poll(wgpu::PollType::wait_indefinitely())
            .unwrap();
        let clip =
            |encoder: &mut _| gpu.clip(encoder, &mesh, &cube(0.8), Keep::Inside, &mut output);
        gpu.context.submit(clip).unwrap();
        output.workspace.bytes()
    };
    let large = bytes(1100, OutputOptions::in_place);
    assert_eq!(large, bytes(750, OutputOptions::in_place));
    assert!(2 * large < bytes(1100, |options| options));
}

#[test]
fn a_batch_halves_its_portion_when_memory_runs_out() {
    let (gpu, torus) = (DeviceClipper::open().unwrap(), samples::torus(300, 150));
    let clip = |clipper: Clipper| clipper.clip(&torus.mesh(), &cube(0.8), Keep::Inside);
    // A fifth of the index buffer.
    gpu.context.tally(|made| made.fails_above = Some(216_000));
    let [found, expected] =
        [Clipper::gpu(&gpu), Clipper::cpu()].map(|clipper| clip(clipper).unwrap());
    assert!(found.indices() == expected.indices() && found.positions() == expected.positions());

    gpu.context.tally(|made| made.fails_above = Some(16));
    assert!(matches!(clip(Clipper::gpu(&gpu)), Err(Error::OutOfMemory)));
}
