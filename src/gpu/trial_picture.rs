//! Draws a section's caps into a small picture, for a check of the device.

use glam::{Mat4, Vec3};
use wgpu::{TextureFormat as Format, TextureUsages as Usage};

use super::waiting::Waiting;
use super::{CapPainter, CapStyle, DeviceClipper, Instances};
use crate::error::Result;
use crate::geometry::Volume;
use crate::samples::Sample;

/// In pixels. A row is then 256 bytes, to which a copy from a texture must be aligned.
pub(crate) const PICTURE_SIDE: u32 = 64;

const COLOUR: Format = Format::Rgba8Unorm;
const DEPTH: Format = Format::Depth32Float;

impl DeviceClipper {
    /// The pixels, from the top left, of the caps of a sample's instances on a ground of zeros. The world is
    /// clip space. They are drawn again from further away, in white, which their own depths must hide.
    pub(crate) async fn draw_caps(
        &self,
        sample: &Sample,
        instances: Instances<'_>,
        volume: &Volume,
        style: CapStyle<'_>,
        waiting: Waiting,
    ) -> Result<Vec<u32>> {
        let meshes = self.upload_samples(std::slice::from_ref(sample))?;
        let painter = CapPainter::new(self, COLOUR, DEPTH, wgpu::CompareFunction::Less, 1)?;
        let (mut section, count) = (self.create_section(0)?, PICTURE_SIDE.pow(2));
        let pixels = self.upload(&vec![0u32; count as usize])?;
        self.context.submit(|encoder| {
            let scene = self.create_scene(encoder, &meshes)?;
            self.section_scene(encoder, &scene, instances, volume, &mut section)?;
            let caps = painter.prepare_scene(encoder, &section, Mat4::IDENTITY, style)?;
            let (back, white) = (Mat4::from_translation(Vec3::Z / 4.0), [[1.0; 4]]);
            let hidden = painter.prepare_scene(encoder, &section, back, CapStyle::new(&white))?;
            let colour = self.target(COLOUR, Usage::COPY_SRC);
            let depth = self.target(DEPTH, Usage::empty());
            let mut pass = cleared_pass(encoder, &colour, &depth);
            caps.draw(&mut pass);
            hidden.draw(&mut pass);
            drop(pass);
            let rows = wgpu::TexelCopyBufferInfo {
                buffer: &pixels,
                layout: wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some(4 * PICTURE_SIDE),
                    ..Default::default()
                },
            };
            encoder.copy_texture_to_buffer(colour.as_image_copy(), rows, colour.size());
            Ok(())
        })?;
        self.download(&pixels, count, waiting).await
    }

    fn target(&self, format: Format, usage: Usage) -> wgpu::Texture {
        self.device().create_texture(&wgpu::TextureDescriptor {
            label: Some("trial"),
            size: wgpu::Extent3d {
                width: PICTURE_SIDE,
                height: PICTURE_SIDE,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | Usage::RENDER_ATTACHMENT,
            view_formats: &[],
        })
    }
}

fn cleared_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colour: &wgpu::Texture,
    depth: &wgpu::Texture,
) -> wgpu::RenderPass<'a> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &colour.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth.create_view(&Default::default()),
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(1.0),
                ..Default::default()
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
