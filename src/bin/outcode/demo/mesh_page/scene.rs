//! A model on the device, clipped into its two sides every frame.

use std::rc::Rc;

use anyhow::{Result, ensure};
use outcode::formats::Model;
use outcode::glam::{DMat4, DVec3, Vec3};
use outcode::gpu::{Capacity, DeviceClipper};
use outcode::wgpu::{self, BufferUsages as Usage, util::DeviceExt};
use outcode::{Mesh, Primitive};

use super::caps::Caps;
use super::paints::Paints;
use super::side::{Side, Vertex};
use super::stamped::Stamped;
use crate::demo::canvas::Painter;

pub struct Scene {
    pub model: Rc<Model>,
    /// Fits the model into the unit ball, with z up.
    pub world_from_object: DMat4,
    pub vertices: Vec<Vertex>,
    /// The kept side, then the other.
    pub sides: [Side; 2],
    /// What is shown in place of those, while a footprint does the clipping.
    pub stamped: Option<Stamped>,
    /// A bit for each triangle.
    pub selection: wgpu::Buffer,
    pub paints: Paints,
    triangle_paints: wgpu::Buffer,
    pub caps: Caps,
}

impl Scene {
    pub fn new(gpu: &DeviceClipper, model: Rc<Model>, z_is_up: bool) -> Result<Self> {
        ensure!(
            !model.triangles().is_empty(),
            "it has no triangles, and the demo shows nothing else"
        );
        let world_from_object = framing(&model, z_is_up);
        let vertices = vertices(&model, world_from_object);
        let upload = |contents: &[u8], usage| {
            let (limit, label) = (gpu.device().limits().max_storage_buffer_binding_size, None);
            // With a quarter to spare, for the cuts.
            ensure!(
                contents.len() as u64 <= limit / 4 * 3,
                "it is too large to draw on this adapter, though `outcode clip` can take it"
            );
            Ok(gpu
                .device()
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label,
                    contents,
                    usage,
                }))
        };
        let source_vertices = upload(bytemuck::cast_slice(&vertices), Usage::COPY_SRC)?;
        let source_indices = upload(bytemuck::cast_slice(model.triangles()), Usage::STORAGE)?;

        let triangles = model.triangles().len() as u32;
        let capacity = Capacity::new(triangles + triangles / 16 + 1024, triangles / 16 + 1024);
        let side = || Side::new(gpu, &source_vertices, &source_indices, capacity);
        let paints = Paints::new(gpu, &model);
        Ok(Self {
            triangle_paints: upload(paints.triangles.as_flattened(), Usage::STORAGE)?,
            paints,
            caps: Caps::default(),
            sides: [side()?, side()?],
            selection: upload(
                &vec![0; 4 * triangles.div_ceil(32) as usize],
                Usage::STORAGE | Usage::COPY_DST,
            )?,
            stamped: None,
            vertices,
            world_from_object,
            model,
        })
    }

    pub fn mesh(&self) -> Mesh<'_> {
        self.model.mesh(Primitive::Triangles)
    }

    /// Draws a side. For planes, that is straight from the clipper's buffers.
    pub fn draw(
        &self,
        side: usize,
        painter: &Painter,
        style: &[u8],
        pass: &mut wgpu::RenderPass<'_>,
    ) {
        let mut bind = |mesh: [&wgpu::Buffer; 3]| {
            let storage = mesh
                .into_iter()
                .chain([&self.selection, &self.triangle_paints]);
            let image = [
                wgpu::BindingResource::TextureView(&self.paints.layers),
                wgpu::BindingResource::Sampler(&self.paints.sampler),
            ];
            let resources = storage.map(wgpu::Buffer::as_entire_binding).chain(image);
            pass.set_bind_group(
                1,
                &painter.group(&painter.mesh_layout, style, resources),
                &[],
            );
        };
        let Side {
            resident, output, ..
        } = &self.sides[side];
        if let Some((buffers, count)) = self.stamped.as_ref().map(|own| &own.sides[side]) {
            bind(buffers.each_ref());
            pass.draw(0..*count, 0..1);
        } else if let (Some((vertices, _)), Some(sources)) = (resident, output.sources()) {
            bind([vertices, output.indices(), sources]);
            // The first four words of an indexed draw's arguments serve a plain draw too.
            pass.draw_indirect(output.draws(), 0);
        }
    }
}

fn framing(model: &Model, z_is_up: bool) -> DMat4 {
    let corners = model.triangles().as_flattened().iter();
    let points = corners
        .map(|&vertex| Vec3::from(model.positions()[vertex as usize]).as_dvec3())
        .filter(|point| point.is_finite());
    let (low, high) = points
        .clone()
        .fold((DVec3::MAX, DVec3::MIN), |(low, high), point| {
            (low.min(point), high.max(point))
        });
    let centre = low.midpoint(high);
    let radius = points
        .map(|point| point.distance(centre))
        .fold(0.0, f64::max);
    let scale = if radius > 0.0 { 1.0 / radius } else { 1.0 };
    let upright = DMat4::from_rotation_x(if z_is_up {
        0.0
    } else {
        std::f64::consts::FRAC_PI_2
    });
    upright * DMat4::from_scale(DVec3::splat(scale)) * DMat4::from_translation(-centre)
}

/// Normals are in the world's space. Where the file has none, they are the mean of the faces'.
fn vertices(model: &Model, world_from_object: DMat4) -> Vec<Vertex> {
    let at = |vertex: u32| Vec3::from(model.positions()[vertex as usize]).as_dvec3();
    let mut face_normals = vec![DVec3::ZERO; model.positions().len()];
    for &[a, b, c] in model.triangles() {
        let normal = (at(b) - at(a)).cross(at(c) - at(a));
        if normal.is_finite() {
            [a, b, c]
                .into_iter()
                .for_each(|vertex| face_normals[vertex as usize] += normal);
        }
    }
    let (normals, colours, uvs) = (model.normals(), model.srgb_colours(), model.uvs());
    let vertex = |(index, &position): (usize, &[f32; 3])| {
        let own = normals
            .as_ref()
            .and_then(|normals| Vec3::from(normals[index]).as_dvec3().try_normalize());
        let normal = own.unwrap_or(face_normals[index].normalize_or_zero());
        let [red, green, blue, _] = colours.as_ref().map_or([1.0; 4], |colours| colours[index]);
        let [u, v] = uvs.as_ref().map_or([0.0; 2], |uvs| uvs[index]);
        [
            position,
            world_from_object
                .transform_vector3(normal)
                .normalize_or_zero()
                .as_vec3()
                .into(),
            [red, green, blue],
            [u, v, 0.0],
        ]
    };
    model.positions().iter().enumerate().map(vertex).collect()
}
