//! A prepared mesh's tree of boxes, and the primitives that a volume touches in it.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::{Bounds, CLUSTER, MeshData, Verdict, members, morton, set_bits};
use crate::slices::sort_by_bits;

/// Boxes that one thread fits at least: about 0.2 ms of work, against 0.05 ms to wake a thread.
const CLUSTERS_PER_TASK: usize = 512;

/// A box for each 32 primitives, one for each 32 of those, and so on up.
#[derive(Debug)]
pub(crate) struct BoundsTree {
    /// For a scattered mesh, the primitives in the order that the boxes take them.
    order: Option<Vec<u32>>,
    /// The clusters first, and last a level of 32 or fewer.
    levels: Vec<Vec<Bounds>>,
    /// Those of the mesh's [`Extent`](super::Extent), found by the first cut that needs them.
    pub corners: OnceLock<[Vec3; 2]>,
}

/// What the boxes tell about one cluster of the input. A member that is in neither mask is outside.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touched {
    pub cluster: u32,
    pub inside: u32,
    pub unsure: u32,
    /// The outcodes of the unsure ones can have these bits, and no others.
    pub planes: u32,
}

impl Touched {
    /// How many primitives are inside or unsure.
    pub fn count(clusters: &[Self]) -> usize {
        clusters
            .iter()
            .map(|touched| (touched.inside | touched.unsure).count_ones() as usize)
            .sum()
    }
}

/// Which primitives a caller needs to hear of, besides the unsure ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wanted {
    Nothing,
    Inside,
    All,
}

impl BoundsTree {
    pub fn new(mesh: &MeshData<'_>) -> Self {
        let order = morton::is_scattered(mesh).then(|| morton::order(mesh));
        let fit = |cluster: usize| {
            let mut listed = [0; 3 * CLUSTER];
            let vertices = vertices_of(mesh, order.as_deref(), cluster, &mut listed);
            Bounds::around(
                vertices
                    .iter()
                    .map(|&vertex| mesh.points.get(vertex).unwrap_or(Vec4::NAN)),
            )
        };
        let clusters = (0..mesh.cluster_count()).into_par_iter();
        let clusters: Vec<Bounds> = clusters.with_min_len(CLUSTERS_PER_TASK).map(fit).collect();
        let parents = |children: &Vec<Bounds>| {
            (children.len() > CLUSTER)
                .then(|| children.chunks(CLUSTER).map(Bounds::enclosing).collect())
        };
        Self {
            order,
            levels: std::iter::successors(Some(clusters), parents).collect(),
            corners: OnceLock::new(),
        }
    }

    /// Whether the mesh is scattered, so that the boxes take its primitives in another order.
    pub fn is_sorted(&self) -> bool {
        self.order.is_some()
    }

    /// The input's clusters that have an unsure or a wanted primitive, in order.
    ///
    /// `look` gets the corners of a cluster whose box crosses some planes. It returns a mask of the
    /// primitives that are inside, and one of those that it is unsure of.
    pub fn touched(
        &self,
        mesh: &MeshData<'_>,
        judge: impl Fn(&Bounds) -> Verdict,
        look: impl Fn(&[u32], u32) -> [u32; 2] + Sync,
        wanted: Wanted,
    ) -> Vec<Touched> {
        let least_wanted = match self.order {
            // What is left over is outside.
            Some(_) => wanted.min(Wanted::Inside),
            None => wanted,
        };
        let mut touched = Vec::new();
        self.walk(judge, &mut |clusters, verdict| {
            let (inside, unsure, planes) = match verdict {
                Verdict::Crossing(planes) => (0, u32::MAX, planes),
                Verdict::Inside if least_wanted >= Wanted::Inside => (u32::MAX, 0, 0),
                Verdict::Outside if least_wanted == Wanted::All => (0, 0, 0),
                _ => return,
            };
            touched.extend(clusters.map(|cluster| Touched {
                cluster: cluster as u32,
                inside: inside & members(mesh.len(), cluster),
                unsure: unsure & members(mesh.len(), cluster),
                planes,
            }));
        });
        let mut crossing = Vec::from_iter(touched.iter_mut().filter(|touched| touched.unsure != 0));
        crossing
            .par_chunks_mut(CLUSTERS_PER_TASK / 2)
            .for_each(|crossing| {
                let mut listed = [0; 3 * CLUSTER];
                for touched in crossing {
                    let vertices = vertices_of(
                        mesh,
                        self.order.as_deref(),
                        touched.cluster as usize,
                        &mut listed,
                    );
                    [touched.inside, touched.unsure] =
                        look(vertices, touched.planes).map(|mask| mask & touched.unsure);
                }
            });
        match &self.order {
            Some(order) => in_input_order(order, &touched, wanted),
            None => touched,
        }
    }

