//! Measures a mesh of triangles, and says whether it bounds a solid.

use std::borrow::Cow;

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bodies::Bodies;
use super::faulty_edges::FaultyEdges;
use super::seams::Near;
use crate::clipper::Clipper;
#[cfg(doc)]
use crate::error::Error;
use crate::error::Result;
use crate::geometry::columns::TASK;
use crate::geometry::{IndexData, Mesh, MeshData, position_key};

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
        let (sound, is_sound) = sound_triangles(mesh)?;
        let count_bodies = || {
            let (bodies, mut is_seen) = (Bodies::new(&self.0, mesh)?, vec![false; mesh.points.len]);
            for triangle in (0..mesh.len()).filter(|&own| is_sound.get(own) != Some(&false)) {
                is_seen[bodies.of(mesh, triangle as u32) as usize] = true;
            }
            Ok(is_seen.into_iter().filter(|&is_seen| is_seen).count())
        };
        let (bodies, (faults, [area, volume])): (Result<_>, _) = rayon::join(count_bodies, || {
            (faults_by_position(mesh, &sound), measure(mesh, &sound))
        });
        Ok(Inspection {
            area,
            volume: (faults.open.is_empty() && !sound.is_empty()).then_some(volume),
            bodies: bodies?,
            open_edges: faults.open.len(),
            crowded_edges: faults.crowded,
            dropped: mesh.len() - sound.len(),
        })
    }
}

type Triangles<'a> = Cow<'a, [[u32; 3]]>;

/// Those whose corners are finite; and unless that is all of them, which.
fn sound_triangles<'a>(mesh: &MeshData<'a>) -> Result<(Triangles<'a>, Vec<bool>)> {
    let vertices = (0..mesh.points.len as u32)
        .into_par_iter()
        .with_min_len(TASK);
    let highest = |task: &[u32]| task.iter().fold(0, |highest, &index| index.max(highest));
    if let IndexData::U32(indices) = mesh.indices
        && indices
            .par_chunks(TASK)
            .all(|task| (highest(task) as usize) < mesh.points.len)
        && vertices.all(|vertex| mesh.points.at(vertex).is_finite())
    {
        return Ok((indices.as_chunks().0.into(), Vec::new()));
    }
    let all = (0..mesh.len()).map(|triangle| mesh.is_finite(triangle));
    let is_sound = all.collect::<Result<Vec<_>>>()?;
    let sound = (0..mesh.len()).filter(|&triangle| is_sound[triangle]);
    Ok((
        sound.map(|triangle| mesh.vertices(triangle)).collect(),
        is_sound,
    ))
}

/// The area, and the volume if they are closed.
fn measure(mesh: &MeshData<'_>, triangles: &[[u32; 3]]) -> [f64; 2] {
    // Measured from a point of the mesh, the terms of the volume stay small.
    let origin = (triangles.first()).map_or(DVec3::ZERO, |first| mesh.position(first[0]));
    let at = |vertex| mesh.position(vertex) - origin;
    let add = |sums: DVec2, &[a, b, c]: &[u32; 3]| {
        let normal = (at(b) - at(a)).cross(at(c) - at(a));
        sums + DVec2::new(normal.length(), at(a).dot(normal))
    };
    // Added in order, so that every run has the same bits.
    let tasks = triangles.par_chunks(TASK);
    let sums: Vec<_> = tasks
        .map(|task| task.iter().fold(DVec2::ZERO, add))
        .collect();
    (sums.into_iter().sum::<DVec2>() / DVec2::new(2.0, 6.0)).into()
}

/// What is left once the vertices in one place are joined, and then the open ends within rounding of each other.
fn faults_by_position(mesh: &MeshData<'_>, triangles: &[[u32; 3]]) -> FaultyEdges {
    let (at, count) = (|vertex| mesh.position(vertex), mesh.points.len);
    let faults = FaultyEdges::of(triangles, count);
    if faults.open.is_empty() && faults.crowded == 0 {
        return faults;
    }
    let mut firsts = FxHashMap::with_capacity_and_hasher(count, Default::default());
    let first = |vertex| {
        *firsts
            .entry(position_key(at(vertex).to_array()))
            .or_insert(vertex)
    };
    let firsts = Vec::from_iter((0..count as u32).map(first));
    let joined = triangles
        .iter()
        .map(|corners| corners.map(|vertex| firsts[vertex as usize]));
    let mut joined = Vec::from_iter(joined);
    let faults = if joined == triangles {
        faults
    } else {
        FaultyEdges::of(&joined, count)
    };

    let ends = faults.open.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
    let near = Near::new(mesh.precision(), ends, at, &[]);
    if near.is_empty() {
        return faults;
    }
    let corners = joined.as_flattened_mut().iter_mut();
    corners.for_each(|vertex| *vertex = near.first(*vertex));
    FaultyEdges::of(&joined, count)
}
