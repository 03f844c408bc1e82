//! Meshes that lie anywhere in a buffer, and results that go where the caller says.

use fastrand::Rng;
use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions};
use outcode::wgpu::{self, IndexFormat};
use outcode::{Clipper, Keep, Mesh, Primitive, Volume};

use crate::support::*;

type Triangle = [[f32; 3]; 3];

const CAPACITY: Capacity = Capacity::new(1500, 700);
const FILLER: u32 = 0x4242_4242;

/// A torus at vertex 2000 and index 3000 of buffers that are otherwise full of `FILLER`.
struct Shared {
    torus: Sample,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    mesh: DeviceMesh,
}

impl Shared {
    /// `lead` words come before vertex 0 and index 0, and as many at the end.
    fn new(gpu: &DeviceClipper, lead: usize) -> Self {
        let torus = lumpy_torus(&mut Rng::with_seed(1), 30);
        let among_filler = |start: usize, words: &[u32]| {
            let mut all = vec![FILLER; 2 * lead + 15_000];
            all[lead + start..][..words.len()].copy_from_slice(words);
            upload(gpu, &all)
        };
        let vertices = among_filler(6000, bytemuck::cast_slice(&torus.positions));
        let indices = among_filler(3000, torus.triangles.as_flattened());
        let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, 450)
            .indexed(&indices, IndexFormat::Uint32, 3000..5700)
            .base_vertex(2000)
            .vertex_offset(4 * lead as u64)
            .index_offset(4 * lead as u64);
        Self {
            torus,
            vertices,
            indices,
            mesh,
        }
    }

    fn clip(
        &self,
        gpu: &DeviceClipper,
        mesh: &DeviceMesh,
        volume: &Volume,
        output: &mut DeviceOutput,
    ) {
        submit(gpu, |encoder| {
            gpu.clip(encoder, mesh, volume, Keep::Inside, output)
                .unwrap();
            gpu.interpolate(encoder, output, &self.vertices, 3).unwrap();
        });
    }

    /// What a render pass would fetch for the output's first draw.
    fn drawn(&self, gpu: &DeviceClipper, output: &DeviceOutput, lead: usize) -> Vec<Triangle> {
        let (indices, floats) = (words(gpu, output.indices()), words(gpu, &self.vertices));
        let [count, _, first, base, _] = download::<[u32; 5]>(gpu, output.draws(), 1)[0];
        let corner = |index: u32| {
            [0, 1, 2].map(|axis| f32::from_bits(floats[lead + 3 * (base + index) as usize + axis]))
        };
        let (triangles, _) = indices[first as usize..][..count as usize].as_chunks::<3>();
        triangles
            .iter()
            .map(|triangle| triangle.map(corner))
            .collect()
    }
}

fn words(gpu: &DeviceClipper, buffer: &wgpu::Buffer) -> Vec<u32> {
    download(gpu, buffer, buffer.size() as usize / 4)
}

fn on_host(mesh: &Mesh<'_>, volume: &Volume) -> Vec<Triangle> {
    let clipped = Clipper::cpu().clip(mesh, volume, Keep::Inside).unwrap();
    assert!(clipped.counts().cut > 0);
    expanded(&clipped)
        .into_iter()
        .map(|(_, corners)| corners.try_into().unwrap())
        .collect()
}

fn ordered() -> OutputOptions {
    OutputOptions::new(Primitive::Triangles, CAPACITY).ordered()
}

#[test]
fn a_mesh_is_found_in_buffers_larger_than_a_binding() {
    const LEAD: usize = 70_001;
    let gpu = &limited_gpu(|limits| limits.max_storage_buffer_binding_size = 1 << 18);
    let (shared, volume) = (Shared::new(gpu, LEAD), cube(0.6));
    // After the mesh; before it; and too far from it to share a binding.
    for first_new in [2450, 100, 27_000] {
        for mesh in [shared.mesh.clone(), prepared(gpu, shared.mesh.clone())] {
            let mut output = gpu.create_output(ordered()).unwrap();
            output.put_new_vertices_at(first_new);
            let before = words(gpu, &shared.vertices);
            shared.clip(gpu, &mesh, &volume, &mut output);
            assert!(shared.drawn(gpu, &output, LEAD) == on_host(&shared.torus.mesh(), &volume));

            let (after, start) = (words(gpu, &shared.vertices), LEAD + 3 * first_new as usize);
            let end = start + 3 * CAPACITY.vertices as usize;
            assert!(before[..start] == after[..start] && before[end..] == after[end..]);
        }
    }
}

