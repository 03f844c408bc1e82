//! Output in place, against the host's clips and against pictures of the compacted output.

use fastrand::Rng;
use outcode::glam::{Mat4, Vec3};
use outcode::gpu::{Capacity, DeviceMesh, DeviceOutput, Instances, OutputOptions};
use outcode::wgpu::{self, BufferUsages as Usage, IndexFormat};
use outcode::{Clipper, Error, Keep, Primitive, Volume, samples};

use crate::support::*;

const FORMATS: [IndexFormat; 2] = [IndexFormat::Uint32, IndexFormat::Uint16];

fn shuffled(random: &mut Rng, mut sample: Sample) -> Sample {
    random.shuffle(&mut sample.triangles);
    sample
}

#[test]
fn one_mesh_gives_the_hosts_result_and_writes_little() {
    for seed in seeds(3) {
        let mut random = Rng::with_seed(seed);
        // Several top boxes, with a last cluster that is not full.
        let mut tidy = lumpy_torus(&mut random, 270);
        tidy.triangles
            .truncate(tidy.triangles.len() - 1 - seed as usize % 31);
        tidy.positions[random.usize(..30_000)] = [f32::NAN; 3];
        let scattered = shuffled(&mut random, lumpy_torus(&mut Rng::with_seed(seed), 200));
        for (sample, is_tidy) in [(tidy, true), (scattered, false)] {
            let mesh = prepared(gpu(), resident(gpu(), &sample, Primitive::Triangles));
            let mut output = gpu()
                .create_output(roomy(Primitive::Triangles).in_place())
                .unwrap();
            let volumes = [
                random_volume(&mut random, 1, 0.3),
                random_volume(&mut random, 9, 1.0),
                cube(9.0),
            ];
            for (volume, keep) in volumes
                .iter()
                .flat_map(|volume| SIDES.map(|keep| (volume, keep)))
            {
                let report = clip_on_device(
                    gpu(),
                    &mesh,
                    std::slice::from_ref(volume),
                    keep,
                    &mut output,
                );
                let found = output.read(&sample.mesh()).unwrap().remove(0);
                let expected = Clipper::cpu().clip(&sample.mesh(), volume, keep).unwrap();
                assert!(expanded(&found) == expanded(&expected), "seed {seed}");
                assert_eq!(report.counts(), expected.counts());
                let written = report.needed().primitives as usize;
                match volume.planes().len() {
                    1 if is_tidy => assert!(2 * written < expected.len(), "{written}"),
                    // The clusters around the vertex that is not a number.
                    6 => assert!(written <= if is_tidy { 4 * 32 } else { 0 }, "{written}"),
                    _ => {}
                }
            }
        }
    }
}

#[test]
fn lines_and_points_stay_too() {
    let (torus, volume) = (samples::torus(100, 60), [cube(1.0)]);
    for primitive in [Primitive::Lines, Primitive::Points] {
        let mesh = prepared(gpu(), resident(gpu(), &torus, primitive));
        let on_host =
            outcode::Mesh::new(primitive, &torus.positions, torus.triangles.as_flattened())
                .unwrap();
        let mut output = gpu().create_output(roomy(primitive).in_place()).unwrap();
        let report = clip_on_device(gpu(), &mesh, &volume, Keep::Inside, &mut output);
        let expected = Clipper::cpu()
            .clip(&on_host, &volume[0], Keep::Inside)
            .unwrap();
        assert!(expanded(&output.read(&on_host).unwrap()[0]) == expanded(&expected));
        assert!(2 * (report.needed().primitives as usize) < expected.len());
    }
}

