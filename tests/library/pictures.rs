//! What we clip, and what we order, looks as it does when the hardware does the job.

use fastrand::Rng;
use outcode::glam::camera::rh::{proj::directx, view};
use outcode::glam::{Mat4, Quat, Vec3};
use outcode::gpu::{Capacity, DeviceMesh, OutputOptions};
use outcode::wgpu::CompareFunction::{Always, Less};
use outcode::{Bsp, BspOptions, Frustum, Indices, Keep, Mesh, Order, Primitive, Viewer, Volume};

use crate::support::raster::{Vertex, differences, render};
use crate::support::*;

fn vertex(clip_from_world: Mat4, position: [f32; 3], [u, v]: [f32; 2]) -> Vertex {
    let [x, y, z, w] = (clip_from_world * Vec3::from(position).extend(1.0)).to_array();
    [x, y, z, w, u, v]
}

#[test]
fn our_clip_draws_as_the_hardwares_does() {
    const ROOM: u32 = 2000;
    for seed in 0..4 {
        let mut random = Rng::with_seed(seed);
        let torus = lumpy_torus(&mut random, 14);
        // The near plane and the far plane both pass through it, and some of it is behind the eye.
        let camera = directx::perspective(1.3, 1.0, 0.45, 1.7)
            * view::look_at_mat4(
                Vec3::new(0.25, 0.0, 0.55),
                Vec3::new(-0.5, 0.4, -0.3),
                Vec3::Z,
            );
        let mut vertices = Vec::from_iter(
            torus
                .corners()
                .into_iter()
                .map(|corner| vertex(camera, corner, [random.f32(), random.f32()])),
        );
        let count = vertices.len() as u32;
        vertices.resize((count + ROOM) as usize, [0.0; 6]);
        let buffer = upload(gpu(), &vertices);

        let mesh = DeviceMesh::new(Primitive::Triangles, &buffer, count)
            .homogeneous()
            .interleaved(6, 0);
        let mut output = gpu()
            .create_output(OutputOptions::new(
                Primitive::Triangles,
                Capacity::new(ROOM, ROOM),
            ))
            .unwrap();
        submit(gpu(), |encoder| {
            gpu()
                .clip(
                    encoder,
                    &mesh,
                    &Volume::from_frustum(Frustum::clip_space()).unwrap(),
                    Keep::Inside,
                    &mut output,
                )
                .unwrap();
            gpu().interpolate(encoder, &mut output, &buffer, 6).unwrap();
        });

        let by_hardware = render(["plain", "chequered"], Less, &buffer, |pass| {
            pass.draw(0..count, 0..1)
        });
        let by_us = render(["squeezed", "chequered"], Less, &buffer, |pass| {
            output.draw(pass, 0)
        });
        let by_nobody = render(["squeezed", "chequered"], Less, &buffer, |pass| {
            pass.draw(0..count, 0..1)
        });
        assert_eq!(differences(&by_hardware, &by_us), 0);
        assert!(differences(&by_hardware, &by_nobody) > 2000);
    }
}

/// Three planks that each lie over the next.
fn cycle() -> Vec<[f32; 3]> {
    let plank = [[-1.0, -0.5, 0.2], [1.0, -0.5, -0.2], [1.0, -0.2, -0.2]].map(Vec3::from);
    (0..3)
        .flat_map(|k| {
            plank.map(|corner| (Quat::from_rotation_z(k as f32 * 2.094) * corner).to_array())
        })
        .collect()
}

#[test]
fn painting_in_bsp_order_gives_the_depth_buffers_picture() {
    for seed in 0..8 {
        let mut random = Rng::with_seed(seed);
        let mut corners = cycle();
        match seed % 4 {
            0 => {}
            // Enough for planes across the axes to be used too.
            1 => corners.extend(lumpy_torus(&mut random, 30).corners()),
            _ => corners.extend((0..120).map(|_| point(&mut random, 1.0))),
        }
        let colours =
            Vec::from_iter((0..corners.len() / 3).flat_map(|_| [[random.f32(), random.f32()]; 3]));
        let bsp = Bsp::new(
            &Mesh::triangles(&corners, Indices::SOUP).unwrap(),
            BspOptions::new(),
        )
        .unwrap();
        let new_colours = bsp.pieces().interpolate(colours.as_flattened(), 2).unwrap();

        for orthographic in [false, true, false] {
            let eye = if seed == 0 {
                Vec3::new(0.1, 0.2, 3.0)
            } else {
                Vec3::from(point(&mut random, 2.0))
            };
            let (projection, viewer) = match orthographic {
                true => (
                    directx::orthographic(-1.5, 1.5, -1.5, 1.5, -3.0, 9.0),
                    Viewer::Looking(-eye),
                ),
                false => (directx::perspective(1.0, 1.0, 0.2, 9.0), Viewer::At(eye)),
            };
            let camera = projection * view::look_at_mat4(eye, Vec3::ZERO, Vec3::Y);
            let picture = |depth, vertices: Vec<Vertex>| {
                render(
                    ["plain", "attributes"],
                    depth,
                    &upload(gpu(), &vertices),
                    |pass| pass.draw(0..vertices.len() as u32, 0..1),
                )
            };
            let whole = Vec::from_iter(
                corners
                    .iter()
                    .zip(&colours)
                    .map(|(&corner, &colour)| vertex(camera, corner, colour)),
            );
            let piece = |index: u32| {
                vertex(
                    camera,
                    bsp.pieces().positions()[index as usize],
                    new_colours.as_chunks().0[index as usize],
                )
            };

            let expected = picture(Less, whole.clone());
            let painted = picture(
                Always,
                bsp.indices(viewer, Order::BackToFront)
                    .into_iter()
                    .map(piece)
                    .collect(),
            );
            assert_eq!(
                differences(&expected, &painted),
                0,
                "seed {seed}, {viewer:?}"
            );
            assert!(seed != 0 || differences(&expected, &picture(Always, whole)) > 0);
        }
    }
}
