//! Making buffers, with errors in place of panics.

use std::num::NonZeroU64;
use std::ops::Range;

use wgpu::BufferUsages;

use super::context::Context;
use crate::error::{Error, Result};

/// A binding may not be empty, and must hold one element of its array. None is larger than this.
const SMALLEST: u64 = 80;

const UPLOAD: BufferUsages = BufferUsages::UNIFORM
    .union(BufferUsages::STORAGE)
    .union(BufferUsages::COPY_DST);

impl Context {
    /// A buffer for parameters and small tables, which [`write`](Self::write) fills again and again.
    pub fn upload_buffer(&self, label: &str, bytes: u64) -> Result<wgpu::Buffer> {
        if bytes > self.limits.max_buffer_size {
            return Err(Error::TooLarge(format!(
                "the {label} are larger than a buffer may be"
            )));
        }
        // Only parts of it are bound, so its whole size is not held against a binding's.
        self.buffer(label, bytes, UPLOAD)
    }

    pub fn write(&self, buffer: &wgpu::Buffer, contents: &[u8]) -> Result<()> {
        let Some(size) = NonZeroU64::new(contents.len() as u64) else {
            return Ok(());
        };
        self.guarded(|| {
            let mut view = self
                .queue
                .write_buffer_with(buffer, 0, size)
                .ok_or_else(lost)?;
            view.slice(..).copy_from_slice(contents);
            Ok(())
        })
    }

    pub fn bind_group(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        buffers: &[(u32, Bound)],
    ) -> Result<wgpu::BindGroup> {
        #[cfg(test)]
        self.tally(|made| made.bind_groups += 1);
        let entries = buffers.iter().map(|(binding, bound)| wgpu::BindGroupEntry {
            binding: *binding,
            resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: &bound.buffer,
                offset: bound.offset,
                size: NonZeroU64::new(bound.bytes),
            }),
        });
        let descriptor = wgpu::BindGroupDescriptor {
            label: Some(label),
            layout,
            entries: &Vec::from_iter(entries),
        };
        self.guarded(|| Ok(self.device.create_bind_group(&descriptor)))
    }

    /// A buffer of at least `bytes`, in place of one of `old` bytes. If there is memory for it, it is half as
    /// large again as that, so a need that creeps up n-fold costs about log n of them.
    pub fn successor(
        &self,
        label: &str,
        old: u64,
        bytes: u64,
        usage: BufferUsages,
    ) -> Result<wgpu::Buffer> {
        let spacious = (old + old / 2).min(self.largest_binding());
        match self.buffer(label, bytes.max(spacious), usage) {
            Err(Error::OutOfMemory) if spacious > bytes => self.buffer(label, bytes, usage),
            made => made,
        }
    }

    pub fn buffer(&self, label: &str, bytes: u64, usage: BufferUsages) -> Result<wgpu::Buffer> {
        if usage.contains(BufferUsages::STORAGE) && usage != UPLOAD {
            self.check_size(label, bytes)?;
        }
        #[cfg(test)]
        if bytes
            > self.tally(|made| {
                made.buffers += 1;
                made.fails_above.unwrap_or(u64::MAX)
            })
        {
            return Err(Error::OutOfMemory);
        }
        let descriptor = wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes
                .max(SMALLEST)
                .next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT),
            usage,
            mapped_at_creation: false,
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

    pub fn is(&self, buffer: &wgpu::Buffer) -> bool {
        self.buffer.as_ref() == Some(buffer)
    }

    pub fn bytes(&self) -> u64 {
        self.buffer.as_ref().map_or(0, wgpu::Buffer::size)
    }

    pub fn at_least(&mut self, context: &Context, bytes: u64) -> Result<wgpu::Buffer> {
        if let Some(buffer) = self.buffer.as_ref().filter(|buffer| buffer.size() >= bytes) {
            return Ok(buffer.clone());
        }
        // Let go of the old one first, so that the two are not held at once.
        let old = self.buffer.take().map_or(0, |buffer| buffer.size());
        let buffer = context.successor(self.label, old, bytes, self.usage)?;
        Ok(self.buffer.insert(buffer).clone())
    }
}

/// A range of a buffer, as a binding.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Bound {
    pub buffer: wgpu::Buffer,
    pub offset: u64,
    pub bytes: u64,
}

impl From<&wgpu::Buffer> for Bound {
    fn from(buffer: &wgpu::Buffer) -> Self {
        Self {
            buffer: buffer.clone(),
            offset: 0,
            bytes: buffer.size(),
        }
    }
}

impl Context {
    /// Binds a range of a caller's buffer, which may be far larger than a binding. A binding must start
    /// at a round offset, so this also returns how many bytes into it the range starts.
    pub fn borrow(
        &self,
        what: &str,
        buffer: &wgpu::Buffer,
        range: Range<u64>,
    ) -> Result<(Bound, u32)> {
        let end = range.end.checked_next_multiple_of(4).unwrap_or(range.end);
        if !buffer.usage().contains(BufferUsages::STORAGE) {
            let cause = format!("the buffer of {what} was made without the STORAGE usage");
            return Err(Error::BadLayout(cause));
        }
        if buffer.size() < end {
            let size = buffer.size();
            return Err(Error::BadLayout(format!(
                "the buffer of {what} has {size} bytes, and needs {end}"
            )));
        }
        if range.is_empty() {
            return Ok((Bound::from(&self.nothing(what)?), 0));
        }
        let offset =
            range.start - range.start % u64::from(self.limits.min_storage_buffer_offset_alignment);
        self.check_size(what, end - offset)?;
        let bound = Bound {
            buffer: buffer.clone(),
            offset,
            bytes: end - offset,
        };
        Ok((bound, (range.start - offset) as u32))
    }

    /// A buffer to bind where there is no data. Each role has its own, as one may be written to while
    /// another is read.
    pub fn nothing(&self, role: &str) -> Result<wgpu::Buffer> {
        let make = || self.buffer(role, 0, BufferUsages::STORAGE);
        self.cache.placeholders.get_or_make(role.into(), make)
    }
}

/// A size with room to spare, so that a slot still fits when the data grows a little. There are four
/// such sizes to each doubling.
pub(super) fn round_size(bytes: u64) -> u64 {
    bytes.next_multiple_of((bytes.next_power_of_two() / 8).max(16))
}
