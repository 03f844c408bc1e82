//! Typed arrays in a document's buffers, with every offset and count checked.

use std::borrow::Cow;

use super::container::{self, Uri};
use super::schema::{self, Accessor, Buffer, Document, Sparse, item};
use crate::formats::input::{Input, Purpose};
use crate::formats::limits;
use crate::model::error::{Failure, Result, quoted};
use crate::model::scalar::Scalar;

pub struct Buffers<'a> {
    document: &'a Document,
    buffers: Vec<Cow<'a, [u8]>>,
    /// Of the file and its buffers, in bytes.
    size: usize,
}

/// An accessor's elements.
pub struct Array<'a> {
    bytes: Cow<'a, [u8]>,
    stride: usize,
    pub count: usize,
    pub scalar: Scalar,
    pub width: usize,
    pub normalised: bool,
}

impl Array<'_> {
    /// A component, from -1 or 0 to 1 if it is normalised.
    #[inline]
    pub fn get(&self, row: usize, component: usize) -> f64 {
        let value = self
            .scalar
            .get(&self.bytes[row * self.stride + component * self.scalar.size()..]);
        if self.normalised {
            (value / self.scalar.full()).max(-1.0)
        } else {
            value
        }
    }

    #[inline]
    pub fn vector<const N: usize>(&self, row: usize) -> [f64; N] {
        std::array::from_fn(|component| self.get(row, component))
    }

    /// A copy with `weight` times `offsets` added. They may have fewer components.
    pub fn plus(&self, weight: f64, offsets: &Array) -> Result<Array<'static>> {
        if offsets.count < self.count {
            return Err(Failure::new(
                "a morph target has fewer elements than its mesh",
            ));
        }
        let mut bytes = Vec::new();
        limits::reserve(
            &mut bytes,
            self.count.saturating_mul(self.width * size_of::<f64>()),
        )?;
        for (row, component) in
            (0..self.count).flat_map(|row| (0..self.width).map(move |component| (row, component)))
        {
            let offset = if component < offsets.width {
                offsets.get(row, component)
            } else {
                0.0
            };
            Scalar::F64.push(self.get(row, component) + weight * offset, &mut bytes);
        }
        Ok(Array {
            bytes: bytes.into(),
            stride: self.width * size_of::<f64>(),
            scalar: Scalar::F64,
            normalised: false,
            count: self.count,
            width: self.width,
        })
    }

    pub fn indices(&self) -> Result<Vec<u32>> {
        if self.width != 1
            || self.normalised
            || !matches!(self.scalar, Scalar::U8 | Scalar::U16 | Scalar::U32)
        {
            return Err(Failure::new("indices must be unsigned whole numbers"));
        }
        Ok((0..self.count).map(|row| self.get(row, 0) as u32).collect())
    }
}

/// The type of an accessor's components, and their number.
pub fn layout(accessor: &Accessor) -> Result<(Scalar, usize)> {
    if accessor.shape == "MAT4" {
        return Ok((scalar(accessor.component_type)?, 16));
    }
    let width = schema::VECTOR_TYPES
        .iter()
        .position(|&shape| shape == accessor.shape);
    let width = width
        .ok_or_else(|| Failure::new(format!("type {} is not a vector", quoted(&accessor.shape))))?;
    Ok((scalar(accessor.component_type)?, width + 1))
}

fn scalar(code: u32) -> Result<Scalar> {
    let known = schema::COMPONENT_TYPES.iter().find(|known| known.0 == code);
    Ok(known
        .ok_or_else(|| Failure::new(format!("there is no component type {code}")))?
        .1)
}

/// The bytes of each of a document's buffers.
pub fn load<'a>(
    document: &Document,
    chunk: Option<&'a [u8]>,
    input: &mut Input,
) -> Result<Vec<Cow<'a, [u8]>>> {
    let mut size = 0;
    let mut load = |index: usize, buffer: &Buffer| {
        if buffer
            .extensions
            .meshopt
            .as_ref()
            .is_some_and(|meshopt| meshopt.fallback)
        {
            return Ok(Cow::default());
        }
        let bytes = match buffer
            .uri
            .as_deref()
            .map(container::parse_uri)
            .transpose()?
        {
            Some(Uri::Data(bytes)) => bytes,
            Some(Uri::File(name)) => {
                let bytes = input.load_reference(&name, Purpose::Buffer(buffer.byte_length));
                bytes.map_err(|failure| failure.within(quoted(&name)))?
            }
            None => {
                return Ok(Cow::Borrowed(
                    chunk.filter(|_| index == 0).unwrap_or_default(),
                ));
            }
        };
        size += bytes.len() as u64;
        limits::check_file_size(size).map(|()| Cow::Owned(bytes))
    };
    let buffers = document.buffers.iter().enumerate();
    buffers
        .map(|(index, buffer)| {
            load(index, buffer)
                .map_err(|failure: Failure| failure.within(format_args!("buffer {index}")))
        })
        .collect()
}

