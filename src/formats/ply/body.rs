//! Finds the values of each property in the body of a PLY file.
//!
//! Little-endian rows of one size, which is nearly every large file, are used where they lie.
//! Anything else is unpacked a value at a time.

use std::borrow::Cow;

use rayon::prelude::*;

use super::header::{Element, Encoding, Property};
use super::names;
use crate::formats::input::Input;
use crate::formats::text::Scanner;
use crate::model::column::TASK_ROWS;
use crate::model::error::{Failure, Result, quoted};
use crate::model::scalar::{Scalar, copy_each};

/// One property's values in every row, little-endian.
pub struct Field<'a> {
    pub property: &'a Property,
    /// `groups` groups of `width` adjacent values, `stride` bytes apart.
    bytes: Cow<'a, [u8]>,
    groups: usize,
    width: usize,
    stride: usize,
    /// The length of each row's list. Empty if every row is one group.
    lengths: Vec<u32>,
}

impl Field<'_> {
    /// The number of values in a row.
    pub fn length(&self, row: usize) -> usize {
        self.lengths
            .get(row)
            .map_or(self.width, |&length| length as usize)
    }

    pub fn all_have_length(&self, wanted: usize) -> bool {
        match &self.lengths[..] {
            [] => self.width == wanted,
            lengths => lengths.iter().all(|&length| length as usize == wanted),
        }
    }

    /// Copies each group to `offset` in a row of `target`.
    fn copy_to(&self, target: &mut [u8], row_size: usize, offset: usize) {
        let size = self.width * self.property.scalar.size();
        if size == 0 {
            return;
        }
        let tasks = self.bytes.par_chunks(TASK_ROWS * self.stride);
        tasks
            .zip(target.par_chunks_mut(TASK_ROWS * row_size))
            .for_each(|(source, target)| {
                copy_each(
                    size,
                    source
                        .chunks(self.stride)
                        .zip(target[offset..].chunks_mut(row_size)),
                );
            });
    }

    /// Every value of every row.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let scalar = self.property.scalar;
        (0..self.groups).flat_map(move |group| {
            (0..self.width)
                .map(move |i| scalar.get(&self.bytes[group * self.stride + i * scalar.size()..]))
        })
    }

    /// Every value as an index. A negative one wraps, and a fraction becomes -1.
    pub fn indices(&self) -> Vec<u32> {
        if matches!(self.property.scalar, Scalar::I32 | Scalar::U32)
            && cfg!(target_endian = "little")
        {
            let mut indices = vec![0_u32; self.groups * self.width];
            self.copy_to(
                bytemuck::cast_slice_mut(&mut indices),
                self.width * size_of::<u32>(),
                0,
            );
            return indices;
        }
        let index = |value: f64| {
            if value.fract() == 0.0 {
                (value as i32).cast_unsigned()
            } else {
                u32::MAX
            }
        };
        self.values().map(index).collect()
    }
}

/// Packs scalar fields side by side into the rows of `target`, as values of type `scalar`.
pub fn interleave(fields: &[Field], scalar: Scalar, target: &mut [u8]) {
    let row_size = fields.len() * scalar.size();
    // As a rule they lie side by side in the file too.
    let is_next = |[field, next]: &[Field; 2]| {
        next.property.scalar == field.property.scalar
            && field.bytes[scalar.size()..].as_ptr() == next.bytes.as_ptr()
    };
    if let [first, ..] = fields
        && first.property.scalar == scalar
        && matches!(first.bytes, Cow::Borrowed(_))
        && fields.array_windows().all(is_next)
    {
        let (bytes, lengths, width) = (Cow::Borrowed(&*first.bytes), Vec::new(), fields.len());
        return Field {
            bytes,
            width,
            lengths,
            ..*first
        }
        .copy_to(target, row_size, 0);
    }
    for (component, field) in fields.iter().enumerate() {
        let offset = component * scalar.size();
        if field.property.scalar == scalar {
            field.copy_to(target, row_size, offset);
        } else {
            for (value, row) in field.values().zip(target.chunks_exact_mut(row_size)) {
                scalar.put(value, &mut row[offset..]);
            }
        }
    }
}