    /// The primitives of the clusters that `judge` finds crossing, in order.
    pub fn candidates(&self, mesh: &MeshData<'_>, judge: impl Fn(&Bounds) -> Verdict) -> Vec<u32> {
        let touched = self.touched(mesh, judge, |_, _| [0, u32::MAX], Wanted::Nothing);
        let unsure = |touched: Touched| {
            set_bits(touched.unsure)
                .map(move |member| touched.cluster * CLUSTER as u32 + member as u32)
        };
        touched.into_iter().flat_map(unsure).collect()
    }

    /// Gives each of the tree's own clusters its verdict, in long runs where a higher box decides.
    pub fn walk(
        &self,
        judge: impl Fn(&Bounds) -> Verdict,
        visit: &mut impl FnMut(Range<usize>, Verdict),
    ) {
        self.walk_children(self.levels.len() - 1, 0, &judge, visit);
    }

    fn walk_children(
        &self,
        level: usize,
        parent: usize,
        judge: &impl Fn(&Bounds) -> Verdict,
        visit: &mut impl FnMut(Range<usize>, Verdict),
    ) {
        let span = CLUSTER.pow(level as u32);
        let nodes = self.levels[level].iter().enumerate();
        for (node, bounds) in nodes.skip(parent * CLUSTER).take(CLUSTER) {
            match judge(bounds) {
                Verdict::Crossing(_) if level > 0 => {
                    self.walk_children(level - 1, node, judge, visit);
                }
                verdict => {
                    let end = self.levels[0].len().min((node + 1) * span);
                    visit(node * span..end, verdict);
                }
            }
        }
    }
}

/// The corners of a cluster of the tree. They are all read before any position, so that their cache
/// misses overlap.
#[inline(always)]
fn vertices_of<'a>(
    mesh: &'a MeshData<'_>,
    order: Option<&[u32]>,
    cluster: usize,
    listed: &'a mut [u32; 3 * CLUSTER],
) -> &'a [u32] {
    let (corners, Some(order)) = (mesh.corners(), order) else {
        return mesh.indices.cluster(cluster, mesh.corners(), listed);
    };
    let primitives = &order[cluster * CLUSTER..order.len().min((cluster + 1) * CLUSTER)];
    for &primitive in primitives {
        mesh.indices.prefetch_index(primitive as usize * corners);
    }
    for (member, &primitive) in primitives.iter().enumerate() {
        listed[member * corners..][..3].copy_from_slice(&mesh.vertices(primitive as usize));
    }
    let vertices = &listed[..primitives.len() * corners];
    vertices
        .iter()
        .for_each(|&vertex| mesh.points.prefetch(vertex));
    vertices
}

