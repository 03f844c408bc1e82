//! Which side of each plane a mesh's vertices are on.
//!
//! For a plain cut of singles, the engines' own arithmetic decides. For a mesh in doubles, and for a capped
//! cut, it decides only beyond a *margin* around each plane. The host takes a closer look at what is within that.
//! The margin grows with the whole mesh, so it may change the speed of a cut, but never the answer.

use std::borrow::Cow;

use glam::{DVec3, DVec4, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::reach::{FEW, tolerance};
use super::rounded::{only_axis, scaled};
use super::strict::Strict;
use super::{Bounds, Extent, MeshData, Plane, RoundedVolume, Verdict, Volume, set_bits};
use crate::error::Result;

/// A distance is off by less than this many ε of its terms. Rounding the point, the normal and the offset
/// costs half an ε each, as does each product. Three sums of at most twice the terms cost one each, and so
/// does moving a plane by the margin.
const ROUNDINGS: f64 = 8.0;

/// More than singles lose by counting tiny numbers as zero, for each unit of the largest coordinate.
const FLUSHED: f64 = 64.0 * f32::MIN_POSITIVE as f64;

/// One volume's planes, as they apply to one mesh.
#[derive(Clone)]
pub(crate) struct Gauge<'a> {
    pub mesh: &'a MeshData<'a>,
    /// Among the mesh's singles.
    pub volume: Cow<'a, Volume>,
    /// For a mesh in doubles, the planes in the caller's coordinates. They have the scale of the rounded ones.
    exact: Vec<DVec4>,
    /// Rounding, and the tolerance of a capped cut, concern only distances up to this size.
    pub(super) widest: f32,
    /// For a capped cut: the planes that a vertex counts as on, though its distance is not zero.
    on_planes: FxHashMap<u32, u32>,
}

impl<'a> Gauge<'a> {
    /// For a cut with no caps. The volume is in the caller's coordinates.
    pub fn new(mesh: &'a MeshData<'a>, volume: &'a Volume) -> Result<Self> {
        let mut gauge = Self::without_margin(mesh, volume)?;
        // A value's sign is exact in singles too.
        if mesh.doubles.is_some_and(|doubles| doubles.values.is_none()) {
            gauge.widen(&Extent::of(mesh));
        }
        Ok(gauge)
    }

    /// For a capped cut, with a margin that holds every vertex which could count as on a plane. It is ready once
    /// it has been told [which do](Self::settle).
    pub fn for_caps(mesh: &'a MeshData<'a>, volume: &'a Volume, extent: &Extent) -> Result<Self> {
        let mut gauge = Self::without_margin(mesh, volume)?;
        gauge.widen(extent);
        Ok(gauge)
    }

    fn without_margin(mesh: &'a MeshData<'a>, volume: &'a Volume) -> Result<Self> {
        let mut gauge = Self {
            mesh,
            volume: Cow::Borrowed(volume),
            exact: Vec::new(),
            widest: 0.0,
            on_planes: FxHashMap::default(),
        };
        if let Some(doubles) = &mesh.doubles {
            let exact = |plane: &Plane| scaled(plane.vector(), mesh.precision().farthest());
            gauge.exact = volume.planes().iter().map(exact).collect();
            let local = |plane: &DVec4| {
                Plane::from_vector(plane.with_w(distance(*plane, doubles.origin.extend(1.0))))
            };
            let planes = gauge.exact.iter().map(local).collect::<Result<Vec<_>>>()?;
            gauge.volume = Cow::Owned(Volume::new(planes)?);
        }
        Ok(gauge)
    }

    fn widen(&mut self, extent: &Extent) {
        let (local, world) = (extent.local_reach(), extent.reach());
        // The offset is rounded in doubles once as it moves to the origin, and once in each distance.
        let error = ROUNDINGS * (f64::from(f32::EPSILON) * local + 2.0 * f64::EPSILON * world);
        let margin = |plane: DVec4| {
            let normal = plane.truncate();
            normal.abs().dot(error) + tolerance(self.mesh.precision(), normal, world)
        };
        let widest = self.planes().map(margin).fold(0.0, f64::max);
        self.widest = (widest + FLUSHED * local.max_element().max(1.0)) as f32;
    }

    /// Takes each of the vertices `near` to be on the planes that it is [within rounding](Self::planes_within) of.
    pub fn settle(&mut self, near: &[u32], reach: impl Fn(u32) -> DVec3 + Sync) {
        let moved = |&vertex: &u32| {
            let is_moved = |plane, distance: f64| {
                distance != 0.0
                    && distance.abs() <= self.widest.into()
                    && self.is_within(plane, distance, reach(vertex))
            };
            let planes = self.planes_where(vertex, is_moved);
            (planes != 0).then_some((vertex, planes))
        };
        self.on_planes = near
            .par_iter()
            .with_min_len(FEW)
            .filter_map(moved)
            .collect();
    }

    /// Whether an engine's singles may be wrong about a side or a cut, so that the host must finish the job.
    #[inline(always)]
    pub fn needs_host(&self) -> bool {
        self.mesh.doubles.is_some() || !self.on_planes.is_empty()
    }

