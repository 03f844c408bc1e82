//! While a volume moves or a scene grows, with reports two frames late, no result vanishes, and little is allocated.

use std::collections::VecDeque;
use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{DQuat, DVec3, Mat4, Vec3};

use crate::gpu::layout::Draw;
use crate::gpu::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, Instances, OutputOptions, PendingReport,
    Report, Waiting,
};
use crate::samples::{self, Sample};
use crate::{Clipper, Keep, Plane, Primitive, Volume};

const FRAMES: u32 = 200;

/// A closed prism along z, as CAD exports one: each side runs its whole length, and each end is a fan.
fn rod(sides: u32) -> Sample {
    let mut rod = Sample::default();
    for side in 0..sides {
        let (y, x) = (TAU * side as f32 / sides as f32).sin_cos();
        rod.positions
            .extend([-1.0, 1.0].map(|z| [0.3 * x, 0.3 * y, z]));
        let (a, b, hub) = (2 * side, 2 * ((side + 1) % sides), 2 * sides);
        rod.triangles.extend([
            [a, b, b + 1],
            [a, b + 1, a + 1],
            [hub, b, a],
            [hub + 1, a + 1, b + 1],
        ]);
    }
    rod.positions.extend([[0.0, 0.0, -1.0], [0.0, 0.0, 1.0]]);
    rod
}

/// A torus in no order. Under 4,096 triangles it is not sorted, so any cut meets all of its clusters.
fn shuffled(around: u16, across: u16) -> Sample {
    let mut torus = samples::torus(around, across);
    Rng::with_seed(1).shuffle(&mut torus.triangles);
    torus
}

/// A box that turns as it passes through the origin, from one side to the other.
fn sweep(seed: u64) -> impl Fn(u32) -> Volume {
    let mut random = Rng::with_seed(seed);
    let [way, axis] =
        [(); 2].map(|()| DVec3::from([(); 3].map(|()| random.f64() - 0.5)).normalize());
    move |frame| {
        let time = 2.0 * f64::from(frame) / f64::from(FRAMES) - 1.0;
        let turn = DQuat::from_axis_angle(axis, time);
        let normals = DVec3::AXES
            .into_iter()
            .flat_map(|axis| [turn * axis, turn * -axis]);
        let wall = |normal| Plane::through(1.5 * time * way - 0.4 * normal, normal).unwrap();
        Volume::new(normals.map(wall)).unwrap()
    }
}

/// With a small binding, whose first guesses are small too, so that quick tests outgrow them.
fn device(binding: u64) -> DeviceClipper {
    let context = DeviceClipper::open()
        .unwrap()
        .context
        .limited_to(binding)
        .into();
    DeviceClipper { context }
}

fn prepared(gpu: &DeviceClipper, sample: &Sample) -> DeviceMesh {
    let mut mesh = gpu
        .upload_samples(std::slice::from_ref(sample))
        .unwrap()
        .remove(0);
    gpu.context
        .submit(|encoder| gpu.prepare(encoder, &mut mesh))
        .unwrap();
    mesh
}

/// How many triangles each draw has.
fn drawn(gpu: &DeviceClipper, output: &DeviceOutput) -> Vec<usize> {
    let draws = gpu.download::<Draw>(output.draws(), output.draw_count(), Waiting::Block);
    let draws = pollster::block_on(draws).unwrap();
    let corners = output.options.primitive.corners();
    Vec::from_iter(draws.iter().map(|draw| draw.index_count as usize / corners))
}

fn triangles(sample: &Sample, volume: &Volume) -> usize {
    Clipper::cpu()
        .clip(&sample.mesh(), volume, Keep::Inside)
        .unwrap()
        .len()
}

/// Reports that are not read until two more frames have been recorded.
#[derive(Default)]
struct Post(VecDeque<PendingReport>);

impl Post {
    fn frame(
        &mut self,
        gpu: &DeviceClipper,
        record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<PendingReport, crate::Error>,
    ) -> Option<Report> {
        self.0.push_back(gpu.context.submit(record).unwrap());
        (self.0.len() > 2).then(|| self.0.pop_front().unwrap().wait().unwrap())
    }
}

