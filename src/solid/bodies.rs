//! Which body each triangle belongs to. This reads the whole mesh, so caps ask for it only when bodies
//! overlap in a way that their outlines cannot settle.
//!
//! A *shell* is a set of triangles that are connected by their indices. Shells that are not closed, as in
//! a soup or between UV seams, are connected by position too. A *body* is a shell that faces outwards,
//! together with the shells of its cavities.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::ray::hits;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::strict::TINY;
use crate::geometry::{Bounds, BoundsTree, Indices, Mesh, MeshData, Verdict, position_key, shift};

/// Disjoint sets of numbers. The least of a set stands for it.
pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Adds a set of one, and returns its member.
    pub fn add(&mut self) -> u32 {
        self.0.push(self.0.len() as u32);
        self.0.len() as u32 - 1
    }

    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    pub fn unite(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// For each number, the one that stands for its set.
    pub fn into_roots(mut self) -> Vec<u32> {
        for member in 0..self.0.len() {
            self.0[member] = self.0[self.0[member] as usize];
        }
        self.0
    }
}

/// For each vertex of the mesh, a number that only the vertices of its body have.
pub(super) struct Bodies(Vec<u32>);

struct Shell {
    /// The vertex that stands for it, which is its first.
    root: u32,
    /// Six times the volume, which is negative for a cavity.
    volume: f64,
    /// For each axis, its lowest vertex and its highest.
    extremes: [[DVec3; 2]; 3],
}

impl Shell {
    /// The low and high corners of its box.
    fn corners(&self) -> [DVec3; 2] {
        [0, 1].map(|end| [0, 1, 2].map(|axis| self.extremes[axis][end][axis]).into())
    }

    fn widen(&mut self, point: DVec3) {
        for (axis, [low, high]) in self.extremes.iter_mut().enumerate() {
            if point[axis] < low[axis] {
                *low = point;
            } else if point[axis] > high[axis] {
                *high = point;
            }
        }
    }

    /// Whether it is larger than a cavity, and its box is around the cavity's.
    fn could_hold(&self, cavity: &Self) -> bool {
        let ([low, high], [inner_low, inner_high]) = (self.corners(), cavity.corners());
        self.volume > -cavity.volume && low.cmple(inner_low).all() && inner_high.cmple(high).all()
    }
}

/// Those of `outers` that could hold a cavity. `boxes` has a line across the box of each, as singles about
/// `origin`, and a tree of those.
fn holders<'a>(
    outers: &'a [Shell],
    (boxes, tree): (&MeshData<'_>, &BoundsTree),
    origin: DVec3,
    cavity: &'a Shell,
) -> impl Iterator<Item = &'a Shell> + use<'a> {
    let [low, high] = cavity
        .corners()
        .map(|corner| Vec3::from(shift(corner, origin)));
    let is_around = |bounds: &Bounds| {
        (bounds.low.truncate() - TINY).cmple(low).all()
            && high.cmple(bounds.high.truncate() + TINY).all()
    };
    let judge = |bounds: &Bounds| match is_around(bounds) {
        true => Verdict::Crossing(0),
        false => Verdict::Outside,
    };
    let near = tree.candidates(boxes, judge).into_iter();
    near.map(|shell| &outers[shell as usize])
        .filter(|shell| shell.could_hold(cavity))
}

impl Bodies {
    /// The mesh's indices must have been checked.
    pub fn new(engines: &Engines, mesh: &MeshData<'_>) -> Result<Self> {
        let mut sets = connect(mesh);
        // One shell has no cavity to find an owner for.
        if (0..mesh.points.len as u32).all(|vertex| sets.find(vertex) == 0) {
            return Ok(Self(sets.into_roots()));
        }
        let (shells, mut prepared) = (measure(mesh, &mut sets), None);
        let (cavities, outers) =
            shells.split_at(shells.partition_point(|shell| shell.volume < 0.0));
        let corners = outers.iter().flat_map(Shell::corners);
        let corners = Vec::from_iter(corners.map(|corner| shift(corner, mesh.origin())));
        let boxes = Mesh::lines(&corners, Indices::SOUP)?.0;
        let tree = BoundsTree::new(&boxes);
        // The largest first, so that a body no longer counts as around what is in its cavities.
        for cavity in cavities {
            let mut candidates = Vec::from_iter(
                holders(outers, (&boxes, &tree), mesh.origin(), cavity)
                    .map(|shell| (shell.root, 0)),
            );
            let has_choice = candidates.len() > 1;
            for &point in cavity.extremes.as_flattened().iter().filter(|_| has_choice) {
                let mesh = prepared.get_or_insert_with(|| mesh.clone().prepared());
                let around = bodies_around(engines, mesh, point, &mut sets)?;
                for (root, misses) in &mut candidates {
                    *misses += usize::from(!around.contains(&sets.find(*root)));
                }
            }
            // If several bodies are all around it, a file most likely lists it just after its own.
            let rank = |&(root, misses): &(u32, usize)| {
                (misses, root > cavity.root, root.abs_diff(cavity.root))
            };
            if let Some((owner, _)) = candidates.into_iter().min_by_key(rank) {
                sets.unite(cavity.root, owner);
            }
        }
        Ok(Self(sets.into_roots()))
    }

