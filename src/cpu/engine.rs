//! Runs the stages over a mesh, a stretch for each task.

use std::sync::Mutex;

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::classify::{self, Fates};
use super::cut::Cutter;
use super::outcodes::{Code, Tester, outcodes};
use crate::error::Result;
use crate::geometry::columns::level;
use crate::geometry::{
    AHEAD, BoundsTree, CLUSTER, Draft, Gathered, MeshData, Part, RoundedVolume, STRETCH, Stretch,
    Touched, Wanted, members, set_bits,
};
use crate::lock::lock;

/// The memory that one clip leaves for the next.
#[derive(Default)]
pub(crate) struct Scratch {
    codes: Vec<u32>,
    /// Empty, with room in them.
    stretches: Mutex<Vec<Stretch>>,
}

impl Scratch {
    /// Keeps the memory of some drafts that have been assembled, in place of any that it had.
    pub fn recycle(&mut self, drafts: Vec<Draft>) {
        let stretches = drafts.into_iter().flat_map(|draft| draft.stretches);
        self.stretches = Mutex::new(stretches.map(Stretch::emptied).collect());
    }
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
        spare: &scratch.stretches,
    };
    let tasks = match &mesh.tree {
        Some(tree) => job.by_bounds(tree),
        None if volume.plane_count <= u8::BITS => job.by_outcodes::<u8>(&mut scratch.codes),
        None => job.by_outcodes::<u32>(&mut scratch.codes),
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
    spare: &'a Mutex<Vec<Stretch>>,
}

/// What one task has made so far: a stretch for each part.
struct Task {
    stretches: Vec<Stretch>,
    cut: u64,
    dropped: u64,
}

impl Job<'_> {
    fn by_outcodes<C: Code>(self, words: &mut Vec<u32>) -> Vec<Result<Task>> {
        let Self { mesh, volume, .. } = self;
        let codes = outcodes::<C>(
            mesh.points,
            &Tester::new(volume, mesh.points.dimension),
            words,
        );
        let (corners, primitives, clusters, level) =
            (mesh.corners(), mesh.len(), mesh.cluster_count(), level());
        let run = |stretch: usize| {
            let (mut task, mut cutter) = self.start();
            let mut widened = [0; 3 * CLUSTER];
            for cluster in stretch * STRETCH..clusters.min((stretch + 1) * STRETCH) {
                let vertices = mesh.indices.cluster(cluster, corners, &mut widened);
                mesh.indices.prefetch(cluster + AHEAD, corners);
                let fates =
                    dispatch!(level, simd => classify::by_outcodes(simd, corners, vertices, codes));
                let outcode = |vertex: u32| {
                    codes
                        .get(vertex as usize)
                        .map_or(u32::MAX, |&code| code.into())
                };
                let all = members(primitives, cluster);
                self.settle(
                    &mut task,
                    &mut cutter,
                    cluster,
                    all,
                    fates,
                    (outcode, C::SUSPECT.into()),
                )?;
            }
            Ok(task)
        };
        let stretches = 0..clusters.div_ceil(STRETCH);
        stretches.into_par_iter().map(run).collect()
    }

    fn by_bounds(self, tree: &BoundsTree) -> Vec<Result<Task>> {
        let Self { mesh, volume, .. } = self;
        let wants = |part: &Part| match part {
            Part::Rim => Wanted::Nothing,
            Part::Outside => Wanted::All,
            _ => Wanted::Inside,
        };
        let wanted = self
            .parts
            .iter()
            .map(wants)
            .max()
            .unwrap_or(Wanted::Nothing);
        let (tester, level, primitives) = (
            Tester::new(volume, mesh.points.dimension),
            level(),
            mesh.len(),
        );
        let look = |vertices: &[u32], planes: u32| {
            let fates = dispatch!(level, simd => classify::by_positions(simd, mesh, vertices, &tester, planes));
            [fates.inside, fates.unsure]
        };
        let touched = tree.touched(mesh, |bounds| bounds.against(volume), look, wanted);
        let run = |clusters: &[Touched]| {
            let (mut task, mut cutter) = self.start();
            for &Touched {
                cluster,
                inside,
                unsure,
                planes,
            } in clusters
            {
                let outcode = |vertex| {
                    let point = mesh.points.get(vertex).filter(|point| point.is_finite());
                    point.map_or(u32::SUSPECT, |point| volume.outcode_among(point, planes))
                };
                let (cluster, fates) = (cluster as usize, Fates { inside, unsure });
                self.settle(
                    &mut task,
                    &mut cutter,
                    cluster,
                    members(primitives, cluster),
                    fates,
                    (outcode, u32::SUSPECT),
                )?;
            }
            Ok(task)
        };
        // A scattered mesh has few primitives in each of its touched clusters, so a task takes more.
        let tasks = match wanted {
            Wanted::All => touched.len().div_ceil(STRETCH),
            _ => Touched::count(&touched).div_ceil(STRETCH * CLUSTER),
        };
        touched
            .par_chunks(touched.len().div_ceil(tasks.max(1)).max(1))
            .map(run)
            .collect()
    }

    fn start(&self) -> (Task, Cutter<'_>) {
        let mut spare = lock(self.spare);
        let task = Task {
            stretches: self
                .parts
                .iter()
                .map(|_| spare.pop().unwrap_or_default())
                .collect(),
            cut: 0,
            dropped: 0,
        };
        drop(spare);
        (task, Cutter::new(self.mesh, self.volume))
    }

    /// Notes a cluster's whole primitives, and cuts its crossing ones while they are in the cache.
    /// `all` has a bit for each primitive of the cluster. `outcode` gives a vertex's code, and `suspect` is the
    /// code that may mean a bad vertex.
    #[inline(always)]
    fn settle(
        &self,
        task: &mut Task,
        cutter: &mut Cutter<'_>,
        cluster: usize,
        all: u32,
        fates: Fates,
        (outcode, suspect): (impl Fn(u32) -> u32, u32),
    ) -> Result<()> {
        let (inside, mut outside) = (all & fates.inside, all & !(fates.inside | fates.unsure));
        for member in set_bits(all & fates.unsure) {
            let primitive = cluster * CLUSTER + member;
            let vertices = self.mesh.vertices(primitive);
            let [a, b, c] = [
                outcode(vertices[0]),
                outcode(vertices[1]),
                outcode(vertices[2]),
            ];
            if a | b | c >= suspect && !self.mesh.is_finite(primitive)? {
                task.dropped += 1;
            } else if a & b & c != 0 {
                outside |= 1 << member;
            } else {
                task.cut += 1;
                for (stretch, &part) in task.stretches.iter_mut().zip(self.parts) {
                    let mut cut =
                        |part| cutter.cut(primitive as u32, vertices, [a, b, c], part, stretch);
                    let is_whole = match part {
                        Part::Within => false,
                        Part::Near => true,
                        Part::Meeting => {
                            cut(Part::Inside);
                            stretch.discard_pieces()
                        }
                        _ => {
                            cut(part);
                            false
                        }
                    };
                    if is_whole {
                        stretch.keep_whole(cluster as u32, 1 << member);
                    }
                }
            }
        }
        for (stretch, part) in task.stretches.iter_mut().zip(self.parts) {
            let whole = match part {
                Part::Inside | Part::Meeting | Part::Within | Part::Near => inside,
                Part::Outside => outside,
                Part::Rim => 0,
            };
            stretch.keep_whole(cluster as u32, whole);
        }
        Ok(())
    }
}
