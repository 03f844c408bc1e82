//! Cuts by a value at each vertex.
//!
//! The value rides along as each position's fourth coordinate, `w`, and the cut is by the plane `w ≥ 0`.
//! So it is the same pipeline as any other cut, on every engine, and as watertight.

use std::panic::AssertUnwindSafe;

use rayon::prelude::*;

use crate::clipper::Clipper;
use crate::engines::Engines;
use crate::error::{Error, Result};
use crate::geometry::{
    Clipped, Doubles, Draft, Gauge, Keep, Mesh, MeshData, Part, PositionData, Volume, bounded,
};
use crate::gpu::Waiting;

impl Clipper {
    /// Clips by a value at each vertex, as `gl_ClipDistance` and VTK's scalars do. The inside is where the
    /// value is zero or more. An infinite value counts as ±10³⁷. A primitive with a NaN is dropped, and counted.
    ///
    /// The value is taken as linear across each primitive, so a curved cut is only as fine as the mesh.
    ///
    /// ```
    /// use outcode::{Clipper, Indices, Keep, Mesh};
    ///
    /// let wire = Mesh::lines(&[[0.0, 0.0, 0.0], [8.0, 0.0, 0.0]], Indices::SOUP)?;
    /// let above_freezing = Clipper::cpu().clip_by_values(&wire, &[-10.0, 30.0], Keep::Inside)?;
    /// assert_eq!(above_freezing.positions(), [[8.0, 0.0, 0.0], [2.0, 0.0, 0.0]]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadLayout`] unless there is one value for each vertex, or as [`clip`](Self::clip).
    pub fn clip_by_values(&self, mesh: &Mesh<'_>, values: &[f32], keep: Keep) -> Result<Clipped> {
        let [clipped] = self.parts_by_values(&mesh.0, values, [keep.into()])?;
        Ok(clipped)
    }

    /// Both sides of [`clip_by_values`](Self::clip_by_values): the inside, then the outside.
    ///
    /// # Errors
    /// As that.
    pub fn split_by_values(&self, mesh: &Mesh<'_>, values: &[f32]) -> Result<(Clipped, Clipped)> {
        self.parts_by_values(&mesh.0, values, [Part::Inside, Part::Outside])
            .map(Into::into)
    }

    fn parts_by_values<const N: usize>(
        &self,
        mesh: &MeshData<'_>,
        values: &[f32],
        parts: [Part; N],
    ) -> Result<[Clipped; N]> {
        check_count(values.len(), mesh.points.len)?;
        let value = |vertex: u32| values[vertex as usize].into();
        let drafts = self.0.drafts_by_values(mesh, value, &parts)?;
        let mut results = parts.map(|_| Clipped::default());
        for (draft, result) in drafts.iter().zip(&mut results) {
            self.0.assemble(mesh, draft, &mut result.0)?;
        }
        self.0.recycle(drafts);
        Ok(results)
    }
}

impl Engines {
    /// A draft of each part. Assembled with `mesh`, their vertices lose their `w` again.
    pub fn drafts_by_values(
        &self,
        mesh: &MeshData<'_>,
        value: impl Fn(u32) -> f64 + Sync,
        parts: &[Part],
    ) -> Result<Vec<Draft>> {
        // A mesh may be kept across a panic. This one is not, so it does not matter what `value` holds.
        let value = AssertUnwindSafe(&value);
        let value = |vertex| bounded((*value)(vertex));
        let lift = |vertex: u32| {
            // Doubles are cut on the host, so the engines need only the sign, which cannot round to zero.
            let w = match value(vertex) {
                value if mesh.doubles.is_some() && value != 0.0 => value.signum(),
                value => value,
            };
            mesh.points.at(vertex).with_w(w as f32).to_array()
        };
        let lifted: Vec<[f32; 4]> = (0..mesh.points.len as u32)
            .into_par_iter()
            .map(lift)
            .collect();
        let points = PositionData::tight(lifted.as_flattened(), 4);
        let mesh = MeshData {
            doubles: mesh.doubles.map(|doubles| Doubles {
                values: Some(&value),
                ..doubles
            }),
            ..MeshData::new(mesh.primitive, points, mesh.indices)
        };
        pollster::block_on(self.drafts(
            &Gauge::new(&mesh, &Volume::of_values())?,
            parts,
            Waiting::Block,
        ))
    }
}

pub(crate) fn check_count(values: usize, vertices: usize) -> Result<()> {
    if values == vertices {
        return Ok(());
    }
    let cause = format!("there are {values} values for {vertices} vertices");
    Err(Error::BadLayout(cause))
}