#[test]
fn a_section_through_a_coarse_part_never_lacks_its_caps() {
    let gpu = DeviceClipper::open().unwrap();
    for (seed, sides) in [(1, 512), (2, 4), (3, 1500)] {
        let (rod, volume_at) = (rod(sides), sweep(seed));
        let (mesh, mut post) = (prepared(&gpu, &rod), Post::default());
        let (mut section, mut most) = (gpu.create_section(16).unwrap(), 0);
        for volume in (0..FRAMES).map(volume_at) {
            post.frame(&gpu, |encoder| {
                gpu.section(encoder, &mesh, &volume, &mut section)?;
                section.report(encoder)
            });
            // An edge for each triangle with corners on both sides, unless one is too near to call.
            let crossing = |plane: &Plane, margin: f64| {
                let distance = |vertex: u32| {
                    plane.evaluate(Vec3::from(rod.positions[vertex as usize]).as_dvec3())
                };
                let crosses = |sides: &[f64; 3]| {
                    sides.iter().any(|&d| d > margin) && sides.iter().any(|&d| d < -margin)
                };
                rod.triangles
                    .iter()
                    .map(|all| all.map(distance))
                    .filter(crosses)
                    .count()
            };
            let edges = drawn(&gpu, &section.output);
            for (plane, edges) in volume.planes().iter().zip(&edges) {
                assert!((crossing(plane, 1e-5)..=crossing(plane, -1e-5)).contains(edges));
            }
            most = most.max(edges.iter().sum());
        }
        assert!(most > rod.triangles.len(), "the sweep is too easy");
    }
}

#[test]
fn a_section_too_large_for_its_worst_case_grows_ahead_by_itself() {
    let (gpu, rod) = (DeviceClipper::open().unwrap(), rod(40_000));
    let (mesh, mut post) = (prepared(&gpu, &rod), Post::default());
    let (mut section, mut most) = (gpu.create_section(0).unwrap(), 0);
    for frame in 0..12 {
        // One more plane across the rod in every third frame, and with it 80,000 more edges.
        let across = |k| Plane::new(0.0, 0.0, 1.0, 0.1 * f64::from(k)).unwrap();
        let volume = Volume::new((0..3 + frame / 3).map(across)).unwrap();
        post.frame(&gpu, |encoder| {
            gpu.section(encoder, &mesh, &volume, &mut section)?;
            section.report(encoder)
        });
        most = drawn(&gpu, &section.output).iter().sum();
        assert_eq!(most, 80_000 * volume.planes().len());
    }
    assert!(most > 1 << 18);
}

#[test]
fn one_more_volume_in_each_frame_loses_nothing_and_allocates_little() {
    let (gpu, torus, volume_at) = (device(8 << 20), shuffled(48, 24), sweep(4));
    let (mesh, mut post) = (prepared(&gpu, &torus), Post::default());
    let options = OutputOptions::new(Primitive::Triangles, Capacity::new(10_000, 10_000));
    let (mut output, mut volumes, mut right) =
        (gpu.create_output(options).unwrap(), vec![], vec![]);
    let mut buffers = Vec::new();
    for frame in 0..FRAMES {
        volumes.push(volume_at(FRAMES * 3 / 4 + frame % 10));
        right.push(triangles(&torus, &volumes[frame as usize]));
        let report = post.frame(&gpu, |encoder| {
            gpu.clip_many(encoder, &mesh, &volumes, Keep::Inside, &mut output)?;
            output.report(encoder)
        });
        assert!(drawn(&gpu, &output) == right, "frame {frame}");
        report.map(|report| output.grow_ahead(&report).unwrap());
        buffers.push(gpu.context.tally(std::mem::take).buffers);
    }
    // Reading the draws makes two buffers. A doubling takes four sizes of upload, two of each list and of the draws,
    // and a slot anew after each of those.
    let in_last_doubling: usize = buffers[FRAMES as usize / 2..]
        .iter()
        .map(|made| made - 2)
        .sum();
    assert!(in_last_doubling <= 30, "{buffers:?}");

    let (need, params) = (
        output.workspace.demand.most(),
        output.latest().unwrap().params,
    );
    assert!(
        need.jobs > 1 << 13,
        "the first guess would have done: {need:?}"
    );
    let exact = 172 * u64::from(need.jobs) + 8 * u64::from(params.item_capacity);
    assert!(output.workspace.bytes() < 4 * exact, "{need:?}");
    assert!(params.primitive_capacity <= 2 * need.primitives);
}