#[test]
fn each_instance_gets_what_it_would_alone() {
    for (seed, gpu) in (1..).zip(plain_and_full_gpus()) {
        let mut random = Rng::with_seed(seed);
        let mut samples =
            Vec::from([6, 8, 60, 20, 100].map(|around| lumpy_torus(&mut random, around)));
        samples[1].triangles.clear();
        samples[3].positions[7] = [f32::NAN; 3];
        let tidy = Packed::new(gpu, samples.clone(), IndexFormat::Uint16);
        random.shuffle(&mut samples[4].triangles);
        for packed in [tidy, Packed::new(gpu, samples, IndexFormat::Uint32)] {
            let (mut meshes, mut transforms) = random_instances(&mut random, 60);
            // One that is wholly inside, and one that is wholly outside.
            meshes.extend([4, 4]);
            transforms.extend([
                Mat4::from_scale(Vec3::splat(0.01)),
                Mat4::from_translation(Vec3::X * 99.0),
            ]);
            let volumes = [6, 2].map(|planes| random_volume(&mut random, planes, 1.2));
            let options = roomy(Primitive::Triangles).in_place();
            for (options, volumes) in [
                (options, &volumes[..1]),
                (options.ordered(), &volumes[..1]),
                (options, &volumes),
            ] {
                let mut output = gpu.create_output(options).unwrap();
                for keep in SIDES {
                    let instances = Instances::new(&meshes, &transforms);
                    let report = packed
                        .clip(instances, volumes.into(), keep, &mut output)
                        .unwrap();
                    packed.check(&output, keep, all_pairs(&meshes, &transforms, volumes));
                    let mut compacted = gpu.create_output(roomy(Primitive::Triangles)).unwrap();
                    let all = packed
                        .clip(instances, volumes.into(), keep, &mut compacted)
                        .unwrap();
                    assert_eq!(report.counts(), all.counts());
                    let stayed = all.needed().primitives - report.needed().primitives;
                    assert!(stayed as usize >= packed.samples[4].triangles.len());
                }
            }
        }
    }
}

/// Small tori in clip space. Each instance is moved, which is all that the pipeline can do.
struct Shelf {
    packed: Packed,
    meshes: Vec<u32>,
    transforms: Vec<Mat4>,
    pipeline: wgpu::RenderPipeline,
}

impl Shelf {
    fn new(gpu: &outcode::gpu::DeviceClipper, random: &mut Rng, format: IndexFormat) -> Self {
        let mut samples = Vec::from([10, 120, 40].map(|around| lumpy_torus(random, around)));
        for position in samples.iter_mut().flat_map(|sample| &mut sample.positions) {
            *position = position.map(|coordinate| coordinate / 5.0);
        }
        let shift = |_| {
            Mat4::from_translation(
                Vec3::from(point(random, 1.0)) * Vec3::new(0.8, 0.8, 0.2) + 0.4 * Vec3::Z,
            )
        };
        Self {
            transforms: (0..24).map(shift).collect(),
            meshes: (0..24).map(|k| k % 3).collect(),
            packed: Packed::new(gpu, samples, format),
            pipeline: raster::pipeline(gpu, ["placed", "attributes"], wgpu::CompareFunction::Less),
        }
    }

