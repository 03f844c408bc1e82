//! Clipping on the device: passes recorded into your encoder, on your buffers, with no readback.
//!
//! For slices in and a mesh out, use [`Clipper`](crate::Clipper) instead.
//!
//! ```
//! use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, OutputOptions};
//! use outcode::wgpu::{self, util::DeviceExt};
//! use outcode::{Keep, Plane, Primitive};
//!
//! // A renderer passes its own device to `DeviceClipper::new`.
//! let clipper = DeviceClipper::open()?;
//! let (device, queue) = (clipper.device(), clipper.queue());
//!
//! let corners: [[f32; 3]; 3] = [[0., 0., 1.], [0., 0., -1.], [-1., 0., -1.]];
//! let vertices = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
//!     label: None,
//!     contents: bytemuck::cast_slice(&corners),
//!     usage: wgpu::BufferUsages::STORAGE,
//! });
//! let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, 3);
//! let options = OutputOptions::new(Primitive::Triangles, Capacity::new(16, 16));
//! let mut output = clipper.create_output(options)?;
//!
//! let mut encoder = device.create_command_encoder(&Default::default());
//! let below = Plane::new(0.0, 0.0, -1.0, 0.0)?.into();
//! clipper.clip(&mut encoder, &mesh, &below, Keep::Inside, &mut output)?;
//! // … begin a render pass here, and call `output.draw(&mut pass, 0)` …
//! let report = output.report(&mut encoder)?;
//! queue.submit([encoder.finish()]);
//!
//! assert_eq!(report.wait()?.needed(), Capacity::new(2, 2));
//! # Ok::<(), outcode::Error>(())
//! ```

mod adapter;
mod batch;
mod buffers;
mod cache;
mod cap_painter;
mod clipper;
mod context;
mod demand;
mod download;
mod draws;
mod footprint;
mod geometry;
mod inspect;
mod interpolate;
mod layout;
mod mesh;
mod options;
mod output;
mod passes;
mod pending;
mod polygons;
mod prepared;
mod readback;
mod receive;
mod recording;
mod report;
mod scene;
mod scopes;
mod section;
mod slots;
mod source;
mod stage;
#[cfg(test)]
mod tests;
mod trial;
mod trial_picture;
mod upload;
mod variant;
mod vertex_layout;
mod vetting;
mod waiting;
mod workspace;

pub use adapter::{adapters, choose_adapter};
pub use cap_painter::{CapDraw, CapPainter, CapStyle};
pub use clipper::DeviceClipper;
pub use mesh::DeviceMesh;
pub use options::OutputOptions;
pub use output::DeviceOutput;
pub use pending::PendingReport;
pub use report::{Capacity, Report};
pub use scene::{DeviceScene, Instances, Volumes};
pub use section::DeviceSection;
pub use vertex_layout::VertexLayout;

pub(crate) use batch::Batch;
pub(crate) use footprint::Sieve;
pub(crate) use polygons::PolygonBatch;
pub(crate) use trial::{Resident, Step};
pub(crate) use trial_picture::PICTURE_SIDE;
pub(crate) use waiting::{Shareable, Waiting, blocking};
