//! Runs the stages over a mesh, a stretch for each task.

use std::ops::Range;

use rayon::prelude::*;

use super::classify::{Fates, OnDemand, Sides, classify, members, unanimous};
use super::cut::Cutter;
use super::outcodes::{Code, outcodes};
use crate::error::Result;
use crate::geometry::{
    BoundsTree, CLUSTER, Draft, Gathered, MeshData, Part, RoundedVolume, STRETCH, Stretch, Verdict,
    set_bits,
};

/// The memory for outcodes, which one clip leaves for the next.
#[derive(Default)]
pub(crate) struct Scratch {
    narrow_codes: Vec<u8>,
    wide_codes: Vec<u32>,
}

/// A draft of each of `parts`, from one classification.
pub(crate) fn drafts(
    mesh: &MeshData<'_>,
    volume: &RoundedVolume,
    parts: &[Part],
    scratch: &mut Scratch,
) -> Result<Vec<Draft>> {
    let job = Job {
        mesh,
        volume,
        parts,
    };
    let tasks = match &mesh.tree {
        Some(tree) => job.by_bounds(tree),
        None if volume.plane_count <= u8::BITS => job.by_outcodes(&mut scratch.narrow_codes),
        None => job.by_outcodes(&mut scratch.wide_codes),
    };
    // Gathered in order, so that the error is the first primitive's on every run.
    let mut tasks = tasks.into_iter().collect::<Result<Vec<_>>>()?;
    let cut = tasks.iter().map(|task| task.cut).sum();
    let dropped = tasks.iter().map(|task| task.dropped).sum();
    let draft = |part: usize| {
        let take = |task: &mut Task| std::mem::take(&mut task.stretches[part]);
        let stretches = tasks.iter_mut().map(take).collect();
        Gathered {
            stretches,
            cut,
            dropped,
        }
        .finish(mesh.len())
    };
    Ok((0..parts.len()).map(draft).collect())
}

#[derive(Clone, Copy)]
struct Job<'a> {
    mesh: &'a MeshData<'a>,
    volume: &'a RoundedVolume,
    parts: &'a [Part],
}

/// What one task has made so far: a stretch for each part.
struct Task {
    stretches: Vec<Stretch>,
    cut: u64,
    dropped: u64,
}

impl Job<'_> {
    fn by_outcodes<C: Code>(self, codes: &mut Vec<C>) -> Vec<Result<Task>> {
        let Self { mesh, .. } = self;
        outcodes(mesh.points, self.volume, codes);
        let (codes, primitives, clusters) = (&codes[..], mesh.len(), mesh.cluster_count());
        let run = |stretch: usize| {
            let (mut task, mut cutter) = self.start();
            let mut widened = [0; 3 * CLUSTER];
            for cluster in stretch * STRETCH..clusters.min((stretch + 1) * STRETCH) {
                let vertices = mesh.indices.cluster(cluster, mesh.corners(), &mut widened);
                let fates = match unanimous(vertices, codes, members(primitives, cluster)) {
                    Some(fates) => fates,
                    None => classify(mesh, cluster, vertices, codes)?,
                };
                self.settle(&mut task, &mut cutter, cluster, fates, codes);
            }
            Ok(task)
        };
        let stretches = 0..clusters.div_ceil(STRETCH);
        stretches.into_par_iter().map(run).collect()
    }

    fn by_bounds(self, tree: &BoundsTree) -> Vec<Result<Task>> {
        let Self {
            mesh,
            volume,
            parts,
        } = self;
        let mut touched = Vec::new();
        tree.walk(
            |bounds| bounds.against(volume),
            &mut |clusters: Range<usize>, verdict| {
                let wanted = match verdict {
                    Verdict::Inside => parts
                        .iter()
                        .any(|part| !matches!(part, Part::Outside | Part::Rim)),
                    Verdict::Outside => parts.contains(&Part::Outside),
                    Verdict::Crossing(_) => true,
                };
                if wanted {
                    touched.extend(clusters.map(|cluster| (cluster, verdict)));
                }
            },
        );
        let primitives = mesh.len();
        let run = |clusters: &[(usize, Verdict)]| {
            let (mut task, mut cutter) = self.start();
            let mut widened = [0; 3 * CLUSTER];
            for &(cluster, verdict) in clusters {
                let mut sides = OnDemand {
                    mesh,
                    volume,
                    planes: 0,
                };
                let mut fates = Fates::default();
                match verdict {
                    Verdict::Inside => fates.inside = members(primitives, cluster),
                    Verdict::Outside => fates.outside = members(primitives, cluster),
                    Verdict::Crossing(planes) => {
                        sides.planes = planes;
                        let vertices = mesh.indices.cluster(cluster, mesh.corners(), &mut widened);
                        fates = classify(mesh, cluster, vertices, &sides)?;
                    }
                }
                self.settle(&mut task, &mut cutter, cluster, fates, &sides);
            }
            Ok(task)
        };
        touched.par_chunks(STRETCH).map(run).collect()
    }

    fn start(&self) -> (Task, Cutter<'_>) {
        let task = Task {
            stretches: vec![Stretch::default(); self.parts.len()],
            cut: 0,
            dropped: 0,
        };
        (task, Cutter::new(self.mesh, self.volume))
    }

    /// Notes a cluster's whole primitives, and cuts its crossing ones while they are in the cache.
    #[inline(always)]
    fn settle<S: Sides + ?Sized>(
        &self,
        task: &mut Task,
        cutter: &mut Cutter<'_>,
        cluster: usize,
        fates: Fates,
        sides: &S,
    ) {
        for (stretch, &part) in task.stretches.iter_mut().zip(self.parts) {
            let mut whole = match part {
                Part::Inside | Part::Meeting | Part::Within => fates.inside,
                Part::Outside => fates.outside,
                Part::Near => fates.inside | fates.crossing,
                Part::Rim => 0,
            };
            let to_cut = if matches!(part, Part::Within | Part::Near) {
                0
            } else {
                fates.crossing
            };
            for member in set_bits(to_cut) {
                let primitive = cluster * CLUSTER + member;
                let vertices = self.mesh.vertices(primitive);
                let codes = vertices.map(|vertex| sides.outcode(vertex));
                if part == Part::Meeting {
                    cutter.cut(primitive as u32, vertices, codes, Part::Inside, stretch);
                    whole |= u32::from(stretch.discard_pieces()) << member;
                } else {
                    cutter.cut(primitive as u32, vertices, codes, part, stretch);
                }
            }
            stretch.keep_whole(cluster as u32, whole);
        }
        if fates.crossing | fates.dropped != 0 {
            task.cut += u64::from(fates.crossing.count_ones());
            task.dropped += u64::from(fates.dropped.count_ones());
        }
    }
}
