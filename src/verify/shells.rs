//! How a mesh winds around a point, as a whole and shell by shell. A *shell* is a set of triangles that
//! are connected by their indices.

use glam::DVec3;
use rayon::prelude::*;

use crate::geometry::MeshData;

pub(super) struct Shell {
    triangles: Vec<usize>,
    /// In some unit. It is negative if the shell faces inwards.
    volume: f64,
    low: DVec3,
    high: DVec3,
}

pub(super) fn corners(mesh: &MeshData<'_>, triangle: usize) -> [DVec3; 3] {
    mesh.vertices(triangle).map(|vertex| mesh.position(vertex))
}

/// How many times a surface wraps around a point.
pub(super) fn winding(mesh: &MeshData<'_>, point: DVec3) -> f64 {
    let all = (0..mesh.len()).into_par_iter();
    all.map(|triangle| turns(mesh, triangle, point)).sum()
}

/// One triangle's share of that, by Van Oosterom and Strackee's solid angle (1983).
fn turns(mesh: &MeshData<'_>, triangle: usize, point: DVec3) -> f64 {
    let [a, b, c] = corners(mesh, triangle).map(|corner| corner - point);
    let [la, lb, lc] = [a, b, c].map(DVec3::length);
    let spread = la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb;
    let turns = a.dot(b.cross(c)).atan2(spread) / std::f64::consts::TAU;
    if turns.is_finite() { turns } else { 0.0 }
}

pub(super) fn shells(mesh: &MeshData<'_>) -> Vec<Shell> {
    let mut around = vec![Vec::new(); mesh.points.len];
    for triangle in 0..mesh.len() {
        for vertex in mesh.vertices(triangle) {
            around[vertex as usize].push(triangle);
        }
    }
    let (mut is_taken, mut shells) = (vec![false; mesh.len()], Vec::new());
    for first in 0..mesh.len() {
        let (mut to_do, mut triangles) = (vec![first], Vec::new());
        while let Some(triangle) = to_do.pop() {
            if !std::mem::replace(&mut is_taken[triangle], true) {
                triangles.push(triangle);
                for vertex in mesh.vertices(triangle) {
                    to_do.append(&mut around[vertex as usize]);
                }
            }
        }
        let all = || triangles.iter().map(|&triangle| corners(mesh, triangle));
        let origin = corners(mesh, first)[0];
        let volume = |[a, b, c]: [DVec3; 3]| (a - origin).dot((b - a).cross(c - a));
        shells.extend((!triangles.is_empty()).then(|| Shell {
            volume: all().map(volume).sum(),
            low: all().flatten().fold(origin, DVec3::min),
            high: all().flatten().fold(origin, DVec3::max),
            triangles: triangles.clone(),
        }));
    }
    shells
}

/// Whether some body is inside out at a point, though others that overlap it there may hide that. A cavity is no body.
pub(super) fn is_any_inside_out(mesh: &MeshData<'_>, shells: &[Shell], point: DVec3) -> bool {
    let winding = |shell: &Shell| {
        let all = shell.triangles.iter();
        all.map(|&triangle| turns(mesh, triangle, point))
            .sum::<f64>()
    };
    shells.iter().any(|shell| {
        let own = winding(shell);
        let holds = |other: &&Shell| {
            let is_around = other.low.cmple(shell.low).all() && shell.high.cmple(other.high).all();
            shell.volume < 0.0 && other.volume + shell.volume > 0.0 && is_around
        };
        let sums = shells
            .iter()
            .filter(holds)
            .map(|holder| own + winding(holder));
        // The triangle of a soup is a shell, and winds by less than a half.
        own < -0.75 && sums.reduce(f64::min).unwrap_or(own) < -0.75
    })
}
