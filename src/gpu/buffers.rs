//! Making buffers, with errors in place of panics.

use wgpu::BufferUsages;

use super::context::Context;
use crate::error::{Error, Result};

/// A binding may not be empty, and must hold one element of its array. None is larger than this.
const SMALLEST: u64 = 80;

impl Context {
    pub fn buffer(&self, label: &str, bytes: u64, usage: BufferUsages) -> Result<wgpu::Buffer> {
        self.create(label, bytes, usage, false)
    }

    /// A buffer that needs no queue to fill it, so that recordings cannot overwrite each other's.
    pub fn filled_buffer(
        &self,
        label: &str,
        contents: &[u8],
        usage: BufferUsages,
    ) -> Result<wgpu::Buffer> {
        let buffer = self.create(label, contents.len() as u64, usage, true)?;
        self.guarded(|| {
            let mapped = buffer.get_mapped_range_mut(..);
            let mut mapped = mapped.map_err(|_| lost())?;
            mapped.slice(..contents.len()).copy_from_slice(contents);
            drop(mapped);
            buffer.unmap();
            Ok(())
        })?;
        Ok(buffer)
    }

    fn create(
        &self,
        label: &str,
        bytes: u64,
        usage: BufferUsages,
        mapped: bool,
    ) -> Result<wgpu::Buffer> {
        if usage.contains(BufferUsages::STORAGE) {
            self.check_size(label, bytes)?;
        }
        let descriptor = wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes
                .max(SMALLEST)
                .next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT),
            usage,
            mapped_at_creation: mapped,
        };
        self.guarded(|| Ok(self.device.create_buffer(&descriptor)))
    }
}

/// wgpu reports a lost device only to its owner's callback: all that others see is a failed map.
pub(super) fn lost() -> Error {
    Error::Device("a buffer could not be mapped, so the device is lost or destroyed".into())
}

/// A buffer that is kept between calls, and replaced when it is too small.
#[derive(Debug)]
pub(super) struct Reusable {
    label: &'static str,
    usage: BufferUsages,
    buffer: Option<wgpu::Buffer>,
}

impl Reusable {
    pub fn new(label: &'static str, usage: BufferUsages) -> Self {
        Self {
            label,
            usage,
            buffer: None,
        }
    }

    pub fn at_least(&mut self, context: &Context, bytes: u64) -> Result<wgpu::Buffer> {
        if let Some(buffer) = self.buffer.as_ref().filter(|buffer| buffer.size() >= bytes) {
            return Ok(buffer.clone());
        }
        // Let go of the old one first, so that the two are not held at once.
        self.buffer = None;
        let buffer = context.buffer(self.label, bytes, self.usage)?;
        Ok(self.buffer.insert(buffer).clone())
    }
}

/// The start of a buffer, as a binding.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub buffer: wgpu::Buffer,
    pub bytes: u64,
}

impl From<&wgpu::Buffer> for Bound {
    fn from(buffer: &wgpu::Buffer) -> Self {
        Self {
            buffer: buffer.clone(),
            bytes: buffer.size(),
        }
    }
}

impl Context {
    /// Checks that a caller's buffer can be bound, and holds `bytes`.
    pub fn borrow(&self, what: &str, buffer: &wgpu::Buffer, bytes: u64) -> Result<Bound> {
        let bytes = bytes.checked_next_multiple_of(4).unwrap_or(bytes);
        if !buffer.usage().contains(BufferUsages::STORAGE) {
            let cause = format!("the buffer of {what} was made without the STORAGE usage");
            return Err(Error::BadLayout(cause));
        }
        if buffer.size() < bytes {
            return Err(Error::BadLayout(format!(
                "the buffer of {what} has {} bytes, and needs {bytes}",
                buffer.size()
            )));
        }
        self.check_size(what, bytes)?;
        let buffer = buffer.clone();
        Ok(Bound { buffer, bytes })
    }
}
