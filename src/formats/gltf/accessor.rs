//! Typed arrays in a document's buffers, with every offset and count checked.

use std::borrow::Cow;

use super::container::{self, Uri};
use super::schema::{self, Accessor, Document, Sparse, item};
use crate::formats::error::{Failure, Result, quoted};
use crate::formats::input::Input;
use crate::formats::limits;
use crate::formats::scalar::Scalar;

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

impl<'a> Buffers<'a> {
    pub fn load(
        document: &'a Document,
        chunk: Option<&'a [u8]>,
        file_size: usize,
        input: &Input,
    ) -> Result<Self> {
        let (mut buffers, mut size) = (Vec::new(), file_size);
        for (index, buffer) in document.buffers.iter().enumerate() {
            let within = |failure: Failure| failure.within(format_args!("buffer {index}"));
            buffers.push(
                match buffer
                    .uri
                    .as_deref()
                    .map(container::parse_uri)
                    .transpose()
                    .map_err(within)?
                {
                    Some(Uri::Data(bytes)) => Cow::Owned(bytes),
                    Some(Uri::File(name)) => {
                        let bytes = input
                            .load_reference(&name)
                            .map_err(|failure| within(failure.within(quoted(&name))))?;
                        size += bytes.len();
                        limits::check_file_size(size as u64).map_err(within)?;
                        Cow::Owned(bytes)
                    }
                    None => Cow::Borrowed(chunk.filter(|_| index == 0).unwrap_or_default()),
                },
            );
        }
        Ok(Self {
            document,
            buffers,
            size,
        })
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let buffer = item(&self.buffers, view.buffer, "buffer")?;
        let bytes = buffer
            .get(view.byte_offset..)
            .and_then(|rest| rest.get(..view.byte_length));
        let past = || {
            Failure::new(format!(
                "buffer view {index} runs past the {} bytes of its buffer",
                buffer.len()
            ))
        };
        Ok((
            bytes.ok_or_else(past)?,
            view.byte_stride.filter(|&stride| stride > 0),
        ))
    }

    /// The number of elements, which is known not to be absurd.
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
                    bytes: vec![0; count * stride].into(),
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
        let bytes = bytes.get(offset..).and_then(|rest| rest.get(..span));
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
