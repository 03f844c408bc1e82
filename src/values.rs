//! Cuts by a value at each vertex.
//!
//! The value rides along as each position's fourth coordinate, `w`, and the cut is by the plane `w ≥ 0`.
//! So it is the same pipeline as any other cut, on every engine, and as watertight.

use rayon::prelude::*;

use crate::clipper::Clipper;
use crate::engines::Engines;
use crate::error::{Error, Result};
use crate::geometry::{Clipped, Draft, Keep, Mesh, MeshData, Part, PositionData, Volume};
use crate::gpu::Waiting;

impl Clipper {
    /// Clips by a value at each vertex, as `gl_ClipDistance` and VTK's scalars do. The inside is where the
    /// value is zero or more. A primitive with a value that is not finite is dropped, and counted.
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
        let drafts = self.0.drafts_by_values(mesh, values, &parts)?;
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
        values: &[f32],
        parts: &[Part],
    ) -> Result<Vec<Draft>> {
        check_count(values, mesh.points.len)?;
        let lift = |(vertex, &value): (usize, &f32)| {
            mesh.points.at(vertex as u32).with_w(value).to_array()
        };
        let lifted: Vec<[f32; 4]> = values.par_iter().enumerate().map(lift).collect();
        let points = PositionData::tight(lifted.as_flattened(), 4);
        let mesh = MeshData::new(mesh.primitive, points, mesh.indices);
        pollster::block_on(self.drafts(&mesh, &Volume::of_values(), parts, Waiting::Block))
    }
}

pub(crate) fn check_count(values: &[f32], vertices: usize) -> Result<()> {
    if values.len() == vertices {
        return Ok(());
    }
    let cause = format!("there are {} values for {vertices} vertices", values.len());
    Err(Error::BadLayout(cause))
}
