//! Binds an output to a recording, and writes the clip into the caller's encoder.

use std::mem::offset_of;

use wgpu::BufferUsages as Usage;

use super::DeviceOutput;
use super::buffers::Bound;
use super::draws;
use super::geometry::Geometry;
use super::layout::{Counters, Draw, bytes};
use super::output::Latest;
use super::recording::Recording;
use super::stage::Binding;
use super::workspace::Load;
use crate::error::{Error, Result};
use crate::geometry::{Part, Primitive};

impl DeviceOutput {
    /// `recording` has its meshes and volumes. `instances` has each instance's mesh, if it is a scene.
    /// Nothing changes until nothing more can fail, so after an error the last result is still whole.
    pub(super) fn receive(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mut recording: Recording<'_>,
        geometry: &Geometry,
        instances: &[u32],
    ) -> Result<()> {
        self.check_input(geometry, recording.params.part)?;
        self.options.choose_kernels(&mut recording);
        let order = self.bind_boxes(&mut recording, geometry)?;
        let base_vertex = self.place_vertices(&mut recording, geometry)?;
        let indices = self.place_indices(&mut recording, geometry)?;
        let load = Load::new(&recording, geometry, instances);
        if self.options.in_place {
            recording.params.run_first_index = geometry.first_index_in_place()?;
            recording.params.run_capacity = self.workspace.room_for_runs(&recording.params, load);
        }
        let draws = match draws::size(&self.context, &recording.params) {
            size if self.draws.size() < size => {
                draws::buffer(&self.context, self.draws.size(), size)?
            }
            _ => self.draws.clone(),
        };
        recording.bind(Binding::OutputSources, &self.buffers.sources);
        recording.bind(Binding::NewVertices, &self.buffers.vertices);
        recording.bind(Binding::Draws, &draws);
        // Lists that have grown past the device's limit must not fail smaller clips too.
        let laid_out = self.workspace.lay_out(&self.context, &mut recording, load);
        let (state, lists) = laid_out.inspect_err(|_| self.workspace.forget())?;
        recording.clip();
        let bindings = recording.bind_kernels(&self.workspace.slots)?;

        encoder.clear_buffer(&state.buffer, 0, Some(state.bytes));
        if let Some(earlier) = &geometry.mesh.earlier_state {
            let [from, to] = [
                offset_of!(Counters, drawn_primitives),
                offset_of!(Counters, input_primitives),
            ];
            encoder.copy_buffer_to_buffer(
                earlier,
                from as u64,
                &state.buffer,
                to as u64,
                bytes::<u32>(1u32),
            );
        }
        if let Some(order) = order {
            let flag = offset_of!(Counters, is_sorted) as u64;
            encoder.copy_buffer_to_buffer(&order, 0, &state.buffer, flag, bytes::<u32>(1u32));
        }
        let [first_run, runs] =
            [recording.params.pair_count, recording.params.run_capacity].map(bytes::<Draw>);
        if runs > 0 {
            encoder.clear_buffer(&draws, first_run, Some(runs));
        }
        if self.options.padded {
            encoder.clear_buffer(&indices.0, indices.1, Some(self.index_bytes()));
        }
        let passes = recording.encode(
            &bindings,
            encoder,
            self.timer.as_ref().map(|(query_set, _)| query_set),
        );
        if let Some((target, offset)) = self
            .index_target
            .as_ref()
            .filter(|&target| *target != indices)
        {
            encoder.copy_buffer_to_buffer(&indices.0, 0, target, *offset, self.index_bytes());
        }
        self.draws = draws;
        self.latest = Some(Latest {
            params: recording.params,
            geometry: geometry.clone(),
            instances: instances.to_vec(),
            state: state.buffer,
            load,
            base_vertex,
            indices,
            lists,
            passes,
            demand: self.workspace.demand.clone(),
        });
        Ok(())
    }

    /// Returns the order of a prepared mesh that may be sorted.
    fn bind_boxes(
        &self,
        recording: &mut Recording<'_>,
        geometry: &Geometry,
    ) -> Result<Option<wgpu::Buffer>> {
        let (Some(prepared), variant) = (&geometry.mesh.bounds, &mut recording.variant) else {
            return Ok(None);
        };
        // For one volume, putting a sorted mesh's result in order can cost more than its boxes save.
        if variant.ordered
            && !variant.many_volumes
            && !self.options.in_place
            && prepared.sorting().is_some_and(|sorting| sorting.is_certain)
        {
            variant.prepared = false;
            return Ok(None);
        }
        Ok(prepared
            .bind(&self.context, recording)?
            .map(|sorting| sorting.order))
    }