    /// A distance in singles tells the side if it is at least this large in size.
    #[inline(always)]
    pub fn margin(&self) -> f32 {
        if self.needs_host() { self.widest } else { 0.0 }
    }

    /// A volume that holds only what is surely inside, and one that holds all that may be.
    pub fn inner_and_outer(&self) -> [Volume; 2] {
        [-self.margin(), self.margin()].map(|margin| self.volume.grown(margin))
    }

    #[inline(always)]
    pub fn rounded(&self) -> &RoundedVolume {
        &self.volume.rounded
    }

    /// A box of the mesh's singles that is within the margin of a plane crosses it.
    #[inline(always)]
    pub fn judge(&self, bounds: &Bounds) -> Verdict {
        match self.margin() > 0.0 {
            true => bounds.against_or_near(self.rounded(), self.widest),
            false => bounds.against(self.rounded()),
        }
    }

    /// In the caller's coordinates and the mesh's precision.
    #[inline(always)]
    pub fn plane(&self, plane: usize) -> DVec4 {
        let rounded = || Vec4::from(self.rounded().planes[plane]).as_dvec4();
        self.exact.get(plane).copied().unwrap_or_else(rounded)
    }

    pub fn planes(&self) -> impl ExactSizeIterator<Item = DVec4> {
        (0..self.volume.planes().len()).map(|plane| self.plane(plane))
    }

    /// The distance that decides a finite vertex's side. The mesh's precision holds it exactly.
    #[inline]
    pub fn distance(&self, plane: usize, vertex: u32) -> f64 {
        match self.moved_onto(vertex) >> plane & 1 {
            0 => self.true_distance(plane, vertex),
            _ => 0.0,
        }
    }

    #[inline]
    fn true_distance(&self, plane: usize, vertex: u32) -> f64 {
        match &self.mesh.doubles {
            Some(doubles) => distance(self.exact[plane], doubles.at(vertex)),
            None => (self
                .rounded()
                .distance(plane, self.mesh.points.at(vertex).flushed()))
            .into(),
        }
    }

    #[inline]
    fn moved_onto(&self, vertex: u32) -> u32 {
        self.on_planes.get(&vertex).copied().unwrap_or(0)
    }

    /// A bit for each plane whose true distance from a vertex passes a test. One that is not sound has none.
    #[inline]
    fn planes_where(&self, vertex: u32, test: impl Fn(usize, f64) -> bool) -> u32 {
        let bit = |plane| u32::from(test(plane, self.true_distance(plane, vertex))) << plane;
        let count = self.volume.planes().len() * usize::from(self.is_sound(vertex));
        (0..count).map(bit).sum()
    }

    /// Whether a vertex exists, and is finite.
    #[inline]
    pub fn is_sound(&self, vertex: u32) -> bool {
        (self.mesh.points.get(vertex)).is_some_and(|point| point.is_finite())
    }

    /// All ones for a vertex that is not [sound](Self::is_sound).
    #[inline]
    pub fn outcode(&self, vertex: u32) -> u32 {
        match self.is_sound(vertex) {
            true => {
                self.planes_where(vertex, |_, distance| distance < 0.0) & !self.moved_onto(vertex)
            }
            false => u32::MAX,
        }
    }

    /// A bit for each plane that a vertex is on, or counts as on.
    pub fn planes_at(&self, vertex: u32) -> u32 {
        self.planes_where(vertex, |_, distance| distance == 0.0) | self.moved_onto(vertex)
    }

    /// A bit for each plane that a vertex is within rounding of, if it has this [reach](super::Reaches).
    pub fn planes_within(&self, vertex: u32, reach: DVec3) -> u32 {
        self.planes_where(vertex, |plane, distance| {
            self.is_within(plane, distance, reach)
        })
    }

    fn is_within(&self, plane: usize, distance: f64, reach: DVec3) -> bool {
        distance.abs() <= tolerance(self.mesh.precision(), self.plane(plane).truncate(), reach)
    }

    /// Rounds a new vertex to the mesh's precision, and snaps it as [`RoundedVolume::snap`] does.
    pub fn snap(&self, mut point: DVec4, on_planes: u32) -> DVec4 {
        if self.mesh.doubles.is_none() {
            let single = point.as_vec4().clamp(Vec4::MIN, Vec4::MAX);
            return self.rounded().snap(single, on_planes).as_dvec4();
        }
        // The planes that made it come first, so that a tighter one has the last word.
        let all = self.rounded().all_planes();
        for (planes, is_forced) in [(on_planes & all, true), (all, false)] {
            for plane in set_bits(planes).map(|plane| self.exact[plane]) {
                if let Some(axis) = only_axis(plane)
                    && (is_forced || distance(plane, point) < 0.0)
                {
                    point[axis] = -plane.w / plane[axis] + 0.0;
                }
            }
        }
        point
    }
}

/// In the order of [`RoundedVolume::distance`].
#[inline(always)]
fn distance(plane: DVec4, point: DVec4) -> f64 {
    plane.x * point.x + (plane.y * point.y + (plane.z * point.z + plane.w * point.w))
}
