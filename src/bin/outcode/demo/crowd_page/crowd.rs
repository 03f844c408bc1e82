//! The crowd on the device: its meshes end to end in two buffers, and its instances in a third.

use anyhow::Result;
use outcode::glam::{Mat4, Quat, Vec3};
use outcode::gpu::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, DeviceScene, Instances, OutputOptions,
    Report,
};
use outcode::wgpu::{self, BufferUsages as Usage};
use outcode::{Keep, Primitive, Volume, samples};

use crate::demo::canvas::{Frame, Painter};
use crate::demo::palette;
use crate::demo::section::Section;
use crate::demo::watch::Watch;

/// They stand on a lattice, `ROW` by `ROW` and five high.
const ROW: u16 = 22;
pub const INSTANCES: u16 = ROW * ROW * 5;
const SPACING: f32 = 0.12;

/// A transform, and then a colour.
const INSTANCE_BYTES: u64 = 80;

pub struct Crowd {
    /// Each instance's mesh.
    meshes: Vec<u32>,
    instances: wgpu::Buffer,
    /// The vertex buffer and its scene, made at the next clip if the capacity has changed.
    resident: Option<(wgpu::Buffer, DeviceScene)>,
    output: DeviceOutput,
    pub section: Section,
    watch: Watch,
    pub report: Option<Report>,
}

impl Crowd {
    pub fn new(painter: &Painter, gpu: &DeviceClipper) -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(1);
        let meshes = Vec::from_iter((0..INSTANCES).map(|_| random.u32(0..3)));
        let instance = |(k, &mesh): (u16, &u32)| {
            let cell = Vec3::from([k % ROW, k / ROW % ROW, k / ROW / ROW].map(f32::from));
            let middle = Vec3::from([ROW - 1, ROW - 1, 4].map(f32::from)) / 2.0;
            let turn = Quat::from_scaled_axis([(); 3].map(|()| 3.0 * random.f32()).into());
            let transform = Mat4::from_scale_rotation_translation(
                Vec3::splat(SPACING / 3.0),
                turn,
                SPACING * (cell - middle),
            );
            let colour = palette::floats(
                [palette::SKY, palette::ORANGE, palette::GREEN][mesh as usize],
                1.0,
            );
            transform.to_cols_array().into_iter().chain(colour)
        };
        let floats = Vec::from_iter((0..).zip(&meshes).flat_map(instance));
        let colour = |instance: &[f32]| std::array::from_fn(|channel| instance[16 + channel]);
        let colours = floats
            .chunks(INSTANCE_BYTES as usize / 4)
            .map(colour)
            .collect();
        let options = OutputOptions::new(Primitive::Triangles, Capacity::new(1 << 17, 1 << 16));
        Ok(Self {
            instances: painter.buffer(
                bytemuck::cast_slice(&floats),
                Usage::STORAGE | Usage::VERTEX,
            ),
            output: gpu.create_output(options.in_place().draw_what_fits())?,
            section: Section::new(gpu, colours)?,
            meshes,
            resident: None,
            watch: Watch::default(),
            report: None,
        })
    }

    pub fn clip(&mut self, frame: &mut Frame<'_>, volume: Volume, keep: Keep) -> Result<()> {
        // After an error it is made again, since the frame that filled it may never have run.
        let mut resident = self.resident.take();
        if let Some(report) = self.watch.take()?
            && self.output.grow_ahead(self.report.insert(report))?
        {
            resident = None;
        }
        let (vertices, scene) = match resident {
            Some(resident) => resident,
            None => pack(frame, self.output.capacity())?,
        };
        let instances =
            Instances::on_device(&self.meshes, self.instances.slice(..), INSTANCE_BYTES);
        frame.gpu.clip_scene(
            frame.encoder,
            &scene,
            instances,
            &volume,
            keep,
            &mut self.output,
        )?;
        frame
            .gpu
            .interpolate(frame.encoder, &mut self.output, &vertices, 3)?;
        self.section.cut(frame, &scene, instances, &volume)?;
        self.resident = Some((vertices, scene));
        Ok(self
            .watch
            .follow(&volume, keep, || self.output.report(frame.encoder))?)
    }

    /// Whether a report is still to come, so that another frame is needed.
    pub fn is_waiting(&self) -> bool {
        self.watch.is_waiting() || self.section.watch.is_waiting()
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        if let Some((vertices, _)) = &self.resident {
            pass.set_vertex_buffer(0, vertices.slice(..));
            self.output
                .draw_instances(pass, 1, self.instances.slice(..), INSTANCE_BYTES);
        }
    }
}

/// Uploads the meshes, with room after them for the new vertices.
fn pack(frame: &mut Frame<'_>, capacity: Capacity) -> Result<(wgpu::Buffer, DeviceScene)> {
    let samples = [
        samples::torus(20, 8),
        samples::knot(48, 6),
        samples::torus(4, 12),
    ];
    let mut positions = Vec::from_iter(samples.iter().flat_map(|sample| sample.positions.clone()));
    positions.resize(positions.len() + capacity.vertices as usize, [0.0; 3]);
    let triangles = Vec::from_iter(samples.iter().flat_map(|sample| sample.triangles.clone()));
    let vertices = frame.painter.buffer(
        bytemuck::cast_slice(&positions),
        Usage::STORAGE | Usage::VERTEX,
    );
    let indices = frame.painter.buffer(
        bytemuck::cast_slice(&triangles),
        Usage::STORAGE | Usage::INDEX,
    );

    let (mut base_vertex, mut first_index) = (0, 0);
    let meshes = samples.map(|sample| {
        let (vertex_count, index_count) = (
            sample.positions.len() as u32,
            3 * sample.triangles.len() as u32,
        );
        let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, vertex_count)
            .indexed(
                &indices,
                wgpu::IndexFormat::Uint32,
                first_index..first_index + index_count,
            )
            .base_vertex(base_vertex);
        (base_vertex, first_index) = (base_vertex + vertex_count, first_index + index_count);
        mesh
    });
    let scene = frame.gpu.create_scene(frame.encoder, &meshes)?;
    Ok((vertices, scene))
}
