//! Runs the stages over a mesh, a stretch for each task.

use std::marker::PhantomData;
use std::sync::Mutex;

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::classify::{self, Fates};
use super::cut::Cutter;
use super::outcodes::{Code, Tester, outcodes};
use super::precision::Coordinate;
use crate::error::Result;
use crate::geometry::columns::level;
use crate::geometry::{
    AHEAD, BoundsTree, CLUSTER, Draft, Gathered, Gauge, Part, Precision, STRETCH, Stretch, Touched,
    Wanted, members, set_bits,
};
use crate::lock::lock;

/// The memory that one clip leaves for the next.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) codes: Vec<u32>,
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
    gauge: &Gauge<'_>,
    parts: &[Part],
    scratch: &mut Scratch,
) -> Result<Vec<Draft>> {
    run(gauge, parts, None, scratch)
}

/// The same, once a device has found the primitives that are surely `within` the volume, and those `near` it.
pub(crate) fn drafts_of_sifted(
    gauge: &Gauge<'_>,
    parts: &[Part],
    [within, near]: [&Draft; 2],
    scratch: &mut Scratch,
) -> Result<Vec<Draft>> {
    // The device counts those that it drops, and does not say which they are.
    let (mesh, unseen) = (
        gauge.mesh,
        if near.counts.dropped > 0 { u32::MAX } else { 0 },
    );
    let [mut within, mut near] = [within, near].map(|draft| draft.runs().peekable());
    let wants_all = unseen != 0 || parts.contains(&Part::Outside);
    let (mut touched, mut next) = (Vec::new(), 0);
    while let Some(cluster) = match wants_all {
        true => Some(next).filter(|&next| next < mesh.cluster_count() as u32),
        false => near.peek().map(|run| run.cluster),
    } {
        let [inside, nearby] = [&mut within, &mut near].map(|runs| {
            let own = std::iter::from_fn(|| runs.next_if(|run| run.cluster <= cluster));
            own.filter(|run| run.cluster == cluster)
                .fold(0, |mask, run| mask | run.mask)
        });
        touched.push(Touched {
            cluster,
            inside,
            unsure: (nearby | unseen) & !inside,
            planes: u32::MAX,
        });
        next = cluster + 1;
    }
    run(gauge, parts, Some(&touched), scratch)
}

