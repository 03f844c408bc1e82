//! Brings a result on the device to the host, to verify it or to save it.

use super::DeviceOutput;
use super::buffers::Reusable;
use super::layout::{Draw, bytes};
use super::readback::{Arrived, STAGING, Span};
use crate::assembly::{Renumbering, assemble};
use crate::error::{Error, Result};
use crate::geometry::{Clipped, ClippedData, Draft, Mesh, MeshData, NewVertex, Stretch};

impl DeviceOutput {
    /// Waits for the device, and reads the latest clip's result: a tidy mesh for each volume.
    ///
    /// `mesh` is the host's copy of what was clipped. Submit the clip first. The counts of each
    /// result are those of the whole clip. This stalls, so it is for checks and exports.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the output has [sources](super::OutputOptions::with_sources),
    /// [`Error::TooLarge`] if it overflowed, [`Error::BadLayout`] if `mesh` is another size, or as
    /// [`PendingReport::poll`](super::PendingReport::poll).
    pub fn read<const D: usize>(&self, mesh: &Mesh<'_, D>) -> Result<Vec<Clipped<D>>> {
        Ok(self
            .read_stores(&mesh.0)?
            .into_iter()
            .map(Clipped)
            .collect())
    }

    fn read_stores(&self, mesh: &MeshData<'_>) -> Result<Vec<ClippedData>> {
        let latest = self.latest()?;
        let params = latest.params;
        if !self.options.sources {
            return Err(Error::Unsupported(
                "only an output with sources can be read".into(),
            ));
        }
        let shape = [mesh.len(), mesh.points.len, mesh.points.dimension];
        let clipped = [
            params.primitive_count,
            params.vertex_count,
            latest.dimension,
        ];
        if mesh.primitive != self.options.primitive || shape != clipped.map(|n| n as usize) {
            return Err(Error::BadLayout(
                "this is not the mesh that was clipped".into(),
            ));
        }
        let report = self
            .context
            .submit(|encoder| self.report(encoder))?
            .wait()?;
        if report.overflowed() {
            return Err(Error::TooLarge("the result did not fit its output".into()));
        }

        let size = report.needed();
        let [indices, sources, vertices] = self.spans(size).map(|span| self.fetch(span));
        let (indices, sources, vertices) = (indices?, sources?, vertices?);
        let draws = self.fetch((self.draws().clone(), 0..bytes::<Draw>(params.volume_count)))?;
        let all = Pieces {
            mesh,
            indices: indices
                .reader()
                .take(size.primitives * mesh.corners() as u32),
            sources: sources.reader().take(size.primitives),
            vertices: vertices.reader().take(size.vertices),
        };

        let mut renumbering = Renumbering::default();
        let tidy = |draw: &Draw| {
            let draft = Draft {
                stretches: vec![all.stretch(draw)],
                counts: report.counts(),
            };
            let mut store = ClippedData::default();
            assemble(mesh, &draft, &mut renumbering, &mut store).map(|_| store)
        };
        draws
            .reader()
            .take(params.volume_count)
            .iter()
            .map(tidy)
            .collect()
    }

    fn fetch(&self, span: Span) -> Result<Arrived> {
        self.context
            .fetch(&mut Reusable::new("readback", STAGING), &[span])
    }
}

struct Pieces<'a> {
    mesh: &'a MeshData<'a>,
    indices: &'a [u32],
    sources: &'a [u32],
    vertices: &'a [NewVertex],
}

impl Pieces<'_> {
    /// What one draw covers, in the order that the native engine would have made it.
    fn stretch(&self, draw: &Draw) -> Stretch {
        let (corners, vertex_count) = (self.mesh.corners(), self.mesh.points.len);
        let range = draw.first_index as usize / corners
            ..(draw.first_index + draw.index_count) as usize / corners;
        // One thread wrote all of a source's pieces, in order, so a stable sort restores it.
        let mut order = Vec::from_iter(range);
        order.sort_by_key(|&piece| self.sources[piece]);

        let corners_of = |piece: usize| &self.indices[piece * corners..][..corners];

        // That thread also made all of the source's new vertices, in the order of their numbers.
        let (mut stretch, mut new) = (Stretch::default(), Vec::new());
        for pieces in order.chunk_by(|&a, &b| self.sources[a] == self.sources[b]) {
            let all = pieces.iter().flat_map(|&piece| corners_of(piece));
            new.clear();
            new.extend(all.filter_map(|&vertex| (vertex as usize).checked_sub(vertex_count)));
            new.sort_unstable();
            new.dedup();
            let first = vertex_count + stretch.vertices.len();
            stretch
                .vertices
                .extend(new.iter().map(|&number| self.vertices[number]));
            let renumber = |vertex: u32| match (vertex as usize).checked_sub(vertex_count) {
                Some(number) => (first + new.partition_point(|&other| other < number)) as u32,
                None => vertex,
            };
            for &piece in pieces {
                let corner = |corner: usize| renumber(corners_of(piece)[corner.min(corners - 1)]);
                stretch.add_piece(self.sources[piece], [0, 1, 2].map(corner));
            }
        }
        stretch
    }
}
