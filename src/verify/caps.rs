//! The checks on a solid's caps. They share no code with what makes caps.
//!
//! Caps that lie on the walls, all face one way and close the surface can be wrong only by whole
//! copies of the walls. The winding number at one point within the volume rules that out.

use std::cell::LazyCell;

use glam::{DVec3, DVec4};
use rayon::prelude::*;

use super::candidate::{CapData, Output};
use super::expected::tolerance;
use super::findings::{Difference, Fault};
use super::shells::{corners, is_any_inside_out, shells, winding};
use crate::geometry::{Extent, Gauge, Keep, MeshData, Precision, position_key};
use crate::reference::sutherland_hodgman;

/// A cap may face backwards where the input itself is inside out, or folded flat. Finding that out reads the whole
/// mesh, so only this many such triangles are looked into, and they speak for the rest.
const EXCUSES_TRIED: usize = 8;

/// A winding number this far from a whole number was taken on the surface itself.
const ON_SURFACE: f64 = 0.1;

/// The region whose walls the caps should be on.
pub(super) trait Bounded {
    /// How far rounding may have moved a vertex.
    fn error(&self) -> f64;

    /// The unit normal, into the region, of each wall that a triangle lies in.
    fn walls_with(&self, corners: [DVec3; 3]) -> Vec<DVec3>;

    /// A point that is well within it, and near the mesh.
    fn inner_point(&self) -> Option<DVec3>;
}

pub(super) struct Convex {
    /// With unit normals.
    pub planes: Vec<DVec4>,
    pub extent: Extent,
    pub error: f64,
}

impl Convex {
    pub fn new(gauge: &Gauge<'_>, extent: Extent) -> Self {
        Self::of(gauge.planes(), extent, gauge.mesh.precision())
    }

    pub fn of(planes: impl Iterator<Item = DVec4>, extent: Extent, precision: Precision) -> Self {
        let unit = |plane: DVec4| plane / plane.truncate().length().max(f64::MIN_POSITIVE);
        Self {
            planes: planes.map(unit).collect(),
            error: 2.0 * tolerance(precision) * extent.reach().max_element(),
            extent,
        }
    }

    /// Whether a point is within it, or within rounding of that.
    pub fn holds(&self, point: DVec3) -> bool {
        (self.planes.iter()).all(|plane| plane.dot(point.extend(1.0)) >= -self.error)
    }
}

impl Bounded for Convex {
    fn error(&self) -> f64 {
        self.error
    }

    fn walls_with(&self, corners: [DVec3; 3]) -> Vec<DVec3> {
        let is_on = |plane: &&DVec4| {
            let is_on =
                |&corner: &DVec3| self.holds(corner) && plane.dot(corner.extend(1.0)) <= self.error;
            corners.iter().all(is_on)
        };
        self.planes
            .iter()
            .filter(is_on)
            .map(|plane| plane.truncate())
            .collect()
    }

    fn inner_point(&self) -> Option<DVec3> {
        inner_point(&self.planes, &self.extent, self.error)
    }
}

pub(super) fn faults(
    mesh: &MeshData<'_>,
    region: &dyn Bounded,
    keep: Keep,
    output: &Output<'_>,
    caps: &CapData<'_>,
) -> Vec<Difference> {
    let error = region.error();
    let named = |source, fault| Difference { source, fault };

    let (mut faults, mut backwards) = (Vec::new(), Vec::new());
    for (triangle, &source) in caps.sources.iter().enumerate() {
        let corners = corners(&caps.mesh, triangle);
        match facing_area(corners, region, keep) {
            Some(area) if area < 0.0 => backwards.push((area, source, corners)),
            Some(_) => {}
            None => faults.push(named(source, Fault::Cap)),
        }
    }
    backwards.sort_by(|a, b| a.0.total_cmp(&b.0));
    let shells = LazyCell::new(|| shells(mesh));
    let is_excused = |&(_, _, [a, b, c]): &(f64, u32, [DVec3; 3])| {
        // Uneven weights keep it off the mesh's edges.
        let (point, normal) = (
            0.31 * a + 0.36 * b + 0.33 * c,
            (b - a).cross(c - a).normalize_or_zero(),
        );
        let is_inside_out =
            |point| winding(mesh, point) < -0.25 || is_any_inside_out(mesh, &shells, point);
        [0.0, error, -error]
            .into_iter()
            .any(|off| is_inside_out(point + off * normal))
            || is_folded_at(mesh, point, normal, error)
    };
    if !backwards.iter().take(EXCUSES_TRIED).all(is_excused) {
        faults.extend(
            backwards
                .iter()
                .map(|&(_, source, _)| named(source, Fault::Cap)),
        );
    }

    if open_edges(&[(mesh, None)]).is_empty() {
        let open = open_edges(&[
            (&output.mesh, Some(output.sources)),
            (&caps.mesh, Some(caps.sources)),
        ]);
        faults.extend(open.into_iter().map(|source| named(source, Fault::Open)));
        let is_wrong_at = |point| {
            let whole = winding(mesh, point);
            let wanted = if keep == Keep::Inside { whole } else { 0.0 };
            let found = winding(&output.mesh, point) + winding(&caps.mesh, point);
            (whole - whole.round()).abs() < ON_SURFACE && (found - wanted).abs() > 0.5
        };
        if faults.is_empty() && region.inner_point().is_some_and(is_wrong_at) {
            faults.push(named(
                caps.sources.first().copied().unwrap_or(0),
                Fault::Cap,
            ));
        }
    }
    faults
}

