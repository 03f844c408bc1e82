//! Outlines and caps on the device, against the host's caps.

use fastrand::Rng;
use outcode::glam::{Mat4, Quat, Vec3};
use outcode::gpu::{CapPainter, CapStyle, Capacity, DeviceMesh, Instances, OutputOptions};
use outcode::wgpu::{self, CompareFunction, IndexFormat};
use outcode::{Clipper, Error, Keep, Primitive, Volume};

use crate::support::raster::{self, FORMATS, Vertex};
use crate::support::*;

#[test]
fn the_outline_is_the_open_edge_of_the_clipped_surface() {
    let mut random = Rng::with_seed(1);
    let torus = lumpy_torus(&mut random, 40);
    let vertices = upload(
        gpu(),
        &[torus.positions.clone(), vec![[0.0; 3]; 2000]].concat(),
    );
    let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, 800).indexed(
        &upload(gpu(), &torus.triangles),
        IndexFormat::Uint32,
        0..4800,
    );
    let mut output = gpu()
        .create_output(OutputOptions::new(
            Primitive::Lines,
            Capacity::new(1000, 2000),
        ))
        .unwrap();
    for planes in [1, 3, 6] {
        let volume = random_volume(&mut random, planes, 0.5);
        submit(gpu(), |encoder| {
            gpu().outline(encoder, &mesh, &volume, &mut output).unwrap();
            gpu()
                .interpolate(encoder, &mut output, &vertices, 3)
                .unwrap();
        });
        let count = download::<u32>(gpu(), output.draws(), 1)[0] as usize / 2;
        let positions = download::<[u32; 3]>(gpu(), &vertices, 2800);
        let ends = |line: [u32; 2]| {
            let [a, b] = line.map(|vertex| positions[vertex as usize]);
            [a.min(b), a.max(b)]
        };
        let mut found = Vec::from_iter(
            download(gpu(), output.indices(), count)
                .into_iter()
                .map(ends),
        );
        found.sort();

        let surface = Clipper::cpu()
            .clip(&torus.mesh(), &volume, Keep::Inside)
            .unwrap();
        let expected = open_edges(by_position(surface.positions(), surface.triangles()));
        assert!(expected.len() > 10 && found == expected, "{planes} planes");
    }
}

#[test]
fn caps_give_the_picture_of_the_hosts_caps() {
    let mut random = Rng::with_seed(2);
    let torus = lumpy_torus(&mut random, 40);
    let mesh = prepared(gpu(), resident(gpu(), &torus, Primitive::Triangles));
    let painter = painter();
    let mut section = gpu().create_section(2000).unwrap();
    let colour = |plane: usize| [0.2 + plane as f32 / 8.0, 0.5, 0.0, 1.0];

    // The last is wholly inside the torus's tube, so that no triangle meets it.
    let middle = torus.positions[..20]
        .iter()
        .map(|&point| Vec3::from(point).as_dvec3() / 20.0)
        .sum::<outcode::glam::DVec3>();
    let volumes = [
        plane(0.1, 0.2, -1.0, 0.5).into(),
        Volume::from_box([-0.6, -0.8, 0.1], [0.5, 0.7, 0.6]).unwrap(),
        Volume::from_box(middle - 0.1, middle + 0.1).unwrap(),
    ];
    for volume in volumes {
        let turn = Quat::from_scaled_axis(point(&mut random, 0.7).into());
        let clip_from_object = Mat4::from_translation(Vec3::Z / 2.0)
            * Mat4::from_scale(Vec3::new(0.7, 0.7, 0.1))
            * Mat4::from_quat(turn);

        let solid = Clipper::cpu()
            .clip_solid(&torus.mesh(), &volume, Keep::Inside)
            .unwrap();
        let (caps, mut soup) = (solid.caps(), Vec::<Vertex>::new());
        for (triangle, &plane) in caps.triangles().iter().zip(caps.planes()) {
            let [red, green, ..] = colour(plane.into());
            soup.extend(triangle.map(|vertex| {
                let clip =
                    clip_from_object.transform_point3(caps.positions()[vertex as usize].into());
                [clip.x, clip.y, clip.z, 1.0, red, green]
            }));
        }
        let expected = raster::render(
            ["plain", "attributes"],
            CompareFunction::Less,
            &upload(gpu(), &soup),
            |pass| pass.draw(0..soup.len() as u32, 0..1),
        );
        let cut = |encoder: &mut _| {
            gpu()
                .section(encoder, &mesh, &volume, &mut section)
                .unwrap();
            painter
                .prepare(encoder, &section, clip_from_object, colour)
                .unwrap()
        };
        let found = raster::picture(gpu(), cut, |pass, caps| caps.draw(pass));
        assert!(expected.iter().filter(|pixel| pixel[3] > 0).count() > 300);
        // Where two walls meet, the host cuts the geometry and the device tests each sample. So an edge may
        // move by the rasteriser's rounding, which `differences` allows.
        assert_eq!(raster::differences(&expected, &found), 0, "{volume:?}");
    }
}

