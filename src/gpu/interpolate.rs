//! Writes a clip's new vertices into the caller's vertex buffers.

use glam::Vec4;

use super::geometry::byte_range;
use super::layout::{NONE, Params, bytes};
use super::output::Latest;
use super::recording::Recording;
use super::stage::{Binding, Grid};
use super::variant::Variant;
use super::vertex_layout::Mix;
use super::{DeviceClipper, DeviceOutput, VertexLayout};
use crate::error::{Error, Result};
use crate::geometry::strict::Strict;

impl DeviceClipper {
    /// Records the pass that writes the latest clip's new vertices into `vertices`, where the output's
    /// indices expect them: after the mesh's own, unless you
    /// [chose a place](DeviceOutput::put_new_vertices_at).
    ///
    /// Each vertex is `width` floats, and every one is interpolated. If this is the mesh's position
    /// buffer, the positions are the cut's own. Call it once for each vertex buffer that you draw
    /// with. The buffer needs the `STORAGE` usage, and room for the output's
    /// [capacity](DeviceOutput::capacity) of new vertices.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if it has not, or no clip has been recorded into `output`.
    pub fn interpolate(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        output: &mut DeviceOutput,
        vertices: &wgpu::Buffer,
        width: u32,
    ) -> Result<()> {
        let layout = VertexLayout::new(bytes::<f32>(width), &[]);
        self.interpolate_by(encoder, output, vertices, &layout, || {
            Ok([Mix::Float as u8, 0, 0, 0].repeat(width as usize))
        })
    }

    /// As [`interpolate`](Self::interpolate), for vertices in any of wgpu's formats but doubles.
    ///
    /// # Errors
    /// As [`interpolate`](Self::interpolate). [`Error::BadLayout`] too if `layout` is not one that a
    /// pipeline could have, and [`Error::Unsupported`] if it has doubles, or has screen-linear attributes
    /// and no way to find the screen.
    pub fn interpolate_vertices(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        output: &mut DeviceOutput,
        vertices: &wgpu::Buffer,
        layout: &VertexLayout,
    ) -> Result<()> {
        self.interpolate_by(encoder, output, vertices, layout, || layout.formats())
    }

    /// `formats` is called once the stride is known to be of a size that a buffer can hold.
    fn interpolate_by(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        output: &mut DeviceOutput,
        vertices: &wgpu::Buffer,
        layout: &VertexLayout,
        formats: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<()> {
        let grids = output
            .workspace
            .grids
            .at_least(&self.context, Grid::ALL_BYTES)?;
        let latest = output.latest()?;
        let mesh = &latest.geometry.mesh;
        let is_same_buffer = *vertices == mesh.positions;
        let offset = layout
            .offset
            .unwrap_or(if is_same_buffer { mesh.offsets[0] } else { 0 });
        let has_positions = is_same_buffer && offset == mesh.offsets[0];
        let (position_stride, position) = mesh.stride_and_offset();
        let is_whole_words = layout.stride > 0 && (layout.stride | offset).is_multiple_of(4);
        if !is_whole_words || (has_positions && layout.stride != bytes::<f32>(position_stride)) {
            return Err(Error::BadLayout(format!(
                "this buffer's vertices are not {} floats wide",
                layout.stride as f64 / 4.0
            )));
        }
        if output.owns(vertices) {
            return Err(Error::BadLayout(
                "an output's own buffer holds no attributes".into(),
            ));
        }

        let mut recording = self.interpolation(mesh.dimension, latest.params);
        self.bind_attributes(&mut recording, latest, vertices, offset, layout.stride)?;
        self.context.check_size("one vertex", layout.stride)?;
        recording.params.attribute_position = if has_positions { position } else { NONE };
        recording.params.screen_row = screen_row(latest, layout, is_same_buffer && !has_positions)?
            .flushed()
            .into();
        recording.upload(Binding::Formats, &formats()?);
        match is_same_buffer {
            true => recording.bind(Binding::Positions, &self.context.nothing("positions")?),
            false => recording.bind(Binding::Positions, latest.geometry.positions.clone()),
        }
        recording.bind(Binding::NewVertices, output.new_vertices());
        recording.bind(Binding::State, &latest.state);
        recording.bind(Binding::Grids, &grids);
        recording.interpolate();
        recording.run(&output.workspace.slots, encoder)
    }

    pub(super) fn interpolation(&self, dimension: u32, params: Params) -> Recording<'_> {
        Recording::new(
            &self.context,
            Variant {
                dimension,
                ..Variant::PLAIN
            },
            params,
        )
    }

    /// Binds the old vertices and the new as one range if they fit a binding together, or else as two.
    fn bind_attributes(
        &self,
        recording: &mut Recording<'_>,
        latest: &Latest,
        buffer: &wgpu::Buffer,
        offset: u64,
        stride: u64,
    ) -> Result<()> {
        let context = &self.context;
        let [old, new] = [&latest.geometry.vertices, &latest.new_vertices()]
            .map(|vertices| byte_range(offset, vertices, stride));
        let both = old.start.min(new.start)..old.end.max(new.end);
        let alignment = u64::from(context.limits.min_storage_buffer_offset_alignment);
        let between = old
            .start
            .max(new.start)
            .saturating_sub(old.end.min(new.end));
        let is_apart =
            between >= alignment && both.end - both.start + alignment > context.largest_binding();

        let (near, far) = if is_apart {
            (
                context.borrow("old vertices", buffer, old.clone())?.0,
                context.borrow("new vertices", buffer, new.clone())?.0,
            )
        } else {
            (
                context.borrow("old and new vertices", buffer, both)?.0,
                (&context.nothing("new vertices")?).into(),
            )
        };
        let (params, words_into) = (&mut recording.params, |place: u64, start: u64| {
            (place.wrapping_sub(start) / 4) as u32
        });
        params.attribute_width = (stride / 4) as u32;
        params.attribute_offset = words_into(old.start, near.offset)
            .wrapping_sub(params.index_bias.wrapping_mul(params.attribute_width));
        params.target_offset =
            words_into(new.start, if is_apart { far.offset } else { near.offset });
        params.target_is_apart = is_apart.into();
        recording.bind(Binding::Attributes, near);
        recording.bind(Binding::FarAttributes, far);
        Ok(())
    }
}

/// The row that gives a position's w in clip space.
fn screen_row(latest: &Latest, layout: &VertexLayout, hides_positions: bool) -> Result<Vec4> {
    let cause = match layout.screen_row {
        _ if !layout.has_screen_linear() => return Ok(Vec4::W),
        _ if hides_positions => "must be among the positions, or in another buffer",
        _ if !latest.instances.is_empty() => {
            "are not for scenes, where each instance has its own view"
        }
        None if latest.geometry.mesh.dimension == 3 => "need homogeneous positions or a camera",
        Some(row) if !row.is_finite() => "need a camera that is finite",
        row => return Ok(row.unwrap_or(Vec4::W)),
    };
    Err(Error::Unsupported(format!(
        "screen-linear attributes {cause}"
    )))
}
