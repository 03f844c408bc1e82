//! Outlines and stencil caps on the device, against the host's caps.

use fastrand::Rng;
use outcode::glam::{Mat4, Quat, Vec3};
use outcode::gpu::{CapPainter, Capacity, DeviceMesh, OutputOptions};
use outcode::wgpu::{CompareFunction, IndexFormat};
use outcode::{Clipper, Keep, Primitive, Volume};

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
fn stencil_caps_give_the_picture_of_the_hosts_caps() {
    let mut random = Rng::with_seed(2);
    let torus = lumpy_torus(&mut random, 40);
    let mesh = prepared(gpu(), resident(gpu(), &torus, Primitive::Triangles));
    let painter = CapPainter::new(gpu(), FORMATS[0], FORMATS[1], CompareFunction::Less, 1).unwrap();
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
    let painter = CapPainter::new(gpu(), FORMATS[0], FORMATS[1], CompareFunction::Less, 1).unwrap();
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
