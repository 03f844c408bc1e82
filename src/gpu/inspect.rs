//! Brings a result on the device to the host, to verify it or to save it.

use super::DeviceOutput;
use super::layout::{CLUSTER, Draw, MeshRange, NONE, Params, STAY_RUNS, bytes};
use super::vetting::{ensure, vet_stretches};
use super::waiting::{Waiting, blocking};
use crate::assembly::{Renumbering, assemble};
use crate::error::{Error, Result};
use crate::geometry::{
    Clipped, ClippedData, Draft, Mesh, MeshData, NewVertex, Run, Stretch, members,
};

impl DeviceOutput {
    /// Waits for the device, and reads the latest clip's result: a tidy mesh for each volume.
    ///
    /// `mesh` is the host's copy of what was clipped. Submit the clip first. The counts of each
    /// result are those of the whole clip. This stalls, so it is for checks and exports.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the output has [sources](super::OutputOptions::with_sources),
    /// [`Error::TooLarge`] if it overflowed, [`Error::BadLayout`] if `mesh` is another size, or as
    /// [`PendingReport::wait`](super::PendingReport::wait).
    pub fn read<const D: usize>(&self, mesh: &Mesh<'_, D>) -> Result<Vec<Clipped<D>>> {
        self.read_scene(std::slice::from_ref(mesh))
    }

    /// As [`read`](Self::read), with the host's copy of each of a scene's meshes. It gives a tidy mesh for
    /// each draw, in that mesh's own space.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_scene<const D: usize>(&self, meshes: &[Mesh<'_, D>]) -> Result<Vec<Clipped<D>>> {
        blocking(
            "DeviceOutput::read_async",
            self.read_with(meshes, Waiting::Block),
        )
    }

    /// As [`read_scene`](Self::read_scene), but it yields, on any executor and in a browser. For a clip of
    /// one mesh, pass that one.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub async fn read_async<const D: usize>(
        &self,
        meshes: &[Mesh<'_, D>],
    ) -> Result<Vec<Clipped<D>>> {
        self.read_with(meshes, Waiting::Yield).await
    }

    pub(super) async fn read_with<const D: usize>(
        &self,
        meshes: &[Mesh<'_, D>],
        waiting: Waiting,
    ) -> Result<Vec<Clipped<D>>> {
        let meshes = Vec::from_iter(meshes.iter().map(|mesh| mesh.0.clone()));
        let stores = self.read_data(&meshes, waiting).await?;
        Ok(stores.into_iter().map(Clipped).collect())
    }

    async fn read_data(
        &self,
        meshes: &[MeshData<'_>],
        waiting: Waiting,
    ) -> Result<Vec<ClippedData>> {
        let latest = self.latest()?;
        let (params, ranges) = (latest.params, &latest.geometry.ranges);
        if !self.options.sources || params.is_chained != 0 {
            return Err(Error::Unsupported(
                "only an output with sources, whose mesh is on the host too, can be read".into(),
            ));
        }
        let is_same = |(mesh, range): (&MeshData<'_>, &MeshRange)| {
            let shape = [mesh.len(), mesh.points.len, mesh.points.dimension];
            let clipped = [
                range.primitive_count,
                range.vertex_count,
                latest.geometry.mesh.dimension,
            ];
            mesh.primitive == self.options.primitive && shape == clipped.map(|n| n as usize)
        };
        if meshes.len() != ranges.len() || !meshes.iter().zip(ranges.iter()).all(is_same) {
            return Err(Error::BadLayout(
                "this is not the mesh that was clipped".into(),
            ));
        }
        let report = self
            .context
            .submit(|encoder| self.report(encoder))?
            .submitted()
            .arrival(waiting)
            .await?;
        if report.overflowed() {
            return Err(Error::TooLarge("the result did not fit its output".into()));
        }

        let size = report.needed();
        let [indices, sources, vertices] = self.spans(size)?;
        let draws = (self.draws().clone(), 0..bytes::<Draw>(self.runs().end));
        let fetch = |span| self.context.fetch_once(span, waiting);
        let (indices, sources) = (fetch(indices).await?, fetch(sources).await?);
        let (vertices, draws) = (fetch(vertices).await?, fetch(draws).await?);
        let all = Pieces {
            params,
            indices: indices
                .reader()
                .take(size.primitives * params.output_corners),
            sources: sources.reader().take(size.primitives),
            vertices: vertices.reader().take(size.vertices),
        };

        let draws: &[Draw] = draws.reader().take(self.runs().end);
        let (draws, runs) = draws.split_at(params.pair_count as usize);
        let runs = runs_of_pairs(&params, runs)?;

        let mut renumbering = Renumbering::default();
        let tidy = |(pair, draw): (usize, &Draw)| {
            let number = latest
                .instances
                .get(pair % params.instance_count as usize)
                .map_or(0, |&mesh| mesh as usize);
            let (mesh, bias) = (
                &meshes[number],
                ranges[number].bias.wrapping_add(params.index_bias),
            );
            let stretch = Stretch {
                whole: whole(&params, &ranges[number], &runs[pair])?,
                ..all.stretch(mesh, bias, draw)?
            };
            let draft = Draft {
                stretches: vec![stretch],
                counts: report.counts(),
            };
            vet_stretches(mesh, 0..mesh.len(), &draft.stretches)?;
            let mut store = ClippedData::default();
            assemble(mesh, &draft, &mut renumbering, &mut store).map(|_| store)
        };
        draws.iter().enumerate().map(tidy).collect()
    }
}

/// For each pair, its runs that are not empty.
fn runs_of_pairs(params: &Params, runs: &[Draw]) -> Result<Vec<Vec<Draw>>> {
    let mut all = vec![Vec::new(); params.pair_count as usize];
    for (place, run) in runs
        .iter()
        .enumerate()
        .filter(|(_, run)| run.index_count > 0)
    {
        let pair = match params.staying {
            STAY_RUNS => run.first_instance as usize,
            _ => place,
        };
        ensure(pair < all.len(), "a run of an instance that does not exist")?;
        all[pair].push(*run);
    }
    Ok(all)
}

/// The clusters of a mesh that these runs draw.
fn whole(params: &Params, range: &MeshRange, runs: &[Draw]) -> Result<Vec<Run>> {
    let (corners, count) = (params.output_corners, range.primitive_count);
    let start = range.first_index.wrapping_add(params.run_first_index);
    let mut whole = Vec::new();
    for run in runs {
        let first = run.first_index.wrapping_sub(start) / corners;
        let end = first.saturating_add(run.index_count / corners);
        ensure(end <= count, "a run past its mesh")?;
        whole.extend((first / CLUSTER..end.div_ceil(CLUSTER)).map(|cluster| Run {
            cluster,
            mask: members(count as usize, cluster as usize),
        }));
    }
    whole.sort_unstable_by_key(|run| run.cluster);
    Ok(whole)
}

struct Pieces<'a> {
    params: Params,
    indices: &'a [u32],
    sources: &'a [u32],
    vertices: &'a [NewVertex],
}

