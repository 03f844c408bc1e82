//! Caps on the walls of a footprint. Each edge of its plan is a wall, and each corner an upright crease.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::chain::around;
use super::cutting::Solid;
use super::filling::Filling;
use super::groups::{Capper, Findings, Group};
use super::rim::Rim;
use super::sides::Sides;
use super::strips::Strips;
use super::vertices::Vertices;
use super::walls::Walls;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{Keep, MeshData, Reaches, Stretch, View};
use crate::planar::{Place, Plan};

#[derive(Clone, Copy)]
pub(crate) struct Prism<'a> {
    pub plan: &'a Plan,
    pub view: View,
    /// The number of its caps among the region's planes.
    pub plane: u8,
    /// A low height and a high one at which a later cut removes the walls, where there are such. The walls under or
    /// over an open surface end there.
    pub ends: [Option<f64>; 2],
}

impl Walls for Prism<'_> {
    fn outwards(&self, wall: usize) -> DVec3 {
        let [from, to] = self.plan.edges[wall].ends;
        let right = (from - to).perp();
        self.view
            .point((right / right.abs().max_element()).normalize(), 0.0)
    }

    fn plane(&self, _: usize) -> u8 {
        self.plane
    }
}

impl Prism<'_> {
    /// Each of `keeps`, closed, from the drafts of a cut by this alone.
    pub fn close(
        &self,
        engines: &Engines,
        mesh: &MeshData<'_>,
        sides: Sides,
        keeps: &[Keep],
    ) -> Result<Vec<Solid>> {
        let mut solids = vec![Solid::default(); keeps.len()];
        let targets = keeps.iter().zip(&mut solids);
        let mut targets = Vec::from_iter(
            targets.map(|(keep, solid)| (*keep, &mut solid.surface.0, &mut solid.caps)),
        );
        let fill = |sides: &Sides| {
            let (rim, places) = self.rim(mesh, sides);
            let filling = self.fill(engines, mesh, &rim, places)?;
            Ok((rim.numbers, filling))
        };
        sides.close((engines, mesh), (self, fill), &mut targets)?;
        Ok(solids)
    }

    /// The rim, and where each of its vertices is on the outline.
    pub(super) fn rim(&self, mesh: &MeshData<'_>, sides: &Sides) -> (Rim, Vec<Place>) {
        let (draft, count) = (&sides.rim, mesh.points.len);
        let edges_of = |triangle: u32| {
            let [a, b, c] = mesh.vertices(triangle as usize);
            [[a, b], [b, c], [c, a]]
        };
        let known = FxHashSet::from_iter(sides.touching.iter().copied().flat_map(edges_of));
        let is_at_seam = |stretch: &Stretch, piece: usize| {
            let lies_on = |edge: &[u32; 2], end: u32| match stretch.new_vertex(count, end) {
                Some(new) => new.blend.vertices.iter().all(|own| edge.contains(own)),
                None => edge.contains(&end),
            };
            let [from, to, _] = stretch.pieces[piece];
            let is_seam = |edge @ &[start, end]: &[u32; 2]| {
                lies_on(edge, from) && lies_on(edge, to) && !known.contains(&[end, start])
            };
            !known.is_empty() && edges_of(stretch.sources[piece]).iter().any(is_seam)
        };
        let rim = Rim::new(mesh, &Reaches::default(), draft, &[], is_at_seam);

        let mut places = vec![Place::Corner(0); rim.vertices.len()];
        for (index, stretch) in draft.stretches.iter().enumerate() {
            for &end in stretch.pieces.iter().flat_map(|piece| &piece[..2]) {
                let place = match stretch.new_vertex(count, end) {
                    Some(new) => Some(Place::from_tag(new.position[3])),
                    None => self.plan.place_of(self.view.flat(mesh.position(end))),
                };
                let slot = &mut places[rim.numbers.get(index, end) as usize];
                *slot = place.unwrap_or(*slot);
            }
        }
        (rim, places)
    }

    /// The faces that close the rim of `mesh`.
    pub(super) fn fill(
        &self,
        engines: &Engines,
        mesh: &MeshData<'_>,
        rim: &Rim,
        mut places: Vec<Place>,
    ) -> Result<Filling> {
        let capper = Capper {
            engines,
            mesh,
            walls: self,
            findings: &Findings::default(),
        };
        let mut filling = Filling {
            vertices: rim.vertices.clone(),
            ..Filling::default()
        };
        let bridged = capper.bridge(&rim.walks.paths, &mut filling);
        let bridged = bridged.iter().map(|closed| &closed.vertices);
        let mut loops = Vec::new();
        for closed in rim.walks.loops.iter().chain(bridged) {
            match self.turn_corners(closed, &mut filling.vertices, &mut places) {
                Some(closed) => loops.push(closed),
                None => filling.unclosed += 1,
            }
        }
        let all = Group {
            loops: loops.iter().collect(),
            beyond: Vec::new(),
        };
        let strips = Strips {
            plan: self.plan,
            view: self.view,
            ends: self.ends,
            places: &places,
        };
        capper.fill(&strips, &all, &mut filling)?;
        Ok(filling)
    }

    /// A bridge from one wall to another follows the outline. None if they are on different rings.
    fn turn_corners(
        &self,
        closed: &[u32],
        vertices: &mut Vertices,
        places: &mut Vec<Place>,
    ) -> Option<Vec<u32>> {
        let mut turned = Vec::with_capacity(closed.len());
        for (from, to) in around(closed) {
            turned.push(from);
            let ends = [from, to].map(|end| places[end as usize]);
            if self.plan.wall_between(ends).is_some() {
                continue;
            }
            let [start, end] = [from, to].map(|end| vertices.at(end));
            for corner in self.plan.corners_between(ends)? {
                let spot = self.plan.corner(corner);
                let [behind, ahead] = [start, end].map(|end| self.view.flat(end).distance(spot));
                let share = behind / (behind + ahead).max(f64::MIN_POSITIVE);
                let point = (self.view).point(spot, self.view.height(start.lerp(end, share)));
                turned.push(vertices.add(point, vertices.sources[from as usize], point.abs()));
                places.push(Place::Corner(corner));
            }
        }
        Some(turned)
    }
}
