//! Lays out the one buffer of a document that is being written.

use super::schema::{ALIGNMENT, COMPONENT_TYPES, VECTOR_TYPES};
use super::written::{Accessor, View};
use crate::model::column::Column;
use crate::model::scalar::{Scalar, copy_each};

/// OpenGL's codes for a buffer of vertices, and for one of indices.
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
pub struct Packer {
    pub data: Vec<u8>,
    pub views: Vec<View>,
    pub accessors: Vec<Accessor>,
}

impl Packer {
    /// Adds a buffer view of `bytes`, and returns its index.
    pub fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let view = View {
            byte_length: bytes.len(),
            byte_offset: self.data.len(),
            target,
            ..View::default()
        };
        self.data.extend(bytes);
        self.data
            .resize(self.data.len().next_multiple_of(ALIGNMENT), 0);
        self.views.push(view);
        self.views.len() - 1
    }

    pub fn indices(&mut self, indices: &[u32]) -> usize {
        let bytes: Vec<_> = indices.iter().map(|index| index.to_le_bytes()).collect();
        let view = self.view(bytes.as_flattened(), Some(ELEMENT_ARRAY_BUFFER));
        self.accessor(view, Scalar::U32, 1, indices.len())
    }

    /// The column must be of one of glTF's component types.
    pub fn attribute(&mut self, column: &Column) -> usize {
        let size = column.row_size();
        let stride = size.next_multiple_of(ALIGNMENT);
        let view = if stride == size {
            self.view(&column.bytes, Some(ARRAY_BUFFER))
        } else {
            let mut padded = vec![0; column.len() * stride];
            copy_each(
                size,
                column.bytes.chunks(size).zip(padded.chunks_mut(stride)),
            );
            let view = self.view(&padded, Some(ARRAY_BUFFER));
            self.views[view].byte_stride = Some(stride as u32);
            view
        };
        let accessor = self.accessor(view, column.scalar, column.width, column.len());
        self.accessors[accessor].normalized = column.is_colour() && !column.scalar.is_float();
        accessor
    }

    fn accessor(&mut self, view: usize, scalar: Scalar, width: usize, count: usize) -> usize {
        let code = COMPONENT_TYPES
            .iter()
            .find(|known| known.1 == scalar)
            .map(|known| known.0);
        self.accessors.push(Accessor {
            buffer_view: view,
            component_type: code,
            count,
            max: None,
            min: None,
            normalized: false,
            r#type: VECTOR_TYPES[width - 1],
        });
        self.accessors.len() - 1
    }
}