#[test]
fn a_growing_scene_is_drawn_whole_in_every_frame() {
    let (gpu, mut random) = (device(4 << 20), Rng::with_seed(5));
    let samples = [rod(12), shuffled(40, 24)];
    let all = gpu.upload_samples(&samples).unwrap();
    let scene = gpu
        .context
        .submit(|encoder| gpu.create_scene(encoder, &all))
        .unwrap();
    let options = OutputOptions::new(Primitive::Triangles, Capacity::new(4000, 4000));
    let (mut output, mut post) = (gpu.create_output(options).unwrap(), Post::default());
    let mut place =
        || Mat4::from_translation(Vec3::from([(); 3].map(|()| 0.4 * random.f32() - 0.2)));
    let transforms = Vec::from_iter((0..FRAMES).map(|_| place()));
    let on_device = gpu.upload(&transforms).unwrap();
    let meshes = Vec::from_iter((0..FRAMES).map(|instance| instance % 2));
    let (volume_at, mut bind_groups) = (sweep(6), 0);
    for frame in 0..FRAMES as usize {
        let volume = volume_at(FRAMES * 2 / 5 + frame as u32 / 5);
        let report = post.frame(&gpu, |encoder| {
            let instances = Instances::on_device(&meshes[..=frame], on_device.slice(..), 64);
            gpu.clip_scene(
                encoder,
                &scene,
                instances,
                &volume,
                Keep::Inside,
                &mut output,
            )?;
            output.report(encoder)
        });
        // An overflow would empty them all.
        let drawn = drawn(&gpu, &output);
        for instance in [0, frame] {
            let own = volume.pulled_back_f32(transforms[instance]).unwrap();
            assert_eq!(
                drawn[instance],
                triangles(&samples[instance % 2], &own),
                "frame {frame}"
            );
        }
        assert!(drawn.iter().any(|&count| count > 0));
        report.map(|report| output.grow_ahead(&report).unwrap());
        let made = gpu.context.tally(std::mem::take);
        bind_groups += usize::from(frame >= FRAMES as usize / 2 && made.bind_groups > 0);
    }
    assert!(
        output.workspace.demand.most().jobs > 1 << 12,
        "the first guess would have done"
    );
    assert!(
        bind_groups <= 20,
        "{bind_groups} of the last hundred frames"
    );
}

#[test]
fn what_fits_is_drawn_when_a_list_overflows() {
    let gpu = device(2 << 20);
    let slab =
        |half: f64| Volume::from_box([-2.0, -0.1, 0.5 - half], [2.0, 2.0, 0.5 + half]).unwrap();
    // Too many items, both easy and hard; too many jobs; and too many of a sorted mesh.
    for (sample, volume, count, is_jobs) in [
        (rod(700), slab(0.1), 20, false),
        (samples::torus(101, 90), slab(1.0), 12, true),
        (shuffled(101, 90), slab(1.0), 12, true),
    ] {
        let (mesh, volumes) = (prepared(&gpu, &sample), vec![volume; count]);
        let options = OutputOptions::new(Primitive::Triangles, Capacity::new(150_000, 50_000));
        let mut output = gpu
            .create_output(options.draw_what_fits().with_sources())
            .unwrap();
        let report = gpu.context.submit(|encoder| {
            gpu.clip_many(encoder, &mesh, &volumes, Keep::Inside, &mut output)?;
            output.report(encoder)
        });
        let (report, params) = (
            report.unwrap().wait().unwrap(),
            output.latest().unwrap().params,
        );
        let Report { counters, .. } = report;
        let overflows = [
            counters.items > params.item_capacity,
            counters.most_jobs > params.job_capacity,
        ];
        assert!(report.overflowed() && overflows == [!is_jobs, is_jobs]);

        let total: usize = drawn(&gpu, &output).iter().sum();
        let right = Clipper::cpu()
            .clip(&sample.mesh(), &volumes[0], Keep::Inside)
            .unwrap();
        assert!(
            total > right.len() && total < count * right.len(),
            "{total}"
        );

        // Each triangle that is drawn is one of the right ones.
        let [indices, vertices] = [output.indices(), output.new_vertices()].map(|buffer| {
            let words = gpu.download::<u32>(buffer, buffer.size() as u32 / 4, Waiting::Block);
            pollster::block_on(words).unwrap()
        });
        let at = |vertex: u32| match (vertex as usize).checked_sub(sample.positions.len()) {
            Some(new) => [0, 1, 2].map(|axis| vertices[10 * new + axis]),
            None => sample.positions[vertex as usize].map(f32::to_bits),
        };
        let bits = |vertex: u32| right.positions()[vertex as usize].map(f32::to_bits);
        let right = std::collections::HashSet::<_>::from_iter(
            right.triangles().iter().map(|all| all.map(bits)),
        );
        // A piece whose vertex did not fit has no size.
        let found = indices.as_chunks::<3>().0[..total].iter();
        let mut found = found.filter(|[a, b, c]| a != b || b != c);
        assert!(found.all(|triangle| right.contains(&triangle.map(at))));
    }
}