impl Pieces<'_> {
    /// What one draw covers, in the order that the native engine would have made it.
    /// `bias` was added to the mesh's own indices.
    fn stretch(&self, mesh: &MeshData<'_>, bias: u32, draw: &Draw) -> Result<Stretch> {
        let (corners, vertex_count) = (mesh.corners(), mesh.points.len);
        let start = draw.first_index.wrapping_sub(self.params.draw_first_index) as usize;
        let range = start / corners..start.saturating_add(draw.index_count as usize) / corners;
        ensure(range.end <= self.sources.len(), "a draw past its result")?;
        let new_number = |vertex: u32| {
            Some(vertex.wrapping_sub(self.params.first_new_vertex) as usize)
                .filter(|&number| number < self.vertices.len())
        };
        let own_vertex = |number: usize| {
            let mut vertex = self.vertices[number];
            vertex.blend.vertices = vertex
                .blend
                .vertices
                .map(|source| source.wrapping_sub(bias));
            vertex
        };
        // One thread wrote all of a source's pieces, in order, so a stable sort restores it.
        let mut order = Vec::from_iter(range);
        order.sort_by_key(|&piece| self.sources[piece]);

        let corners_of = |piece: usize| &self.indices[piece * corners..][..corners];

        // That thread also made all of the source's new vertices, in the order of their numbers.
        let (mut stretch, mut new) = (Stretch::default(), Vec::new());
        for pieces in order.chunk_by(|&a, &b| self.sources[a] == self.sources[b]) {
            let all = pieces.iter().flat_map(|&piece| corners_of(piece));
            new.clear();
            new.extend(all.filter_map(|&vertex| new_number(vertex)));
            new.sort_unstable();
            new.dedup();
            let first = vertex_count + stretch.vertices.len();
            stretch
                .vertices
                .extend(new.iter().map(|&number| own_vertex(number)));
            let renumber = |vertex: u32| match new_number(vertex) {
                Some(number) => (first + new.partition_point(|&other| other < number)) as u32,
                None => Some(vertex.wrapping_sub(bias))
                    .filter(|&own| (own as usize) < vertex_count)
                    .unwrap_or(NONE),
            };
            for &piece in pieces {
                let corner = |corner: usize| renumber(corners_of(piece)[corner.min(corners - 1)]);
                stretch.add_piece(self.sources[piece], [0, 1, 2].map(corner));
            }
        }
        Ok(stretch)
    }
}