/// Some bytes of one of the buffers.
pub fn range<'a>(
    buffers: &'a [Cow<'_, [u8]>],
    buffer: usize,
    offset: usize,
    length: usize,
) -> Result<&'a [u8]> {
    let buffer = item(buffers, buffer, "buffer")?;
    let bytes = buffer.get(offset..).and_then(|rest| rest.get(..length));
    bytes.ok_or_else(|| {
        Failure::new(format!(
            "it runs past the {} bytes of its buffer",
            buffer.len()
        ))
    })
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, buffers: Vec<Cow<'a, [u8]>>, file_size: usize) -> Self {
        let owned = buffers
            .iter()
            .filter(|buffer| matches!(buffer, Cow::Owned(_)));
        Self {
            size: file_size + owned.map(|buffer| buffer.len()).sum::<usize>(),
            document,
            buffers,
        }
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let bytes = range(
            &self.buffers,
            view.buffer,
            view.byte_offset,
            view.byte_length,
        );
        Ok((
            bytes.map_err(|failure| failure.within(format_args!("buffer view {index}")))?,
            view.byte_stride.filter(|&stride| stride > 0),
        ))
    }

    /// The number of elements. It is refused if it is more than the bytes in the file and its buffers.
    pub fn count(&self, index: usize) -> Result<usize> {
        let count = item(&self.document.accessors, index, "accessor")?.count;
        if count > self.size {
            return Err(Failure::new(format!(
                "accessor {index} promises {count} elements in {} bytes",
                self.size
            )));
        }
        Ok(count)
    }

    /// The most bytes that each use of an accessor builds, where it cannot be read in place.
    pub fn unpacked_size(&self, index: usize) -> f64 {
        let accessor = self.document.accessors.get(index);
        let built =
            accessor.filter(|accessor| accessor.sparse.is_some() || accessor.buffer_view.is_none());
        built.map_or(0.0, |accessor| {
            accessor.count as f64 * size_of::<[f32; 4]>() as f64
        })
    }

    /// An accessor whose number of components is among `widths`.
    pub fn array(&self, index: usize, widths: &[usize]) -> Result<Array<'_>> {
        self.count(index)?;
        let accessor = &self.document.accessors[index];
        self.decode(accessor, widths)
            .map_err(|failure| failure.within(format_args!("accessor {index}")))
    }

    fn decode(&self, accessor: &Accessor, widths: &[usize]) -> Result<Array<'_>> {
        let (layout, count) = (layout(accessor)?, accessor.count);
        let (scalar, width) = layout;
        if !widths.contains(&width) {
            return Err(Failure::new(format!(
                "type `{}` does not suit its use",
                accessor.shape
            )));
        }
        let mut array = match accessor.buffer_view {
            Some(view) => self.slice(view, accessor.byte_offset, count, layout)?,
            None => {
                let stride = scalar.size() * width;
                Array {
                    bytes: limits::zeroed(count.saturating_mul(stride))?.into(),
                    stride,
                    count,
                    scalar,
                    width,
                    normalised: false,
                }
            }
        };
        array.normalised = accessor.normalized && !scalar.is_float();
        if let Some(sparse) = &accessor.sparse {
            self.patch(&mut array, sparse)
                .map_err(|failure| failure.within("sparse"))?;
        }
        Ok(array)
    }

    fn slice(
        &self,
        view: usize,
        offset: usize,
        count: usize,
        (scalar, width): (Scalar, usize),
    ) -> Result<Array<'_>> {
        let (bytes, stride) = self.view(view)?;
        let size = scalar.size() * width;
        let stride = stride.unwrap_or(size);
        if stride < size {
            return Err(Failure::new(format!(
                "elements of {size} bytes cannot be {stride} bytes apart"
            )));
        }
        let span = count
            .checked_sub(1)
            .map_or(0, |gaps| gaps.saturating_mul(stride).saturating_add(size));
        let bytes = bytes.get(offset..).unwrap_or_default().get(..span);
        let bytes = bytes
            .ok_or_else(|| Failure::new(format!("{count} elements run past buffer view {view}")))?;
        Ok(Array {
            bytes: bytes.into(),
            stride,
            count,
            scalar,
            width,
            normalised: false,
        })
    }

    fn patch(&self, array: &mut Array, sparse: &Sparse) -> Result<()> {
        let Sparse {
            count,
            indices,
            values,
        } = sparse;
        let rows = self.slice(
            indices.buffer_view,
            indices.byte_offset,
            *count,
            (scalar(indices.component_type)?, 1),
        )?;
        let values = self.slice(
            values.buffer_view,
            values.byte_offset,
            *count,
            (array.scalar, array.width),
        )?;
        let size = array.scalar.size() * array.width;
        for (row, value) in rows
            .indices()?
            .into_iter()
            .zip(values.bytes.chunks(values.stride))
        {
            if row as usize >= array.count {
                return Err(Failure::new(format!(
                    "index {row} is past the {} elements",
                    array.count
                )));
            }
            array.bytes.to_mut()[row as usize * array.stride..][..size]
                .copy_from_slice(&value[..size]);
        }
        Ok(())
    }
}