#[test]
fn a_section_draws_nothing_with_no_planes_and_makes_the_room_that_it_lacks() {
    let torus = lumpy_torus(&mut Rng::with_seed(3), 40);
    let mesh = prepared(gpu(), resident(gpu(), &torus, Primitive::Triangles));
    let painter = painter();
    let picture = |volume: Volume, edges| {
        let mut section = gpu().create_section(edges).unwrap();
        let cut = |encoder: &mut _| {
            gpu()
                .section(encoder, &mesh, &volume, &mut section)
                .unwrap();
            painter
                .prepare(encoder, &section, Mat4::IDENTITY, |_| [1.0; 4])
                .unwrap()
        };
        raster::picture(gpu(), cut, |pass, caps| caps.draw(pass))
    };
    let painted = |pixels: &[[u8; 4]]| pixels.iter().filter(|pixel| pixel[3] > 0).count();
    assert_eq!(painted(&picture(Volume::new([]).unwrap(), 2000)), 0);
    let above = || Volume::from(plane(0.0, 0.0, 1.0, -0.1));
    let roomy = picture(above(), 2000);
    assert!(painted(&roomy) > 300);
    assert!(picture(above(), 4) == roomy && picture(above(), 0) == roomy);
}

fn painter() -> CapPainter {
    CapPainter::new(gpu(), FORMATS[0], FORMATS[1], CompareFunction::Less, 1).unwrap()
}