    fn picture(
        &self,
        options: OutputOptions,
        clip: impl Fn(&mut wgpu::CommandEncoder, &mut DeviceOutput) -> Result<(), Error>,
        draw: impl Fn(&mut wgpu::RenderPass<'_>, &DeviceOutput, &wgpu::Buffer),
    ) -> Vec<[u8; 4]> {
        let Packed { gpu, vertices, .. } = &self.packed;
        let (mut output, matrices) = (
            gpu.create_output(options).unwrap(),
            upload(gpu, &self.transforms),
        );
        let before = |encoder: &mut _| {
            clip(encoder, &mut output).unwrap();
            gpu.interpolate(encoder, &mut output, vertices, 6).unwrap();
            output
        };
        raster::picture(gpu, before, |pass, output| {
            pass.set_pipeline(&self.pipeline);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_vertex_buffer(1, matrices.slice(..));
            draw(pass, &output, &matrices);
        })
    }
}

fn painted(pixels: &[[u8; 4]]) -> usize {
    pixels.iter().filter(|pixel| pixel[3] > 0).count()
}

#[test]
fn pictures_drawn_in_place_are_those_of_the_compacted_output() {
    let cases = plain_and_full_gpus().map(|gpu| FORMATS.map(|format| (gpu, format)));
    for (seed, &(gpu, format)) in (1..).zip(cases.as_flattened()) {
        let mut random = Rng::with_seed(seed);
        let shelf = Shelf::new(gpu, &mut random, format);
        let compacted = roomy(Primitive::Triangles);
        let (volume, keep) = (random_volume(&mut random, 3, 0.6), SIDES[seed as usize % 2]);

        let instances = Instances::new(&shelf.meshes, &shelf.transforms);
        let clip = |encoder: &mut _, output: &mut _| {
            gpu.clip_scene(
                encoder,
                &shelf.packed.scene,
                instances,
                &volume,
                keep,
                output,
            )
        };
        let at_once = |options| {
            shelf.picture(options, clip, |pass, output, matrices| {
                output.draw_instances(pass, 1, matrices.slice(..), 64)
            })
        };
        let expected = at_once(compacted);
        assert!(painted(&expected) > 3000);
        assert!(at_once(compacted.in_place()) == expected, "seed {seed}");
        let one_by_one = shelf.picture(
            compacted.in_place().ordered(),
            clip,
            |pass, output, matrices| {
                for draw in 0..output.draw_count() {
                    if !gpu
                        .device()
                        .features()
                        .contains(wgpu::Features::INDIRECT_FIRST_INSTANCE)
                    {
                        pass.set_vertex_buffer(1, matrices.slice(64 * u64::from(draw)..));
                    }
                    output.draw(pass, draw);
                }
            },
        );
        assert!(one_by_one == expected, "seed {seed}");

        // A result that does not fit has no runs either.
        let cramped = OutputOptions::new(Primitive::Triangles, Capacity::new(1, 1)).in_place();
        assert_eq!(painted(&at_once(cramped)), 0);
        assert!(painted(&at_once(cramped.draw_what_fits())) > 0);

        // One mesh, from the middle of both buffers, with its new vertices out of the way.
        let mesh = prepared(gpu, shelf.packed.meshes[1].clone());
        let half = random_volume(&mut random, 1, 0.02);
        let clip = |encoder: &mut _, output: &mut DeviceOutput| {
            output.put_new_vertices_at(15_000);
            gpu.clip(encoder, &mesh, &half, keep, output)
        };
        let [expected, found] = [compacted, compacted.in_place()]
            .map(|options| shelf.picture(options, clip, |pass, output, _| output.draw(pass, 0)));
        assert!(painted(&expected) > 300 && found == expected, "seed {seed}");
    }
}

#[test]
fn more_runs_than_were_foreseen_are_reported_and_then_fit() {
    // Every other cluster is far away, so each that is kept is a run of its own.
    let positions = vec![
        [0.0, 0.0, 0.0],
        [0.1, 0.0, 0.0],
        [0.0, 0.1, 0.0],
        [5.0; 3],
        [6.0; 3],
        [5.0, 6.0, 5.0],
    ];
    let triangles = (0..320_000)
        .map(|k| [0, 1, 2].map(|corner| corner + k / 32 % 2 * 3))
        .collect();
    let sample = Sample {
        positions,
        triangles,
    };
    let mesh = prepared(gpu(), resident(gpu(), &sample, Primitive::Triangles));
    let options = OutputOptions::new(Primitive::Triangles, Capacity::default());
    let mut output = gpu()
        .create_output(options.with_sources().in_place())
        .unwrap();
    let overflows = [(); 2].map(|()| {
        clip_on_device(gpu(), &mesh, &[cube(1.0)], Keep::Inside, &mut output).overflowed()
    });
    assert_eq!(overflows, [true, false]);
    assert_eq!(output.read(&sample.mesh()).unwrap()[0].len(), 160_000);
}

#[test]
fn what_cannot_be_drawn_in_place_is_refused_with_the_reason() {
    let (torus, options) = (samples::torus(8, 8), roomy(Primitive::Triangles).in_place());
    let mut output = gpu().create_output(options).unwrap();
    let soup = DeviceMesh::new(Primitive::Triangles, &upload(gpu(), &torus.positions), 63);
    let only_storage = gpu().device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 12,
        usage: Usage::STORAGE,
        mapped_at_creation: false,
    });
    let plain = resident(gpu(), &torus, Primitive::Triangles);
    for (mesh, reason) in [
        (plain.clone(), "prepare"),
        (prepared(gpu(), soup.clone()), "indices"),
        (
            prepared(
                gpu(),
                soup.indexed(&only_storage, IndexFormat::Uint32, 0..3),
            ),
            "INDEX",
        ),
    ] {
        let clipped = submit(gpu(), |encoder| {
            gpu().clip(encoder, &mesh, &cube(1.0), Keep::Inside, &mut output)
        });
        assert!(
            clipped.unwrap_err().to_string().contains(reason),
            "{reason}"
        );
    }
    let everything = [Volume::new([]).unwrap()];
    clip_on_device(
        gpu(),
        &prepared(gpu(), plain),
        &everything,
        Keep::Inside,
        &mut output,
    );
    assert!(matches!(output.as_mesh(), Err(Error::Unsupported(_))));
    assert!(matches!(
        gpu().create_output(options.padded()),
        Err(Error::Unsupported(_))
    ));
}
