//! From a rim on a volume's walls to the faces that close it.

use std::collections::BTreeMap;

use super::chain::{Chain, Walks, around};
use super::creases::Creases;
use super::enclosure::Enclosure;
use super::filling::{Face, Filling, fill_each};
use super::gaps::Loop;
use super::groups::{Capper, Closer, Findings, Group};
use super::room::Room;
use super::vertices::{NONE, Vertices};
use super::walls::Outlines;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::Reaches;

pub(super) struct Filler<'a> {
    pub engines: &'a Engines,
    /// Those of the whole mesh, which the room's gauge is for.
    pub reaches: &'a Reaches,
    pub room: &'a Room<'a>,
    /// The side that a triangle in a wall has gone to.
    pub is_inside: &'a (dyn Fn(u32) -> bool + Sync),
    pub findings: &'a Findings,
}

impl Filler<'_> {
    pub fn fill(&self, vertices: &Vertices, walks: &Walks) -> Result<Filling> {
        let room = self.room;
        let capper = Capper {
            engines: self.engines,
            mesh: room.gauge.mesh,
            walls: room,
            findings: self.findings,
        };
        let mut filling = Filling {
            vertices: vertices.clone(),
            ..Filling::default()
        };
        let bridged = capper.bridge(&walks.paths, &mut filling);
        let bridged = self.turn_corners(&bridged, &mut filling.vertices);
        let loops = if bridged.is_empty() {
            &walks.loops
        } else {
            &[&walks.loops[..], &bridged].concat()
        };
        if room.walls == 0 {
            // No wall is near the mesh, so any rim comes from rounding and has no area.
            let face = (!loops.is_empty()).then(|| Face {
                wall: 0,
                outlines: loops.clone(),
                is_tangled: true,
                enclosing: NONE,
            });
            let filled = fill_each(Vec::from_iter(face), room, &filling.vertices);
            filling.add(filled, room);
            return Ok(filling);
        }
        let enclosure = Enclosure::find(
            self.engines,
            self.reaches,
            room,
            self.is_inside,
            loops,
            &filling.vertices,
        )?;
        let all = Group {
            loops: loops.iter().collect(),
            beyond: match &enclosure {
                Enclosure::Probed(probe) => probe.beyond.clone(),
                _ => Vec::new(),
            },
        };
        capper.fill(&Enclosed { room, enclosure }, &all, &mut filling)?;
        Ok(filling)
    }

    /// A bridge from one wall to another goes by way of their crease.
    fn turn_corners(&self, bridged: &[Loop], vertices: &mut Vertices) -> Vec<Vec<u32>> {
        let mut turns = BTreeMap::new();
        for &[from, to] in bridged.iter().flat_map(|closed| &closed.gaps) {
            let ends = [vertices.at(from), vertices.at(to)];
            if let Some(point) = self.room.turning_point(vertices, [from, to]) {
                turns.insert(
                    (from.min(to), from.max(to)),
                    vertices.add(
                        point,
                        vertices.sources[from as usize],
                        point.abs().max(ends[0].abs()).max(ends[1].abs()),
                    ),
                );
            }
        }
        let mut chain = Chain::default();
        for (from, to) in bridged.iter().flat_map(|closed| around(&closed.vertices)) {
            let turn = turns
                .get(&(from.min(to), from.max(to)))
                .copied()
                .unwrap_or(from);
            chain.add(from, turn, 1);
            chain.add(turn, to, 1);
        }
        chain.walks().loops
    }
}

/// A room, and what is known of the bodies around it.
struct Enclosed<'a> {
    room: &'a Room<'a>,
    enclosure: Enclosure,
}

impl Closer for Enclosed<'_> {
    fn close(&self, group: &Group<'_>, vertices: &mut Vertices) -> Outlines {
        let creases = Creases::new(self.room, &group.loops, vertices);
        let closed = match &self.enclosure {
            Enclosure::None => creases.close(0, vertices),
            Enclosure::Unknown => creases.close(creases.least_constant(), vertices),
            Enclosure::Probed(probe) => {
                let least = creases.least_constant();
                let closed = creases.close(least, vertices);
                let depth: i32 = group.beyond.iter().map(|(_, facing)| facing).sum();
                match depth - probe.depth_in(self.room, &closed.walls, vertices) {
                    0 => closed,
                    missing => creases.close(least + missing, vertices),
                }
            }
        };
        closed.into()
    }

    fn close_surface(&self, surface: &Group<'_>, vertices: &mut Vertices) -> Outlines {
        let (room, enclosure) = (&self.room.widened(), Enclosure::Unknown);
        Enclosed { room, enclosure }.close(surface, vertices)
    }
}