    pub fn of(&self, mesh: &MeshData<'_>, triangle: u32) -> u32 {
        self.0[mesh.indices.at(3 * triangle as usize) as usize]
    }
}

/// A hash that an edge's reverse cancels, so that those of a closed shell add up to zero.
#[inline]
pub(crate) fn edge_balance(from: u32, to: u32) -> u64 {
    // The last step of SplitMix64. A hasher made for tables would give only 32 bits on WebAssembly.
    let hash = |from: u32, to: u32| {
        let key = u64::from(from) << 32 | u64::from(to);
        let key = (key ^ key >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let key = (key ^ key >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        key ^ key >> 31
    };
    hash(from, to).wrapping_sub(hash(to, from))
}

/// The mesh's vertices, in a set for each shell.
pub(super) fn connect(mesh: &MeshData<'_>) -> Sets {
    let (mut sets, mut balances) = (Sets::new(mesh.points.len), vec![0u64; mesh.points.len]);
    for triangle in 0..mesh.len() {
        let [a, b, c] = mesh.vertices(triangle);
        sets.unite(a, b);
        sets.unite(a, c);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            balances[a as usize] = balances[a as usize].wrapping_add(edge_balance(from, to));
        }
    }
    let roots = sets.into_roots();
    for (vertex, &root) in roots
        .iter()
        .enumerate()
        .filter(|&(vertex, &root)| vertex != root as usize)
    {
        balances[root as usize] = balances[root as usize].wrapping_add(balances[vertex]);
    }

    let is_open = |&vertex: &u32| balances[roots[vertex as usize] as usize] != 0;
    let (mut sets, mut firsts) = (Sets(roots.clone()), FxHashMap::default());
    for vertex in (0..mesh.points.len as u32).filter(is_open) {
        let key = position_key(mesh.position(vertex).to_array());
        sets.unite(vertex, *firsts.entry(key).or_insert(vertex));
    }
    sets
}

/// In order of volume.
fn measure(mesh: &MeshData<'_>, sets: &mut Sets) -> Vec<Shell> {
    let position = |vertex| mesh.position(vertex);
    let (mut shells, mut numbers) = (Vec::<Shell>::new(), FxHashMap::default());
    // The shell of the last triangle, and its box. The next triangle is nearly always on it too.
    let (mut latest, mut low, mut high) = (0, DVec3::ZERO, DVec3::ZERO);
    for triangle in 0..mesh.len() {
        let [a, b, c] = mesh.vertices(triangle);
        let (root, corners) = (sets.find(a), [position(a), position(b), position(c)]);
        if !corners.iter().all(|corner| corner.is_finite()) {
            continue;
        }
        if shells.get(latest).is_none_or(|shell| shell.root != root) {
            latest = *numbers.entry(root).or_insert_with(|| {
                shells.push(Shell {
                    root,
                    volume: 0.0,
                    extremes: [[corners[0]; 2]; 3],
                });
                shells.len() - 1
            });
            [low, high] = shells[latest].corners();
        }
        let (shell, origin, [a, b, c]) = (&mut shells[latest], position(root), corners);
        shell.volume += (a - origin).dot((b - origin).cross(c - origin));
        if (a.min(b).min(c).cmplt(low) | a.max(b).max(c).cmpgt(high)).any() {
            corners.into_iter().for_each(|corner| shell.widen(corner));
            [low, high] = shell.corners();
        }
    }
    shells.retain(|shell| shell.volume.is_finite());
    shells.sort_by(|a, b| a.volume.total_cmp(&b.volume).then(a.root.cmp(&b.root)));
    shells
}

/// The bodies, as far as they are known, that wind around a point.
fn bodies_around(
    engines: &Engines,
    mesh: &MeshData<'_>,
    point: DVec3,
    sets: &mut Sets,
) -> Result<Vec<u32>> {
    let mut windings = FxHashMap::<u32, i32>::default();
    for hit in hits(engines, mesh, point, DVec3::Z)? {
        let vertices = mesh.vertices(hit.triangle as usize);
        let height = hit
            .weights
            .dot(vertices.map(|vertex| mesh.position(vertex).z).into());
        *windings.entry(sets.find(vertices[0])).or_default() +=
            hit.facing * i32::from(height > point.z);
    }
    Ok(windings
        .into_iter()
        .filter(|&(_, winding)| winding > 0)
        .map(|(root, _)| root)
        .collect())
}