fn run(
    gauge: &Gauge<'_>,
    parts: &[Part],
    touched: Option<&[Touched]>,
    scratch: &mut Scratch,
) -> Result<Vec<Draft>> {
    let (mesh, Scratch { codes, stretches }) = (gauge.mesh, scratch);
    let tasks = match mesh.precision() {
        Precision::Single => Job::<f32>::new(gauge, parts, stretches).run(touched, codes),
        Precision::Double => Job::<f64>::new(gauge, parts, stretches).run(touched, codes),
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

/// `T` is the mesh's precision.
#[derive(Clone, Copy)]
struct Job<'a, T> {
    gauge: &'a Gauge<'a>,
    parts: &'a [Part],
    spare: &'a Mutex<Vec<Stretch>>,
    precision: PhantomData<fn(T)>,
}

/// What one task has made so far: a stretch for each part.
struct Task {
    stretches: Vec<Stretch>,
    cut: u64,
    dropped: u64,
}

impl<'a, T: Coordinate> Job<'a, T> {
    fn new(gauge: &'a Gauge<'a>, parts: &'a [Part], spare: &'a Mutex<Vec<Stretch>>) -> Self {
        Self {
            gauge,
            parts,
            spare,
            precision: PhantomData,
        }
    }

    fn run(self, touched: Option<&[Touched]>, codes: &mut Vec<u32>) -> Vec<Result<Task>> {
        match (touched, &self.gauge.mesh.tree) {
            (Some(touched), _) => self.by_clusters(touched),
            (None, Some(tree)) => self.by_clusters(&self.touched(tree)),
            _ if self.gauge.rounded().plane_count <= u8::BITS => self.by_outcodes::<u8>(codes),
            _ => self.by_outcodes::<u32>(codes),
        }
    }

    fn by_outcodes<C: Code>(self, words: &mut Vec<u32>) -> Vec<Result<Task>> {
        let mesh = self.gauge.mesh;
        let codes = outcodes::<C>(mesh.points, &Tester::new(self.gauge), words);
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

    fn wanted(self) -> Wanted {
        let wants = |part: &Part| match part {
            Part::Rim => Wanted::Nothing,
            Part::Outside => Wanted::All,
            _ => Wanted::Inside,
        };
        let most = self.parts.iter().map(wants).max();
        most.unwrap_or(Wanted::Nothing)
    }

    fn touched(self, tree: &BoundsTree) -> Vec<Touched> {
        let gauge = self.gauge;
        let (tester, level) = (Tester::new(gauge), level());
        let look = |vertices: &[u32], planes: u32| {
            let fates = dispatch!(level, simd => classify::by_positions(simd, gauge.mesh, vertices, &tester, planes));
            [fates.inside, fates.unsure]
        };
        tree.touched(
            gauge.mesh,
            |bounds| gauge.judge(bounds),
            look,
            self.wanted(),
        )
    }

    fn by_clusters(self, touched: &[Touched]) -> Vec<Result<Task>> {
        let (mesh, volume) = (self.gauge.mesh, self.gauge.rounded());
        let (primitives, has_margin) = (mesh.len(), self.gauge.margin() > 0.0);
        let is_scattered = mesh.tree.as_ref().is_some_and(|tree| tree.is_sorted());
        let run = |clusters: &[Touched]| {
            let (mut task, mut cutter) = self.start();
            for (place, touched) in clusters.iter().enumerate() {
                let Touched {
                    cluster,
                    inside,
                    unsure,
                    planes,
                } = *touched;
                if is_scattered {
                    self.ask_ahead(&clusters[place..]);
                }
                let outcode = |vertex| {
                    let point = mesh
                        .points
                        .get(vertex)
                        .filter(|point| !has_margin && point.is_finite());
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
        let tasks = match self.wanted() {
            Wanted::All => touched.len().div_ceil(STRETCH),
            _ => Touched::count(touched).div_ceil(STRETCH * CLUSTER),
        };
        touched
            .par_chunks(touched.len().div_ceil(tasks.max(1)).max(1))
            .map(run)
            .collect()
    }

    /// Asks the cache for the indices of a later cluster's unsure primitives, and the positions of a nearer one's.
    #[inline(always)]
    fn ask_ahead(&self, clusters: &[Touched]) {
        let mesh = self.gauge.mesh;
        let unsure = |place: usize| {
            let (cluster, mask) = clusters
                .get(place)
                .map_or((0, 0), |own| (own.cluster, own.unsure));
            set_bits(mask).map(move |member| cluster as usize * CLUSTER + member)
        };
        unsure(64).for_each(|primitive| mesh.indices.prefetch_index(primitive * mesh.corners()));
        for vertex in unsure(32).flat_map(|primitive| mesh.vertices(primitive)) {
            mesh.points.prefetch(vertex);
        }
    }

    fn start(&self) -> (Task, Cutter<'a, T>) {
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
        (task, Cutter::new(self.gauge))
    }

    #[inline(never)]
    fn closer_look(&self, vertices: [u32; 3]) -> [u32; 3] {
        vertices.map(|vertex| self.gauge.outcode(vertex))
    }

    /// Notes a cluster's whole primitives, and cuts its crossing ones while they are in the cache.
    /// `all` has a bit for each primitive of the cluster. `outcode` gives a vertex's code, and `suspect` is the
    /// code that asks for a closer look.
    #[inline(always)]
    fn settle(
        &self,
        task: &mut Task,
        cutter: &mut Cutter<'_, T>,
        cluster: usize,
        all: u32,
        fates: Fates,
        (outcode, suspect): (impl Fn(u32) -> u32, u32),
    ) -> Result<()> {
        let (mut inside, mut outside) = (all & fates.inside, all & !(fates.inside | fates.unsure));
        for member in set_bits(all & fates.unsure) {
            let primitive = cluster * CLUSTER + member;
            let vertices = self.gauge.mesh.vertices(primitive);
            let [mut a, mut b, mut c] = [
                outcode(vertices[0]),
                outcode(vertices[1]),
                outcode(vertices[2]),
            ];
            if a | b | c >= suspect {
                if !self.gauge.mesh.is_finite(primitive)? {
                    task.dropped += 1;
                    continue;
                }
                [a, b, c] = self.closer_look(vertices);
            }
            if a | b | c == 0 {
                inside |= 1 << member;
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