pub struct Body<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    cursor: Scanner<'a>,
    /// If it is a part of a file, the rows and the lines that come before it.
    pub first_row: u64,
    pub first_line: usize,
}

/// What to say of an element that cannot fit in the bytes that are `left`.
pub fn shortage(element: &Element, left: u64) -> String {
    let (count, name) = (element.count, quoted(&element.name));
    format!("the header promises {count} of {name}, but only {left} bytes are left")
}

impl<'a> Body<'a> {
    pub fn new(bytes: &'a [u8], start: usize, encoding: Encoding) -> Self {
        Self {
            bytes,
            encoding,
            cursor: Scanner::new(bytes, start),
            first_row: 0,
            first_line: 0,
        }
    }

    /// The fields of the element that comes next.
    pub fn read(&mut self, element: &'a Element, input: &mut Input) -> Result<Vec<Field<'a>>> {
        self.fields(element, input)
            .map_err(|failure| match self.encoding {
                Encoding::Text => failure.on_line_after(self.first_line, self.bytes),
                _ => failure,
            })
    }

    fn fields(&mut self, element: &'a Element, input: &mut Input) -> Result<Vec<Field<'a>>> {
        let least_size = |property: &Property| match self.encoding {
            Encoding::Text => 1,
            _ => property.length.unwrap_or(property.scalar).size(),
        };
        let least_row: usize = element.properties.iter().map(least_size).sum();
        let left = self.bytes.len() - self.cursor.at;
        if element.count.saturating_mul(least_row) > left {
            return Err(self.cursor.failure(shortage(element, left as u64)));
        }
        if least_row == 0 {
            return Ok(Vec::new());
        }
        self.borrow(element)
            .map_or_else(|| self.unpack(element, input), Ok)
    }

    /// Warns if anything but blanks follows the last element.
    pub fn end(mut self, input: &mut Input) {
        input.warnings.add_if(
            self.cursor.find_word(),
            "there is more data than the header declares: the rest is ignored",
        );
    }

    /// Guesses that every row has the shape of the first, and checks the guess.
    fn borrow(&mut self, element: &'a Element) -> Option<Vec<Field<'a>>> {
        if self.encoding != Encoding::LittleEndian || element.count == 0 {
            return None;
        }
        let rest = &self.bytes[self.cursor.at..];
        let (mut stride, mut places, mut lengths) = (0_usize, Vec::new(), Vec::new());
        for property in &element.properties {
            let mut width = 1;
            if let Some(length) = property.length {
                let bytes = rest.get(stride..)?.get(..length.size())?;
                width = list_length(length.get(bytes))? as usize;
                lengths.push((stride, bytes));
                stride += length.size();
            }
            places.push((property, stride, width));
            stride = stride.checked_add(width.checked_mul(property.scalar.size())?)?;
        }
        let rows = rest.get(..element.count.checked_mul(stride)?)?;
        let task_bytes = stride.checked_mul(TASK_ROWS)?;
        let same_in_every_row = |&(offset, first): &(usize, &[u8])| {
            rows.par_chunks(task_bytes).all(|task| {
                let matches = |(i, byte)| {
                    task[offset + i..]
                        .iter()
                        .step_by(stride)
                        .all(|other| other == byte)
                };
                first.iter().enumerate().all(matches)
            })
        };
        if !lengths.iter().all(same_in_every_row) {
            return None;
        }
        self.cursor.at += rows.len();
        let field = |(property, offset, width): (_, usize, _)| Field {
            property,
            bytes: Cow::Borrowed(&rows[offset..]),
            groups: element.count,
            width,
            stride,
            lengths: Vec::new(),
        };
        Some(places.into_iter().map(field).collect())
    }

    fn unpack(&mut self, element: &'a Element, input: &mut Input) -> Result<Vec<Field<'a>>> {
        let mut unpacked = vec![(Vec::new(), Vec::new()); element.properties.len()];
        for row in 0..element.count {
            self.unpack_row(element, &mut unpacked).map_err(|failure| {
                failure.within(format_args!(
                    "{} {}",
                    element.name,
                    self.first_row + row as u64
                ))
            })?;
            if row % TASK_ROWS == 0 {
                input.parsed(self.cursor.at, self.bytes.len());
            }
        }
        let field = |(property, (bytes, lengths)): (&'a Property, (Vec<u8>, _))| Field {
            property,
            groups: bytes.len() / property.scalar.size(),
            bytes: Cow::Owned(bytes),
            width: 1,
            stride: property.scalar.size(),
            lengths,
        };
        Ok(element.properties.iter().zip(unpacked).map(field).collect())
    }

    fn unpack_row(
        &mut self,
        element: &Element,
        unpacked: &mut [(Vec<u8>, Vec<u32>)],
    ) -> Result<()> {
        let text = self.encoding == Encoding::Text;
        if text {
            self.cursor.find_word();
        }
        for (property, (bytes, lengths)) in element.properties.iter().zip(unpacked) {
            let mut length = 1;
            if let Some(scalar) = property.length {
                let value = self.value(scalar)?;
                length = list_length(value).ok_or_else(|| {
                    self.cursor
                        .failure(format!("a list cannot have {value} items"))
                })?;
                lengths.push(length);
            }
            for _ in 0..length {
                match property.scalar {
                    Scalar::I64 | Scalar::U64 => bytes.extend(self.wide_integer(property.scalar)?),
                    scalar => scalar.push(self.value(scalar)?, bytes),
                }
            }
        }
        if text && self.cursor.peek().is_some() {
            return Err(self.cursor.expected("the end of the line"));
        }
        Ok(())
    }

    #[inline]
    fn value(&mut self, scalar: Scalar) -> Result<f64> {
        if self.encoding == Encoding::Text {
            let value = self.cursor.number()?;
            if !scalar.holds(value) {
                return Err(self.cursor.failure(format!(
                    "{value} is not of type `{}`",
                    names::of_type(scalar)
                )));
            }
            return Ok(value);
        }
        Ok(scalar.get(&self.binary(scalar)?))
    }

    /// The next value's bytes, little-endian.
    #[inline]
    fn binary(&mut self, scalar: Scalar) -> Result<[u8; 8]> {
        let bytes = self.bytes[self.cursor.at..].get(..scalar.size());
        let bytes = bytes.ok_or_else(|| Failure::at(self.bytes.len(), "the file is cut short"))?;
        self.cursor.at += bytes.len();
        let shift_in = |word: u64, &byte: &u8| word << u8::BITS | u64::from(byte);
        Ok(match self.encoding {
            Encoding::LittleEndian => bytes.iter().rev().fold(0, shift_in),
            _ => bytes.iter().fold(0, shift_in),
        }
        .to_le_bytes())
    }

    /// It never passes through a float, which would round a time in nanoseconds.
    fn wide_integer(&mut self, scalar: Scalar) -> Result<[u8; 8]> {
        if self.encoding != Encoding::Text {
            return self.binary(scalar);
        }
        let before = self.cursor.clone();
        let word = str::from_utf8(self.cursor.word()).unwrap_or_default();
        let bytes = match scalar {
            Scalar::I64 => word.parse().map(i64::to_le_bytes),
            _ => word.parse().map(u64::to_le_bytes),
        };
        bytes
            .map_err(|_| before.expected(&format!("a number of type `{}`", names::of_type(scalar))))
    }
}

fn list_length(value: f64) -> Option<u32> {
    Scalar::U32.holds(value).then_some(value as u32)
}