/// The caps of a scene's instances. `first` draws before them, in the same pass.
fn scene_picture(
    painter: &CapPainter,
    (packed, instances): (&Packed, Instances<'_>),
    (volume, clip_from_world): (&Volume, Mat4),
    style: CapStyle<'_>,
    first: impl FnOnce(&mut wgpu::RenderPass<'_>),
) -> Vec<[u8; 4]> {
    let mut section = gpu().create_section(0).unwrap();
    let cut = |encoder: &mut _| {
        gpu()
            .section_scene(encoder, &packed.scene, instances, volume, &mut section)
            .unwrap();
        painter
            .prepare_scene(encoder, &section, clip_from_world, style)
            .unwrap()
    };
    raster::picture(gpu(), cut, |pass, caps| {
        first(pass);
        caps.draw(pass);
    })
}

/// A slanting view of what is within two units of the origin, in perspective.
fn camera(random: &mut Rng) -> Mat4 {
    let mut lens =
        Mat4::from_translation(Vec3::Z / 2.0) * Mat4::from_scale(Vec3::new(0.5, 0.5, 0.1));
    lens.z_axis.w = 0.1;
    lens * Mat4::from_quat(Quat::from_scaled_axis(point(random, 0.5).into()))
}

#[test]
fn a_scenes_caps_are_the_hosts_where_bodies_overlap_and_are_mirrored() {
    let painter = painter();
    for seed in seeds(4) {
        let mut random = Rng::with_seed(seed);
        let mut samples = Vec::from([6, 8, 60, 20].map(|around| lumpy_torus(&mut random, around)));
        // Two shells of one mesh overlap too.
        samples.push(together([
            &block([-1.0; 3], [0.5; 3]),
            &block([0.0; 3], [1.0; 3]),
        ]));
        let packed = Packed::new(gpu(), samples, IndexFormat::Uint16);
        let (meshes, transforms) = random_instances(&mut random, 150);
        let colours = Vec::from_iter((0..150).map(|_| [random.f32(), random.f32(), 0.0, 1.0]));
        let [a, b, _] = point(&mut random, 0.3).map(f64::from);
        let (volume, clip_from_world) = (Volume::from(plane(a, b, 1.0, 0.1)), camera(&mut random));

        let mut soup = Vec::<Vertex>::new();
        for ((&mesh, transform), [red, green, ..]) in meshes.iter().zip(&transforms).zip(&colours) {
            let (mesh, own) = (
                packed.samples[mesh as usize].mesh(),
                volume.pulled_back_f32(*transform).unwrap(),
            );
            let solid = Clipper::cpu()
                .clip_solid(&mesh, &own, Keep::Inside)
                .unwrap();
            soup.extend(
                solid
                    .caps()
                    .triangles()
                    .as_flattened()
                    .iter()
                    .map(|&vertex| {
                        let position = Vec3::from(solid.caps().positions()[vertex as usize]);
                        let [x, y, z, w] =
                            (clip_from_world * *transform * position.extend(1.0)).to_array();
                        [x, y, z, w, *red, *green]
                    }),
            );
        }
        // With no depth test, the last instance is seen.
        let expected = raster::render(
            ["plain", "attributes"],
            CompareFunction::Always,
            &upload(gpu(), &soup),
            |pass| pass.draw(0..soup.len() as u32, 0..1),
        );
        let scene = (&packed, Instances::new(&meshes, &transforms));
        let found = scene_picture(
            &painter,
            scene,
            (&volume, clip_from_world),
            CapStyle::new(&colours),
            |_| (),
        );
        assert!(expected.iter().filter(|pixel| pixel[3] > 0).count() > 8000);
        assert_eq!(raster::differences(&expected, &found), 0, "seed {seed}");
    }
}

/// A convex body: a tube of many sides around the z axis, with a point at either end.
fn prism(sides: u32) -> Sample {
    let mut prism = Sample::default();
    for side in 0..sides {
        let (y, x) = (std::f32::consts::TAU * side as f32 / sides as f32).sin_cos();
        prism
            .positions
            .extend([-0.5, 0.5].map(|z| [0.8 * x, 0.8 * y, z]));
        let (a, b, tip) = (2 * side, 2 * ((side + 1) % sides), 2 * sides);
        prism.triangles.extend([
            [a, b, b + 1],
            [a, b + 1, a + 1],
            [tip, b, a],
            [tip + 1, a + 1, b + 1],
        ]);
    }
    prism.positions.extend([[0.0, 0.0, -1.0], [0.0, 0.0, 1.0]]);
    prism
}

#[test]
fn no_sample_falls_between_a_cap_and_its_surface() {
    let (painter, white) = (painter(), [[1.0; 4]]);
    let pipeline = raster::pipeline(gpu(), ["plain", "attributes"], CompareFunction::Less);
    let ball = prism(40);
    let packed = Packed::new(gpu(), vec![ball.clone()], IndexFormat::Uint32);
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let volume = random_volume(&mut random, 3, 0.4);
        let clip_from_world = camera(&mut random) * Mat4::from_scale(Vec3::splat(1.7));
        // Only the faces that look at the camera, so that a crack shows the ground.
        let surface = Clipper::cpu()
            .clip(&ball.mesh(), &volume, Keep::Inside)
            .unwrap();
        let clip = |vertex: u32| {
            clip_from_world * Vec3::from(surface.positions()[vertex as usize]).extend(1.0)
        };
        let faces = surface
            .triangles()
            .iter()
            .map(|triangle| triangle.map(clip));
        let front = faces.filter(|corners| {
            let [a, b, c] = corners.map(|corner| corner.truncate() / corner.w);
            (b - a).cross(c - a).z < 0.0
        });
        let soup: Vec<Vertex> = front
            .flatten()
            .map(|at| [at.x, at.y, at.z, at.w, 0.0, 0.0])
            .collect();
        let vertices = upload(gpu(), &[&soup[..], &[[0.0; 6]]].concat());
        let scene = (&packed, Instances::new(&[0], &[Mat4::IDENTITY]));
        let pixels = scene_picture(
            &painter,
            scene,
            (&volume, clip_from_world),
            CapStyle::new(&white),
            |pass| {
                pass.set_pipeline(&pipeline);
                pass.set_vertex_buffer(0, vertices.slice(..));
                pass.draw(0..soup.len() as u32, 0..1);
            },
        );
        // The solid is convex, so each row has one stretch of it.
        for row in pixels.chunks(raster::SIDE as usize) {
            let stretches = row
                .chunk_by(|a, b| a[3] == b[3])
                .filter(|all| all[0][3] > 0);
            assert!(stretches.count() <= 1, "seed {seed}");
        }
    }
}

#[test]
fn a_shader_of_the_callers_is_told_of_each_sample_and_may_bind_its_own_data() {
    const SHADER: &str = "
        @group(1) @binding(0) var<storage, read> blue: f32;
        fn shade(cap: Cap) -> vec4<f32> {
            let is_told = distance(cap.position.xy, vec2(1.0, -1.0) * (cap.pixel / 128.0 - 1.0)) < 1e-3
                && distance(cap.normal, vec3(0.0, 0.0, -1.0)) < 1e-3
                && fwidth(cap.position.x) > 0.0;
            return vec4(f32(is_told), cap.colour.g * f32(cap.instance + cap.plane), blue, 1.0);
        }";
    let device = gpu().device();
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Storage { read_only: true },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        }],
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &[wgpu::BindGroupEntry {
            binding: 0,
            resource: upload(gpu(), &[1.0f32]).as_entire_binding(),
        }],
    });
    let packed = Packed::new(
        gpu(),
        vec![block([-0.5, -0.5, 0.0], [0.5, 0.5, 1.0])],
        IndexFormat::Uint32,
    );
    let transforms = [Mat4::from_translation(Vec3::Z * 2.0), Mat4::IDENTITY];
    let volume = Volume::new([plane(1.0, 0.0, 0.0, 9.0), plane(0.0, 0.0, 1.0, -0.5)]).unwrap();
    let style = CapStyle::new(&[[0.0, 0.1, 0.0, 1.0]]).outlined([0.0, 1.0, 0.0, 1.0], 3.0);
    let shaded = painter().with_shader(SHADER, &[&layout]).unwrap();
    let scene = (&packed, Instances::new(&[0, 0], &transforms));
    let pixels = scene_picture(&shaded, scene, (&volume, Mat4::IDENTITY), style, |pass| {
        pass.set_bind_group(1, &group, &[])
    });
    let count = |colour: [u8; 4]| pixels.iter().filter(|&&pixel| pixel == colour).count();
    assert_eq!(
        [[255, 51, 255, 255], [0, 255, 0, 255]].map(count),
        [122 * 122, 128 * 128 - 122 * 122]
    );

    let wrong = painter().with_shader("fn shade(cap: Cap) -> vec4<f32> { return cap.hue; }", &[]);
    assert!(wrong.unwrap_err().to_string().contains("hue"));
}