/// From clusters of `order` to those of the input.
fn in_input_order(order: &[u32], sorted: &[Touched], wanted: Wanted) -> Vec<Touched> {
    let planes = sorted
        .iter()
        .fold(0, |planes, touched| planes | touched.planes);
    // Each primitive that is inside or unsure, with 0 or 1 for which.
    let for_each_primitive = |sorted: &[Touched], visit: &mut dyn FnMut(&[u32], u32, usize)| {
        for touched in sorted {
            let primitives = &order[touched.cluster as usize * CLUSTER..];
            visit(primitives, touched.inside, 0);
            visit(primitives, touched.unsure, 1);
        }
    };
    let touched = |cluster: usize, [inside, unsure]: [u32; 2]| Touched {
        cluster: cluster as u32,
        inside,
        unsure,
        planes,
    };
    let (clusters, count) = (order.len().div_ceil(CLUSTER), Touched::count(sorted));

    // Sorting a primitive takes as long as clearing and reading the masks of eight clusters.
    if wanted < Wanted::All && 8 * count < clusters {
        let mut keys = Vec::with_capacity(count);
        for_each_primitive(sorted, &mut |primitives, mask, kind| {
            keys.extend(
                set_bits(mask).map(|member| u64::from(primitives[member]) << 1 | kind as u64),
            );
        });
        sort_by_bits(&mut keys, 1..1 + order.len().next_power_of_two().ilog2());
        let cluster_of = |key: u64| (key >> 1) as usize / CLUSTER;
        let gather = |keys: &[u64]| {
            let mut masks = [0; 2];
            keys.iter()
                .for_each(|key| masks[*key as usize & 1] |= 1 << ((key >> 1) as usize % CLUSTER));
            touched(cluster_of(keys[0]), masks)
        };
        return keys
            .chunk_by(|&a, &b| cluster_of(a) == cluster_of(b))
            .map(gather)
            .collect();
    }

    let mark = |sorted: &[Touched]| {
        let mut masks = vec![[0u32; 2]; clusters];
        for_each_primitive(sorted, &mut |primitives, mask, kind| {
            for primitive in set_bits(mask).map(|member| primitives[member] as usize) {
                masks[primitive / CLUSTER][kind] |= 1 << (primitive % CLUSTER);
            }
        });
        masks
    };
    let unite = |mut all: Vec<[u32; 2]>, more: Vec<[u32; 2]>| {
        all.as_flattened_mut()
            .iter_mut()
            .zip(more.as_flattened())
            .for_each(|(all, more)| *all |= more);
        all
    };
    // Each thread has masks of its own, and enough primitives to pay for them.
    let share = sorted
        .len()
        .div_ceil(rayon::current_num_threads())
        .max(clusters / 16)
        .max(CLUSTERS_PER_TASK);
    let masks = sorted
        .par_chunks(share)
        .map(mark)
        .reduce_with(unite)
        .unwrap_or_else(|| mark(&[]));
    let all = masks
        .into_iter()
        .enumerate()
        .filter(|&(_, masks)| wanted == Wanted::All || masks != [0; 2]);
    all.map(|(cluster, masks)| touched(cluster, masks))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Mesh, Volume, samples};

    /// Whether the mesh was sorted, and how many clusters a small box touches.
    fn prepare(mesh: Mesh<'_>) -> (bool, usize) {
        let (tree, mut count) = (BoundsTree::new(&mesh.0), 0);
        let volume = Volume::from_box([0.95, 0.05, 0.8], [1.05, 0.15, 1.0]).unwrap();
        tree.walk(
            |bounds| bounds.against(&volume.rounded),
            &mut |clusters, verdict| {
                count += usize::from(verdict != Verdict::Outside) * clusters.len();
            },
        );
        (tree.order.is_some(), count)
    }

    #[test]
    fn only_a_scattered_mesh_is_sorted_and_a_stray_does_not_spoil_that() {
        let (mut torus, mut random) = (samples::torus(200, 100), fastrand::Rng::with_seed(1));
        torus.positions[9] = [-1e20; 3];
        assert!(matches!(prepare(torus.mesh()), (false, 1..30)));
        random.shuffle(&mut torus.triangles);
        assert!(matches!(prepare(torus.mesh()), (true, 1..30)));
        random.shuffle(&mut torus.positions);
        assert!(matches!(
            prepare(Mesh::points(&torus.positions).unwrap()),
            (true, 1..30)
        ));
        // Its triangles are now as large as the mesh, and no order would help.
        assert!(!prepare(torus.mesh()).0);
    }
}
