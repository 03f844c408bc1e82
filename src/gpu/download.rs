//! Reads a chunk's tallies and pieces back, as stretches of a draft.

use super::layout::{CLUSTER, Counters, Job, NONE, Params, Tally, WORKGROUP, bytes};
use super::readback::{Reader, Span};
use super::upload::Chunk;
use super::vetting::{ensure, vet_stretches};
use super::{DeviceOutput, Report};
use crate::error::Result;
use crate::geometry::{Gathered, MeshData, NewVertex, Part, STRETCH, Stretch, set_bits};

pub(super) struct Download {
    pub spans: Vec<Span>,
    counters: Counters,
    params: Params,
    jobs: u32,
    /// How many jobs are in a list. Unless the mesh is prepared, job `k` is just cluster `k`.
    listed_jobs: u32,
}

impl Download {
    pub fn new(output: &DeviceOutput, chunk: &Chunk, report: &Report) -> Result<Self> {
        let latest = output.latest()?;
        let (counters, params) = (report.counters, latest.params);
        let (jobs, listed_jobs) = match chunk.mesh.bounds {
            Some(_) => (counters.jobs, counters.jobs),
            None => (params.primitive_count.div_ceil(CLUSTER), 0),
        };
        let is_sorted = counters.is_sorted != 0;
        let is_sound = jobs <= params.job_capacity && (!is_sorted || params.may_be_sorted != 0);
        ensure(is_sound, "a list that it had no room for")?;
        let tallies = |first: u32, count: u32| {
            let start = bytes::<Counters>(1u32) + bytes::<Tally>(first);
            (latest.state.clone(), start..start + bytes::<Tally>(count))
        };
        let list_start = bytes::<u32>(params.jobs_start);
        let mut spans = vec![
            tallies(0, jobs),
            tallies(params.job_capacity, jobs.div_ceil(WORKGROUP)),
            (
                latest.lists.clone(),
                list_start..list_start + bytes::<Job>(listed_jobs),
            ),
        ];
        let sources_start = bytes::<u32>(params.sources_start);
        spans.push((
            latest.lists.clone(),
            sources_start..sources_start + bytes::<u32>(dealt_slots(&counters)),
        ));
        spans.extend(output.spans(report.needed())?);
        Ok(Self {
            spans,
            counters,
            params,
            jobs,
            listed_jobs,
        })
    }