#[test]
fn two_clips_of_one_mesh_keep_to_their_own_ranges() {
    let (shared, volumes) = (Shared::new(gpu(), 0), [cube(0.6), cube(0.8)]);
    // The mesh's own index buffer, and another.
    for target in [upload(gpu(), &[FILLER; 15_000]), shared.indices.clone()] {
        let before = words(gpu(), &target);
        let outputs = [0, 1].map(|k| {
            let mut output = gpu().create_output(ordered()).unwrap();
            output.put_new_vertices_at(3000 + k * CAPACITY.vertices);
            output.put_indices_in(&target, 4 * u64::from(5701 + 3 * k * CAPACITY.primitives));
            shared.clip(gpu(), &shared.mesh, &volumes[k as usize], &mut output);
            output
        });
        for (output, volume) in outputs.iter().zip(&volumes) {
            assert!(shared.drawn(gpu(), output, 0) == on_host(&shared.torus.mesh(), volume));
        }
        let after = words(gpu(), &target);
        assert!(before[..5701] == after[..5701] && before[14_701..] == after[14_701..]);
    }
}

#[test]
fn a_result_may_not_overwrite_its_mesh() {
    let shared = Shared::new(gpu(), 0);
    let error = |place: &dyn Fn(&mut DeviceOutput)| {
        let mut output = gpu().create_output(ordered()).unwrap();
        place(&mut output);
        let result = submit(gpu(), |encoder| {
            gpu().clip(encoder, &shared.mesh, &cube(0.6), Keep::Inside, &mut output)
        });
        result.unwrap_err().to_string()
    };
    assert!(error(&|output| output.put_new_vertices_at(1500)).contains("overwrite"));
    assert!(error(&|output| output.put_new_vertices_at(u32::MAX)).contains("32-bit"));
    assert!(error(&|output| output.put_indices_in(&shared.indices, 0)).contains("overwrite"));
    assert!(error(&|output| output.put_indices_in(&shared.indices, 24_002)).contains("offset"));
    assert!(
        error(&|output| output.put_indices_in(&shared.indices, u64::MAX - 3))
            .contains("output indices")
    );
}

#[test]
fn one_result_is_the_next_input() {
    let (shared, volumes) = (
        Shared::new(gpu(), 5),
        [
            cube(0.8),
            plane(1.0, 0.3, 0.2, 0.1).into(),
            plane(0.0, 1.0, 0.2, 0.1).into(),
        ],
    );
    let (mut mesh, mut expected) = (shared.mesh.clone(), shared.torus.corners());
    for volume in &volumes {
        let mut output = gpu().create_output(ordered()).unwrap();
        shared.clip(gpu(), &mesh, volume, &mut output);
        let indices = Vec::from_iter(0..expected.len() as u32);
        expected = on_host(&Mesh::triangles(&expected, &indices).unwrap(), volume).into_flattened();
        assert!(shared.drawn(gpu(), &output, 5).as_flattened() == expected);
        mesh = output.as_mesh().unwrap();
    }
}

#[test]
fn what_fits_is_drawn_on_request() {
    let (shared, volume) = (Shared::new(gpu(), 0), cube(0.6));
    let all = on_host(&shared.torus.mesh(), &volume);
    for capacity in [Capacity::new(100, 700), Capacity::new(1500, 20)] {
        let options = OutputOptions::new(Primitive::Triangles, capacity).draw_what_fits();
        for options in [options, options.ordered()] {
            let mut output = gpu().create_output(options).unwrap();
            assert!(
                clip_on_device(
                    gpu(),
                    &shared.mesh,
                    std::slice::from_ref(&volume),
                    Keep::Inside,
                    &mut output
                )
                .overflowed()
            );
            shared.clip(gpu(), &shared.mesh, &volume, &mut output);
            let mut drawn = shared.drawn(gpu(), &output, 0);
            drawn.retain(|[a, b, c]| !(a == b && b == c));
            assert!(
                drawn.len() >= 90 && drawn.iter().all(|triangle| all.contains(triangle)),
                "{options:?}: {}",
                drawn.len()
            );
        }
    }
}

#[test]
fn padding_clears_what_a_larger_result_left() {
    let (shared, mut output) = (
        Shared::new(gpu(), 0),
        gpu().create_output(ordered().padded()).unwrap(),
    );
    shared.clip(gpu(), &shared.mesh, &cube(9.0), &mut output);
    shared.clip(gpu(), &shared.mesh, &cube(0.6), &mut output);
    let expected = on_host(&shared.torus.mesh(), &cube(0.6));
    assert!(shared.drawn(gpu(), &output, 0) == expected);
    assert!(
        words(gpu(), output.indices())[3 * expected.len()..]
            .iter()
            .all(|&index| index == 0)
    );
}
