//! How each attribute of a vertex is to be interpolated.

use glam::{Mat4, Vec4};
use wgpu::VertexFormat as Format;

use crate::error::{Error, Result};

/// The twins of `FORMAT_…` in `shaders/shared/formats.wgsl`.
#[derive(Clone, Copy)]
pub(super) enum Mix {
    Nearest,
    Float,
    Half,
    Unorm8,
    Snorm8,
    Unorm16,
    Snorm16,
    Unorm10,
}

pub(super) const ON_SCREEN: u8 = 8;

/// The attributes in a vertex buffer, for
/// [`interpolate_vertices`](super::DeviceClipper::interpolate_vertices).
///
/// Floats, halves and normalised values of 8, 10 and 16 bits are interpolated, and rounded to nearest.
/// Integers, and bytes that are in no attribute, come from the nearest vertex.
///
/// ```
/// use outcode::{gpu::VertexLayout, wgpu::vertex_attr_array};
///
/// // A position, a colour, joint numbers and joint weights. The weights must go with their joints.
/// let attributes = vertex_attr_array![0 => Float32x3, 1 => Unorm8x4, 2 => Uint8x4, 3 => Unorm8x4];
/// let layout = VertexLayout::new(24, &attributes).nearest(3);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct VertexLayout {
    pub(super) stride: u64,
    attributes: Vec<wgpu::VertexAttribute>,
    nearest: Vec<u32>,
    on_screen: Vec<u32>,
    /// The row that gives a position's w in clip space.
    pub(super) screen_row: Option<Vec4>,
    pub(super) offset: Option<u64>,
}

impl VertexLayout {
    /// The stride and the attributes, as in a pipeline's `VertexBufferLayout`.
    pub fn new(stride: u64, attributes: &[wgpu::VertexAttribute]) -> Self {
        Self {
            stride,
            attributes: attributes.to_vec(),
            nearest: Vec::new(),
            on_screen: Vec::new(),
            screen_row: None,
            offset: None,
        }
    }

    /// Takes the attribute at this shader location from the nearest vertex, as joint weights need.
    pub fn nearest(mut self, location: u32) -> Self {
        self.nearest.push(location);
        self
    }

    /// Interpolates the attribute at this shader location linearly on the screen, to match WGSL's
    /// `@interpolate(linear)` and GLSL's `noperspective`. Positions must be homogeneous and in clip space,
    /// unless you give a [`camera`](Self::camera).
    pub fn screen_linear(mut self, location: u32) -> Self {
        self.on_screen.push(location);
        self
    }

    /// Gives the projection for [`screen_linear`](Self::screen_linear) attributes.
    pub fn camera(mut self, clip_from_object: Mat4) -> Self {
        self.screen_row = Some(clip_from_object.row(3));
        self
    }

    /// Says where vertex 0 is in the buffer, in bytes. Otherwise that is the mesh's own
    /// [offset](super::DeviceMesh::vertex_offset) in its position buffer, and zero in any other.
    pub fn offset(mut self, bytes: u64) -> Self {
        self.offset = Some(bytes);
        self
    }

    pub(super) fn has_screen_linear(&self) -> bool {
        !self.on_screen.is_empty()
    }

    /// For each byte of a vertex, how to mix the value that starts there.
    pub(super) fn formats(&self) -> Result<Vec<u8>> {
        let is_known = |location: &&u32| {
            self.attributes
                .iter()
                .any(|attribute| attribute.shader_location == **location)
        };
        if let Some(location) = self
            .nearest
            .iter()
            .chain(&self.on_screen)
            .find(|location| !is_known(location))
        {
            return Err(Error::BadLayout(format!(
                "no attribute has the location {location}"
            )));
        }
        let mut formats = vec![Mix::Nearest as u8; self.stride as usize];
        for &wgpu::VertexAttribute {
            format,
            offset,
            shader_location,
        } in &self.attributes
        {
            let (mix, step) = mix_of(format)?;
            let end = offset
                .checked_add(format.size())
                .filter(|&end| end <= self.stride);
            let Some(end) = end.filter(|_| offset.is_multiple_of(format.size().min(4))) else {
                return Err(Error::BadLayout(format!(
                    "the attribute at location {shader_location} is not aligned, or is past the stride"
                )));
            };
            if !self.nearest.contains(&shader_location) {
                let code =
                    mix as u8 + ON_SCREEN * u8::from(self.on_screen.contains(&shader_location));
                formats[offset as usize..end as usize]
                    .iter_mut()
                    .step_by(step)
                    .for_each(|format| *format = code);
            }
        }
        Ok(formats)
    }
}

/// How to mix a format's components, and the bytes from one to the next.
fn mix_of(format: Format) -> Result<(Mix, usize)> {
    Ok(match format {
        Format::Float32 | Format::Float32x2 | Format::Float32x3 | Format::Float32x4 => {
            (Mix::Float, 4)
        }
        Format::Float16 | Format::Float16x2 | Format::Float16x4 => (Mix::Half, 2),
        Format::Unorm8 | Format::Unorm8x2 | Format::Unorm8x4 | Format::Unorm8x4Bgra => {
            (Mix::Unorm8, 1)
        }
        Format::Snorm8 | Format::Snorm8x2 | Format::Snorm8x4 => (Mix::Snorm8, 1),
        Format::Unorm16 | Format::Unorm16x2 | Format::Unorm16x4 => (Mix::Unorm16, 2),
        Format::Snorm16 | Format::Snorm16x2 | Format::Snorm16x4 => (Mix::Snorm16, 2),
        Format::Unorm10_10_10_2 => (Mix::Unorm10, 1),
        Format::Float64 | Format::Float64x2 | Format::Float64x3 | Format::Float64x4 => {
            return Err(Error::Unsupported(
                "doubles cannot be interpolated on the device".into(),
            ));
        }
        _ => (Mix::Nearest, 1),
    })
}
