//! A scattered mesh is sorted on the device, a tidy one is not, and results are the same.

use glam::{DVec3, Mat4};

use crate::gpu::{Capacity, DeviceClipper, DeviceOutput, Instances, OutputOptions, Waiting};
use crate::samples::{self, Sample};
use crate::{Clipped, Clipper, Keep, Primitive, Volume};

/// 18,180 triangles, so that the last cluster is short.
fn torus(is_shuffled: bool) -> Sample {
    let mut torus = samples::torus(101, 90);
    if is_shuffled {
        fastrand::Rng::with_seed(1).shuffle(&mut torus.triangles);
    }
    torus
}

fn output(gpu: &DeviceClipper, options: fn(OutputOptions) -> OutputOptions) -> DeviceOutput {
    let plain = OutputOptions::new(Primitive::Triangles, Capacity::new(200_000, 50_000));
    gpu.create_output(options(plain.with_sources())).unwrap()
}

fn boxes() -> [Volume; 3] {
    [0.05, 0.12, 1.0].map(|reach| {
        let centre = DVec3::new(1.0, 0.1, 0.88);
        Volume::from_box(centre - reach, centre + reach).unwrap()
    })
}

fn assert_same(found: &Clipped, sample: &Sample, volume: &Volume, keep: Keep) {
    let right = Clipper::cpu().clip(&sample.mesh(), volume, keep).unwrap();
    assert!(!right.is_empty() && found.sources() == right.sources());
    assert!(found.indices() == right.indices() && found.positions() == right.positions());
}

/// The sources of an output as they lie in its buffer. Reading it as a mesh would sort them.
fn stored_sources(gpu: &DeviceClipper, output: &mut DeviceOutput) -> Vec<u32> {
    let report = gpu
        .context
        .submit(|encoder| output.report(encoder))
        .unwrap();
    let size = report.wait().unwrap().needed();
    let [_, sources, _] = output.spans(size).unwrap();
    pollster::block_on(gpu.context.fetch_once(sources, Waiting::Block))
        .unwrap()
        .reader()
        .take(size.primitives)
        .to_vec()
}

#[test]
fn results_are_the_same_before_the_verdict_is_heard_and_after() {
    let gpu = DeviceClipper::open().unwrap();
    let kinds: [fn(_) -> _; 2] = [|options| options, OutputOptions::ordered];
    for (is_shuffled, options) in [true, false]
        .into_iter()
        .flat_map(|is| kinds.map(|kind| (is, kind)))
    {
        let (torus, mut output) = (torus(is_shuffled), output(&gpu, options));
        for (keep, volume) in [Keep::Inside, Keep::Outside].into_iter().zip(&boxes()[1..]) {
            let mut mesh = gpu
                .upload_samples(std::slice::from_ref(&torus))
                .unwrap()
                .remove(0);
            for _ in 0..2 {
                let frame = |encoder: &mut _| {
                    gpu.prepare(encoder, &mut mesh)?;
                    gpu.clip(encoder, &mesh, volume, keep, &mut output)
                };
                gpu.context.submit(frame).unwrap();
                assert_same(
                    &output.read(&torus.mesh()).unwrap()[0],
                    &torus,
                    volume,
                    keep,
                );
                assert!(!output.options.ordered || stored_sources(&gpu, &mut output).is_sorted());
                let verdict = mesh.bounds.as_ref().unwrap().sorting();
                assert_eq!(
                    verdict.map(|sorting| sorting.is_certain),
                    is_shuffled.then_some(true)
                );
            }
        }
    }
}

#[test]
fn small_volumes_touch_few_clusters_of_a_scattered_mesh() {
    let (gpu, mut torus) = (DeviceClipper::open().unwrap(), torus(true));
    // A scanner's "no data" must not spoil the sort.
    torus.positions[9] = [-1e20; 3];
    let (mut mesh, mut output) = (
        gpu.upload_samples(&[torus]).unwrap().remove(0),
        output(&gpu, |options| options),
    );
    let frame = |encoder: &mut _| {
        gpu.prepare(encoder, &mut mesh)?;
        gpu.clip_many(encoder, &mesh, &boxes()[..2], Keep::Inside, &mut output)?;
        output.report(encoder)
    };
    let report = gpu.context.submit(frame).unwrap().wait().unwrap();
    // Unsorted, each volume would touch nearly all 569.
    assert!((2..100).contains(&report.counters.jobs), "{report:?}");
}

#[test]
fn a_scene_of_scattered_and_tidy_meshes_keeps_each_draw_in_order() {
    let gpu = DeviceClipper::open().unwrap();
    let samples = [
        torus(false),
        torus(true),
        Sample::default(),
        samples::torus(31, 17),
        torus(true),
    ];
    let (meshes, mut output, volumes) = (
        gpu.upload_samples(&samples).unwrap(),
        output(&gpu, |options| options),
        boxes(),
    );
    let numbers = [4, 3, 0, 1];
    let frame = |encoder: &mut _| {
        let scene = gpu.create_scene(encoder, &meshes)?;
        gpu.prepare_scene(encoder, &scene)?;
        gpu.compile_scene(&scene, &volumes[..], output.options)?;
        gpu.clip_scene(
            encoder,
            &scene,
            Instances::new(&numbers, &[Mat4::IDENTITY; 4]),
            &volumes[..],
            Keep::Inside,
            &mut output,
        )
    };
    gpu.context.submit(frame).unwrap();
    let found = output
        .read_scene(&samples.each_ref().map(Sample::mesh))
        .unwrap();
    for (pair, found) in found.iter().enumerate() {
        assert_same(
            found,
            &samples[numbers[pair % 4] as usize],
            &volumes[pair / 4],
            Keep::Inside,
        );
    }
    let in_order = Vec::from_iter(found.iter().flat_map(Clipped::sources).copied());
    assert!(stored_sources(&gpu, &mut output) == in_order);
}
