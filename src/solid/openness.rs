//! Tells a solid with a hole, such as a scan, from an open surface, such as a terrain or a wall.
//!
//! Over a closed surface the normals add up to nothing, and the integral of position times normal is the volume, the same
//! in every direction. What a surface misses of either is owed to its holes, and so gives their area. Cracks and seams
//! take nothing from those sums, so the holes need not be found.

use std::sync::OnceLock;

use glam::{DMat3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bodies::connect;
use crate::geometry::MeshData;

/// How open each of a mesh's shells is. That reads the whole mesh, so it is found when it is first asked for.
#[derive(Default)]
pub(super) struct Openness(OnceLock<Shells>);

struct Shells {
    /// For each vertex, the first of its shell.
    roots: Vec<u32>,
    /// For each of those, about itself.
    sums: FxHashMap<u32, Sums>,
}

/// Integrals over some triangles, with positions taken from some point.
#[derive(Clone, Copy)]
struct Sums {
    area: f64,
    normal: DVec3,
    /// Of position times normal.
    moment: DMat3,
    low: DVec3,
    high: DVec3,
}

impl Openness {
    /// Whether the shells that have any of `vertices` have holes of at most `share` of their area, all taken together.
    pub fn is_nearly_closed(
        &self,
        mesh: &MeshData<'_>,
        vertices: impl Iterator<Item = u32>,
        share: f64,
    ) -> bool {
        let Shells { roots, sums } = self.0.get_or_init(|| Shells::new(mesh));
        let mut seen = FxHashSet::default();
        let shells = vertices.map(|vertex| roots[vertex as usize]);
        let (mut origin, shells) = (None, shells.filter(|&root| seen.insert(root)));
        let about_origin = shells.filter_map(|root| {
            let (sums, own) = (sums.get(&root)?, mesh.position(root));
            Some(sums.moved(own - *origin.get_or_insert(own)))
        });
        let all = about_origin.reduce(Sums::and);
        all.is_some_and(|all| all.holes() <= share * all.area)
    }
}

impl Shells {
    fn new(mesh: &MeshData<'_>) -> Self {
        let (roots, mut sums) = (connect(mesh).into_roots(), FxHashMap::<_, Sums>::default());
        for triangle in 0..mesh.len() {
            let vertices = mesh.vertices(triangle);
            let root = roots[vertices[0] as usize];
            let own = Sums::of(vertices.map(|vertex| mesh.position(vertex) - mesh.position(root)));
            if own.area.is_finite() {
                sums.entry(root)
                    .and_modify(|all| *all = all.and(own))
                    .or_insert(own);
            }
        }
        Self { roots, sums }
    }
}

impl Sums {
    fn of([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a) / 2.0;
        Self {
            area: normal.length(),
            normal,
            moment: outer((a + b + c) / 3.0, normal),
            low: a.min(b).min(c),
            high: a.max(b).max(c),
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            normal: self.normal + other.normal,
            moment: self.moment + other.moment,
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    fn moved(self, by: DVec3) -> Self {
        Self {
            moment: self.moment + outer(by, self.normal),
            low: self.low + by,
            high: self.high + by,
            ..self
        }
    }

    /// About their area. A hole on one side shows in the normals, and two that face each other in the moment.
    fn holes(self) -> f64 {
        let moment = self.moved(-self.low.midpoint(self.high)).moment;
        let uneven =
            moment - DMat3::IDENTITY * (moment.x_axis.x + moment.y_axis.y + moment.z_axis.z) / 3.0;
        let squares: f64 = uneven
            .to_cols_array()
            .iter()
            .map(|entry| entry * entry)
            .sum();
        // For a tube with no ends this root is its volume, and that over half of its length is the area of both ends.
        let facing = (1.5 * squares).sqrt() / (self.low.distance(self.high) / 2.0);
        self.normal.length().max(facing)
    }
}

fn outer(position: DVec3, normal: DVec3) -> DMat3 {
    DMat3::from_cols(
        position * normal.x,
        position * normal.y,
        position * normal.z,
    )
}
