//! Fills the faces of a cut with triangles.

use glam::DVec2;
use rayon::prelude::*;

use super::bodies::Sets;
use super::chain::Chain;
use super::flat::Flat;
use super::gaps::Bridges;
use super::sweep;
use super::tangle::{self, Tangle};
use super::vertices::{NONE, Vertices};
use super::walls::Walls;

/// The caps of a cut, wound for the inside, before they are joined to either side's surface.
#[derive(Clone, Default)]
pub(super) struct Filling {
    /// The rim's, and then those that the caps add.
    pub vertices: Vertices,
    /// In order of wall.
    pub triangles: Vec<CapTriangle>,
    /// The vertices that are in more than one outline, or in a tangled one. Only an edge between two
    /// of these can have been made twice.
    pub crowded: Vec<bool>,
    pub unclosed: usize,
    pub bridges: Bridges,
}

#[derive(Clone, Copy)]
pub(super) struct CapTriangle {
    pub corners: [u32; 3],
    pub wall: u32,
    /// An input triangle of the body that it closes.
    pub source: u32,
}

/// An outer outline with its holes, or all of a wall's outlines if they are tangled.
pub(super) struct Face {
    pub wall: usize,
    pub outlines: Vec<Vec<u32>>,
    pub is_tangled: bool,
    /// A triangle of the body, for a face that has no rim.
    pub enclosing: u32,
}

/// A face, with its triangles by the sweep, or failing that as a tangle.
pub(super) struct Filled {
    face: Face,
    triangles: Result<Vec<[u32; 3]>, Tangle>,
}

impl Filled {
    pub fn runs_backwards(&self) -> bool {
        self.triangles
            .as_ref()
            .is_err_and(|tangle| tangle.runs_backwards)
    }
}

pub(super) fn fill_each(faces: Vec<Face>, walls: &dyn Walls, vertices: &Vertices) -> Vec<Filled> {
    faces
        .into_par_iter()
        .map(|face| face.fill(walls, vertices))
        .collect()
}

/// Where an outline runs backwards within another of its body, the two cancel. So this fills such faces of one body again, as one.
pub(super) fn cancel(mut all: Vec<Filled>, walls: &dyn Walls, vertices: &Vertices) -> Vec<Filled> {
    if !all.iter().any(Filled::runs_backwards) {
        return all;
    }
    all.sort_by_key(|own| own.face.wall);
    let boxes = Vec::from_iter(
        all.iter()
            .map(|own| (own.face.wall, own.face.bounds(walls, vertices))),
    );
    let mut sets = Sets::new(all.len());
    for face in (0..all.len()).filter(|&face| all[face].runs_backwards()) {
        let (wall, [low, high]) = boxes[face];
        let first = boxes.partition_point(|other| other.0 < wall);
        let on_wall = boxes[first..].iter().take_while(|other| other.0 == wall);
        for (other, &(_, [other_low, other_high])) in (first as u32..).zip(on_wall) {
            if other_low.cmplt(high).all() && low.cmplt(other_high).all() {
                sets.unite(face as u32, other);
            }
        }
    }
    let mut has_grown = vec![false; all.len()];
    for (face, first) in sets
        .into_roots()
        .into_iter()
        .enumerate()
        .filter(|&(face, first)| face != first as usize)
    {
        let outlines = std::mem::take(&mut all[face].face.outlines);
        all[first as usize].face.outlines.extend(outlines);
        has_grown[first as usize] = true;
    }
    let again = |(own, has_grown): (Filled, bool)| match has_grown {
        true => Face {
            is_tangled: true,
            ..own.face
        }
        .fill(walls, vertices),
        false => own,
    };
    all.into_iter()
        .zip(has_grown)
        .filter(|(own, _)| !own.face.outlines.is_empty())
        .map(again)
        .collect()
}

impl Face {
    fn fill(self, walls: &dyn Walls, vertices: &Vertices) -> Filled {
        let flat = Flat::new(&vertices.positions, walls.outwards(self.wall));
        let outlines = Vec::from_iter(self.outlines.iter().map(Vec::as_slice));
        let roundings = outlines.iter().map(|outline| vertices.rounding_of(outline));
        let swept =
            (!self.is_tangled).then(|| sweep::fill(flat, &outlines, roundings.fold(0.0, f64::max)));
        let as_tangle = || tangle::fill(flat, vertices.precision, Chain::of_loops(&self.outlines));
        Filled {
            triangles: swept.flatten().ok_or_else(as_tangle),
            face: self,
        }
    }

    fn bounds(&self, walls: &dyn Walls, vertices: &Vertices) -> [DVec2; 2] {
        let flat = Flat::new(&vertices.positions, walls.outwards(self.wall));
        let points = self
            .outlines
            .iter()
            .flatten()
            .map(|&vertex| flat.at(vertex));
        points.fold([DVec2::MAX, DVec2::MIN], |[low, high], point| {
            [low.min(point), high.max(point)]
        })
    }
}

impl Filling {
    pub fn add(&mut self, mut all: Vec<Filled>, walls: &dyn Walls) {
        all.sort_by_key(|own| own.face.wall);
        let (faces, filled): (Vec<_>, Vec<_>) =
            all.into_iter().map(|own| (own.face, own.triangles)).unzip();
        let vertices = &mut self.vertices;
        let (known, sources) = (vertices.len() as u32, sources(&faces, vertices));
        let mut visits = vec![0u8; vertices.len()];
        for ((face, filled), source) in faces.iter().zip(filled).zip(sources) {
            for &vertex in face.outlines.iter().flatten() {
                let visits = &mut visits[vertex as usize];
                *visits = visits.saturating_add(if filled.is_ok() { 1 } else { 2 });
            }
            // Each tangle numbers its crossings from `known` on.
            let shift = vertices.len() as u32 - known;
            let triangles = filled.unwrap_or_else(|tangle| {
                for position in tangle.crossings {
                    vertices.add_on_cap(position);
                }
                tangle.triangles
            });
            self.triangles
                .extend(triangles.into_iter().map(|corners| CapTriangle {
                    corners: corners.map(|corner| corner + if corner < known { 0 } else { shift }),
                    wall: walls.listed_with(face.wall) as u32,
                    source,
                }));
        }
        visits.resize(vertices.len(), 2);
        self.crowded = visits.into_iter().map(|visits| visits > 1).collect();
        self.triangles.sort_by_key(|triangle| triangle.wall);
    }
}

/// A source for each face. One that has no rim of its own takes a neighbour's, through their corners.
fn sources(faces: &[Face], vertices: &Vertices) -> Vec<u32> {
    let (mut at_vertex, mut sources) = (vertices.sources.clone(), vec![NONE; faces.len()]);
    let mut is_spreading = true;
    while std::mem::take(&mut is_spreading) {
        for (face, source) in faces
            .iter()
            .zip(&mut sources)
            .filter(|(_, source)| **source == NONE)
        {
            let mut known = face
                .outlines
                .iter()
                .flatten()
                .map(|&vertex| at_vertex[vertex as usize]);
            if let Some(found) = known.find(|&source| source != NONE) {
                (*source, is_spreading) = (found, true);
                face.outlines[0]
                    .iter()
                    .for_each(|&vertex| at_vertex[vertex as usize] = found);
            }
        }
    }
    let or_enclosing = |(face, source): (&Face, u32)| {
        [source, face.enclosing]
            .into_iter()
            .find(|&source| source != NONE)
            .unwrap_or(0)
    };
    faces.iter().zip(sources).map(or_enclosing).collect()
}