    /// What each volume left of the chunk, in the mesh's own numbering.
    pub fn gather(
        &self,
        mut reader: Reader<'_>,
        mesh: &MeshData<'_>,
        chunk: &Chunk,
        part: Part,
    ) -> Result<Vec<Gathered>> {
        let (
            corners,
            Counters {
                primitives,
                vertices,
                ..
            },
        ) = (mesh.corners(), self.counters);
        let tallies: &[Tally] = reader.take(self.jobs);
        let blocks: &[Tally] = reader.take(self.jobs.div_ceil(WORKGROUP));
        let list: &[Job] = reader.take(self.listed_jobs);
        let dealt: &[u32] = reader.take(dealt_slots(&self.counters));
        let indices: &[u32] = reader.take(primitives * corners as u32);
        let sources: &[u32] = reader.take(primitives);
        let new_vertices: &[NewVertex] = reader.take(vertices);

        let volume_of = |job: usize| list.get(job).map_or(0, |job| job.pair as usize);
        let cluster_of = |job: usize| list.get(job).map_or(job as u32, |job| job.cluster);
        // A job's first piece and first new vertex.
        let start_of = |job: usize| match (tallies.get(job), blocks.get(job / WORKGROUP as usize)) {
            (Some(tally), Some(block)) => [
                tally.primitives.saturating_add(block.primitives),
                tally.vertices.saturating_add(block.vertices),
            ],
            _ => [primitives, vertices],
        };
        let Params {
            pair_count,
            primitive_count,
            vertex_count,
            ..
        } = self.params;
        let clusters = primitive_count.div_ceil(CLUSTER);
        let is_known = |job: &Job| job.pair < pair_count && job.cluster < clusters;
        let starts = |side: usize| (0..=tallies.len()).map(move |job| start_of(job)[side]);
        let old_vertices = new_vertices.iter().flat_map(|new| new.blend.vertices);
        let is_sound = list.iter().all(is_known)
            && list.is_sorted_by_key(|job| job.pair)
            && start_of(0) == [0, 0]
            && starts(0).is_sorted()
            && starts(1).is_sorted()
            && dealt.iter().all(|&source| source <= primitive_count)
            && sources.iter().all(|&source| source < primitive_count)
            && old_vertices
                .max()
                .is_none_or(|vertex| vertex < vertex_count);
        ensure(is_sound, "numbers of things that do not exist")?;

        let mut gathered = vec![Gathered::default(); self.params.pair_count as usize];
        // A cluster with a bad position is never culled, so every volume counted the same drops.
        let dropped = self.counters.dropped / self.params.pair_count;
        gathered
            .iter_mut()
            .for_each(|volume| volume.dropped = dropped.into());

        let mut first = 0;
        while first < tallies.len() {
            let same_volume = |&job: &usize| volume_of(job) == volume_of(first);
            let end = first
                + (first..tallies.len())
                    .take(STRETCH)
                    .take_while(same_volume)
                    .count();
            let target = &mut gathered[volume_of(first)];
            let mut stretch = Stretch::default();
            for (job, tally) in (first..).zip(&tallies[first..end]) {
                target.cut += u64::from(tally.crossing.count_ones());
                let first_cluster = chunk.first_primitive / CLUSTER;
                let whole = tally.whole
                    | if part == Part::Near {
                        tally.crossing
                    } else {
                        0
                    };
                match dealt.as_chunks::<{ CLUSTER as usize }>().0.get(job) {
                    _ if part == Part::Rim => {}
                    Some(sources) => {
                        set_bits(whole)
                            .map(|member| sources[member])
                            .for_each(|source| {
                                stretch.keep_whole(
                                    first_cluster + source / CLUSTER,
                                    1 << (source % CLUSTER),
                                );
                            })
                    }
                    None => stretch.keep_whole(first_cluster + cluster_of(job), whole),
                }
            }

            let ([first_piece, first_vertex], [end_piece, end_vertex]) =
                (start_of(first), start_of(end));
            let renumber = |vertex: u32| match vertex.checked_sub(vertex_count) {
                Some(new) if !(first_vertex..end_vertex).contains(&new) => NONE,
                Some(new) => (mesh.points.len as u32).wrapping_add(new - first_vertex),
                None => chunk.source_vertex(mesh, vertex),
            };
            for piece in first_piece as usize..end_piece as usize {
                let corner =
                    |corner: usize| renumber(indices[piece * corners + corner.min(corners - 1)]);
                stretch.add_piece(
                    chunk.first_primitive + sources[piece],
                    [0, 1, 2].map(corner),
                );
            }
            stretch.vertices = new_vertices[first_vertex as usize..end_vertex as usize].to_vec();
            for vertex in &mut stretch.vertices {
                vertex.blend.vertices = vertex.blend.vertices.map(renumber);
            }
            target.stretches.push(stretch);
            first = end;
        }

        let first = chunk.first_primitive as usize;
        for volume in &gathered {
            vet_stretches(
                mesh,
                first..first + primitive_count as usize,
                &volume.stretches,
            )?;
        }
        // A pick also marks as whole some that it cut.
        let stretches = gathered.iter().flat_map(|volume| &volume.stretches);
        let whole: usize = stretches.map(Stretch::whole_count).sum();
        let cut: u64 = gathered.iter().map(|volume| volume.cut).sum();
        let near = if part == Part::Near { cut } else { 0 };
        let adds_up = cut == u64::from(self.counters.items)
            && (part == Part::Meeting || whole as u64 == u64::from(self.counters.accepted) + near);
        ensure(adds_up, "marks that do not add up to its counts")?;
        Ok(gathered)
    }
}

/// How many slots have their sources in a list. Only those of a sorted mesh do.
fn dealt_slots(counters: &Counters) -> u32 {
    counters.is_sorted * counters.jobs * CLUSTER
}