    fn check_input(&self, geometry: &Geometry, part: u32) -> Result<()> {
        let (mesh, primitive) = (&geometry.mesh, self.options.primitive);
        let is_outline = part == Part::Rim as u32
            && (mesh.primitive, primitive) == (Primitive::Triangles, Primitive::Lines);
        let is_own_result = mesh
            .earlier_state
            .as_ref()
            .is_some_and(|state| self.workspace.has_state(state));
        let cause = if primitive != mesh.primitive && !is_outline {
            format!(
                "the output is for {primitive:?}, and the mesh is of {:?}",
                mesh.primitive
            )
        } else if is_own_result || mesh.buffers().any(|buffer| self.owns(buffer)) {
            "a clip cannot read the output that it writes: to chain clips, use two".into()
        } else {
            return Ok(());
        };
        Err(Error::BadLayout(cause))
    }

    /// Chooses the vertex that the result's indices count from, and returns it.
    fn place_vertices(&self, recording: &mut Recording<'_>, geometry: &Geometry) -> Result<u32> {
        let (old, capacity) = (&geometry.vertices, self.capacity().vertices);
        let first = self.first_new_vertex.unwrap_or(old.end);
        // The two highest indices stand for vertices that have none yet.
        let end = first
            .checked_add(capacity)
            .filter(|&end| end < u32::MAX - 1);
        let end = end.ok_or_else(|| {
            Error::TooLarge("the new vertices are past what 32-bit indices can name".into())
        })?;
        let own = geometry
            .ranges
            .iter()
            .map(|range| (old.start.wrapping_add(range.bias), range.vertex_count));
        if let Some((start, count)) = own
            .clone()
            .find(|&(start, count)| start.max(first) < (start + count).min(end))
        {
            return Err(Error::BadLayout(format!(
                "the new vertices {first}..{end} would overwrite the mesh's own, {start}..{}",
                start + count
            )));
        }

        let (base_vertex, params) = (old.start.min(first), &mut recording.params);
        params.index_bias = old.start - base_vertex;
        params.position_offset = params
            .position_offset
            .wrapping_sub(params.index_bias.wrapping_mul(params.position_stride));
        params.first_new_vertex = first - base_vertex;
        params.vertex_capacity = capacity;
        params.draw_base_vertex = base_vertex;
        Ok(base_vertex)
    }

    fn index_bytes(&self) -> u64 {
        self.options.index_bytes(self.capacity().primitives)
    }

    /// Binds the buffer that the kernels write indices to, and returns it with the offset in it.
    fn place_indices(
        &self,
        recording: &mut Recording<'_>,
        geometry: &Geometry,
    ) -> Result<(wgpu::Buffer, u64)> {
        recording.params.primitive_capacity = self.capacity().primitives;
        recording.params.output_corners = self.options.primitive.corners() as u32;
        recording.bind(Binding::OutputIndices, Bound::from(&self.buffers.indices));
        let Some((target, offset)) = self.index_target.clone() else {
            return Ok((self.buffers.indices.clone(), 0));
        };

        let range = offset..offset.saturating_add(self.index_bytes());
        let (bound, skipped) = self
            .context
            .borrow("output indices", &target, range.clone())?;
        let is_read_too = recording.reads(&target);
        let first_index = u32::try_from(range.end / 4)
            .is_ok()
            .then_some((offset / 4) as u32);
        let cause = if !offset.is_multiple_of(4) || first_index.is_none() {
            "start at an offset that a draw cannot name"
        } else if (is_read_too || self.options.padded) && !target.usage().contains(Usage::COPY_DST)
        {
            "go to a buffer that was made without the COPY_DST usage"
        } else if geometry.overlaps(&target, &range) {
            "would overwrite the mesh"
        } else {
            recording.params.draw_first_index = first_index.unwrap_or(0);
            if is_read_too {
                return Ok((self.buffers.indices.clone(), 0));
            }
            recording.params.output_offset = skipped / 4;
            recording.bind(Binding::OutputIndices, bound);
            return Ok((target, offset));
        };
        Err(Error::BadLayout(format!("the output indices {cause}")))
    }
}