#[test]
fn an_outline_that_is_open_gets_no_cap_and_the_colours_are_counted() {
    let mut wall = block([-0.5, -0.5, 0.0], [0.5, 0.5, 1.0]);
    let is_left = |triangle: &[u32; 3]| {
        triangle
            .iter()
            .all(|&vertex| wall.positions[vertex as usize][0] < 0.0)
    };
    let sheet = Vec::from_iter(wall.triangles.iter().copied().filter(is_left));
    wall.triangles = sheet;
    let packed = Packed::new(gpu(), vec![wall], IndexFormat::Uint32);
    let (turned, volume) = (
        [Mat4::from_rotation_z(0.7)],
        Volume::from(plane(0.0, 0.0, 1.0, -0.5)),
    );
    let instances = Instances::new(&[0], &turned);
    let pixels = scene_picture(
        &painter(),
        (&packed, instances),
        (&volume, Mat4::IDENTITY),
        CapStyle::new(&[[1.0; 4]]),
        |_| (),
    );
    assert!(pixels.iter().filter(|pixel| pixel[3] > 0).count() < 20);

    let mut section = gpu().create_section(0).unwrap();
    let prepared = submit(gpu(), |encoder| {
        gpu().section_scene(encoder, &packed.scene, instances, &volume, &mut section)?;
        painter().prepare_scene(
            encoder,
            &section,
            Mat4::IDENTITY,
            CapStyle::new(&[[1.0; 4]; 2]),
        )
    });
    assert!(matches!(prepared, Err(Error::BadLayout(_))));
}
