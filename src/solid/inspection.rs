//! Measures a mesh of triangles, and says whether it bounds a solid.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bodies::Bodies;
use super::seams::Near;
use crate::clipper::Clipper;
#[cfg(doc)]
use crate::error::Error;
use crate::error::Result;
use crate::geometry::{Mesh, position_key};

/// What [`Clipper::inspect`] found.
///
/// If the mesh is not a closed manifold by its indices, as a soup or a mesh with UV seams is not, its edges
/// are counted with the vertices in one place taken as one, and so are open edges' ends within rounding of that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// The area of all of its triangles.
    pub area: f64,
    /// The volume that they enclose, if the mesh is closed. Overlaps count twice, and a body that is inside
    /// out is negative.
    pub volume: Option<f64>,
    /// Its connected shells. A cavity counts with the shell around it.
    pub bodies: usize,
    /// The edges that are not walked as often one way as the other: at a hole, or beside a flipped face.
    pub open_edges: usize,
    /// The edges that are on more than two faces.
    pub crowded_edges: usize,
    /// The triangles that were left out of all that, for a position that is not finite.
    pub dropped: usize,
}

impl Inspection {
    /// Whether it bounds a solid, so that every cut through it can be capped.
    pub fn is_closed(&self) -> bool {
        self.volume.is_some()
    }

    /// Whether no edge is on more than two faces.
    pub fn is_manifold(&self) -> bool {
        self.crowded_edges == 0
    }
}

impl Clipper {
    /// Measures a mesh of triangles, on the host.
    ///
    /// ```
    /// let found = outcode::Clipper::cpu().inspect(&outcode::samples::torus(48, 24).mesh())?;
    /// assert!(found.is_closed() && found.is_manifold() && found.bodies == 1);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unsupported`] for lines and points, and [`Error::BadIndex`].
    pub fn inspect(&self, mesh: &Mesh<'_>) -> Result<Inspection> {
        let mesh = &mesh.0;
        mesh.check_is_triangles()?;
        let at = |vertex: u32| mesh.position(vertex);
        let (mut sound, mut numbers) = (Vec::with_capacity(mesh.len()), Vec::new());
        for triangle in 0..mesh.len() {
            let vertices = mesh.checked_vertices(triangle)?;
            if vertices.iter().all(|&vertex| at(vertex).is_finite()) {
                sound.push(vertices);
                numbers.push(triangle as u32);
            }
        }

        // Measured from a point of the mesh, the terms of the volume stay small.
        let origin = sound.first().map_or(DVec3::ZERO, |first| at(first[0]));
        let (mut area, mut volume) = (0.0, 0.0);
        for triangle in &sound {
            let [a, b, c] = triangle.map(|vertex| at(vertex) - origin);
            area += (b - a).cross(c - a).length() / 2.0;
            volume += a.dot(b.cross(c)) / 6.0;
        }

        let mut faults = faulty_edges(&sound);
        if !faults.open.is_empty() || faults.crowded > 0 {
            let mut firsts = FxHashMap::default();
            let first = |vertex| {
                *firsts
                    .entry(position_key(at(vertex).to_array()))
                    .or_insert(vertex)
            };
            let firsts = Vec::from_iter((0..mesh.points.len as u32).map(first));
            sound
                .as_flattened_mut()
                .iter_mut()
                .for_each(|vertex| *vertex = firsts[*vertex as usize]);
            faults = faulty_edges(&sound);
        }
        let ends = faults.open.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let near = Near::new(mesh.precision(), ends, at, &[]);
        if !near.is_empty() {
            let corners = sound.as_flattened_mut().iter_mut();
            corners.for_each(|vertex| *vertex = near.first(*vertex));
            faults = faulty_edges(&sound);
        }
        let bodies = Bodies::new(&self.0, mesh)?;
        Ok(Inspection {
            area,
            volume: (faults.open.is_empty() && !sound.is_empty()).then_some(volume),
            bodies: FxHashSet::from_iter(
                numbers
                    .into_iter()
                    .map(|triangle| bodies.of(mesh, triangle)),
            )
            .len(),
            open_edges: faults.open.len(),
            crowded_edges: faults.crowded,
            dropped: mesh.len() - sound.len(),
        })
    }
}

#[derive(Default)]
struct FaultyEdges {
    open: Vec<[u32; 2]>,
    crowded: usize,
}

/// A triangle with a repeated corner has no edges.
fn faulty_edges(triangles: &[[u32; 3]]) -> FaultyEdges {
    let proper = triangles
        .iter()
        .filter(|&&[a, b, c]| a != b && b != c && c != a);
    let edges = proper.flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let mut edges =
        Vec::from_iter(edges.map(|(from, to)| ([from.min(to), from.max(to)], from < to)));
    edges.par_sort_unstable();
    let mut faults = FaultyEdges::default();
    for copies in edges.chunk_by(|a, b| a.0 == b.0) {
        let is_open = 2 * copies.iter().filter(|copy| copy.1).count() != copies.len();
        faults.open.extend(is_open.then_some(copies[0].0));
        faults.crowded += usize::from(copies.len() > 2);
    }
    faults
}