/// Whether the mesh has faces at a point that look both ways along `normal`, with nothing between them.
fn is_folded_at(mesh: &MeshData<'_>, point: DVec3, normal: DVec3, error: f64) -> bool {
    [1.0, -1.0].into_iter().all(|way| {
        (0..mesh.len()).into_par_iter().any(|triangle| {
            let [a, b, c] = corners(mesh, triangle).map(|corner| corner - point);
            let is_beside = |(from, to): (DVec3, DVec3)| {
                normal.dot(from).abs() <= error && way * normal.dot(from.cross(to)) > 0.0
            };
            [(a, b), (b, c), (c, a)].into_iter().all(is_beside)
        })
    })
}

/// A cap triangle's area out of the solid, with what rounding may have taken off it added back.
/// None if it is on no wall.
fn facing_area(corners @ [a, b, c]: [DVec3; 3], region: &dyn Bounded, keep: Keep) -> Option<f64> {
    let outwards = if keep == Keep::Inside { -1.0 } else { 1.0 };
    let area = (region.walls_with(corners).into_iter())
        .map(|inwards| outwards * inwards.dot((b - a).cross(c - a)) / 2.0)
        .reduce(f64::max)?;
    Some(area + region.error() * (a.distance(b) + b.distance(c) + c.distance(a)) / 2.0)
}

/// The sources of the edges that, joined by position, are walked more often one way than the other.
fn open_edges(meshes: &[(&MeshData<'_>, Option<&[u32]>)]) -> Vec<u32> {
    let mut edges = Vec::new();
    for &(mesh, sources) in meshes {
        for triangle in 0..mesh.len() {
            let [a, b, c] = corners(mesh, triangle).map(|corner| position_key(corner.to_array()));
            let source = sources.map_or(triangle as u32, |sources| sources[triangle]);
            let edge = |(from, to): ([u64; 3], [u64; 3])| {
                ([from.min(to), from.max(to)], from.cmp(&to) as i32, source)
            };
            edges.extend([(a, b), (b, c), (c, a)].map(edge));
        }
    }
    edges.par_sort_unstable();
    let copies = edges.chunk_by(|a, b| a.0 == b.0);
    let open = copies.filter(|copies| copies.iter().map(|edge| edge.1).sum::<i32>() != 0);
    open.map(|copies| copies[0].2).collect()
}

/// A point that is well within both the volume and the mesh's box, if there is room for one.
fn inner_point(planes: &[DVec4], extent: &Extent, error: f64) -> Option<DVec3> {
    let [low, high] = extent.corners();
    let of_box = (0..3).flat_map(|axis| {
        [
            DVec3::AXES[axis].extend(-low[axis]),
            (-DVec3::AXES[axis]).extend(high[axis]),
        ]
    });
    let all = Vec::from_iter(planes.iter().copied().chain(of_box));
    let wall = |(index, plane): (usize, &DVec4)| {
        let (centre, reach) = (low.midpoint(high), low.distance(high));
        let centre = centre - plane.truncate() * plane.dot(centre.extend(1.0));
        let (u, v) = plane
            .truncate()
            .normalize_or(DVec3::X)
            .any_orthonormal_pair();
        let square =
            [u + v, v - u, -u - v, u - v].map(|corner| (centre + reach * corner).extend(1.0));
        sutherland_hodgman(&square, &[&all[..index], &all[index + 1..]].concat())
    };
    // Uneven weights keep it off the mirror planes that meshes like.
    let corners = all.iter().enumerate().flat_map(wall).zip(2..);
    let sum: DVec4 = corners
        .map(|(corner, number)| corner * f64::from(number).sqrt())
        .sum();
    let point = sum / sum.w;
    all.iter()
        .all(|plane| plane.dot(point) > 2.0 * error)
        .then_some(point.truncate())
}
