//! From a rim to the faces that close it.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::bodies::{Bodies, Sets};
use super::chain::{Chain, Walks, around};
use super::creases::{Closed, Creases};
use super::enclosure::Enclosure;
use super::faces::{Faces, faces};
use super::filling::{Face, Filled, Filling, cancel, fill_each};
use super::flat::Flat;
use super::gaps::{Bridges, Surface, bridge};
use super::openness::Openness;
use super::room::Room;
use super::vertices::{NONE, Vertices};
use crate::engines::{DEFAULT_GAP_LIMIT, Engines};
use crate::error::Result;
use crate::geometry::Reaches;

/// The share of a closed body's area that rounding may pass off as holes.
const NO_HOLES: f64 = 1e-9;

/// Some of the rim's loops, and the triangles of the same bodies that the enclosure's probe met.
#[derive(Default)]
struct Group<'a> {
    loops: Vec<&'a Vec<u32>>,
    beyond: Vec<(u32, i32)>,
}

pub(super) struct Filler<'a> {
    pub engines: &'a Engines,
    /// Those of the whole mesh, which the room's gauge is for.
    pub reaches: &'a Reaches,
    pub room: &'a Room<'a>,
    /// The side that a triangle in a wall has gone to.
    pub is_inside: &'a (dyn Fn(u32) -> bool + Sync),
    pub findings: &'a Findings,
}

/// What takes a pass over the whole mesh to find. The first cut that needs each does that.
#[derive(Default)]
pub(super) struct Findings {
    bodies: OnceLock<Bodies>,
    openness: Openness,
}

/// A group's faces.
#[derive(Default)]
struct Sorted {
    faces: Vec<Face>,
    /// How many outlines got none.
    uncapped: usize,
    /// Whether it may have mixed bodies up.
    is_unclear: bool,
    /// Whether some of them face backwards, as for a body that is inside out.
    is_negative: bool,
    /// Whether some are on the enclosing box.
    is_unbounded: bool,
}

impl Filler<'_> {
    pub fn fill(&self, vertices: &Vertices, walks: &Walks) -> Result<Filling> {
        let mut filling = Filling {
            vertices: vertices.clone(),
            ..Filling::default()
        };
        let bridged = self.bridge(&walks.paths, &mut filling);
        let loops = if bridged.is_empty() {
            &walks.loops
        } else {
            &[&walks.loops[..], &bridged].concat()
        };
        let vertices = &mut filling.vertices;
        let (filled, uncapped) = if self.room.walls == 0 {
            // No wall is near the mesh, so any rim comes from rounding and has no area.
            let face = (!loops.is_empty()).then(|| Face {
                wall: 0,
                outlines: loops.clone(),
                is_tangled: true,
                enclosing: NONE,
            });
            (fill_each(Vec::from_iter(face), self.room, vertices), 0)
        } else {
            self.faces(loops, filling.unclosed > 0, vertices)?
        };
        filling.unclosed += uncapped;
        filling.add(filled, self.room);
        Ok(filling)
    }

    /// The loops that open paths make, once their gaps are bridged.
    fn bridge(&self, paths: &[Vec<u32>], filling: &mut Filling) -> Vec<Vec<u32>> {
        let (vertices, mesh) = (&mut filling.vertices, self.room.gauge.mesh);
        let surface = Surface {
            mesh,
            openness: &self.findings.openness,
            triangle_at: &|vertex| mesh.vertices(vertices.sources[vertex as usize] as usize),
        };
        let bridged = bridge(paths, vertices, surface, self.engines.gap_limit);
        let gaps = Vec::from_iter(
            bridged
                .loops
                .iter()
                .flat_map(|closed| closed.gaps.iter().copied()),
        );
        (filling.unclosed, filling.bridges) = (bridged.unclosed, Bridges::of(&gaps, vertices));

        // A bridge from one wall to another goes by way of their crease.
        let mut turns = BTreeMap::new();
        for [from, to] in gaps {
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
        for (from, to) in bridged
            .loops
            .iter()
            .flat_map(|closed| around(&closed.vertices))
        {
            let turn = turns
                .get(&(from.min(to), from.max(to)))
                .copied()
                .unwrap_or(from);
            chain.add(from, turn, 1);
            chain.add(turn, to, 1);
        }
        chain.walks().loops
    }

    /// The faces, and how many outlines got none. It tries all loops together. If bodies overlap so that this is unclear,
    /// or any is inside out or open, it takes each body alone.
    fn faces(
        &self,
        loops: &[Vec<u32>],
        is_open: bool,
        vertices: &mut Vertices,
    ) -> Result<(Vec<Filled>, usize)> {
        let enclosure = Enclosure::find(
            self.engines,
            self.reaches,
            self.room,
            self.is_inside,
            loops,
            vertices,
        )?;
        let all = Group {
            loops: loops.iter().collect(),
            beyond: match &enclosure {
                Enclosure::Probed(probe) => probe.beyond.clone(),
                _ => Vec::new(),
            },
        };
        let (together, is_alone) = (
            self.faces_of(&all, &enclosure, is_open, vertices),
            loops.len() + all.beyond.len() <= 1,
        );
        if !together.is_unbounded && !together.is_negative && (is_alone || !together.is_unclear) {
            let filled = fill_each(together.faces, self.room, vertices);
            if is_alone || !filled.iter().any(Filled::runs_backwards) {
                return Ok((cancel(filled, self.room, vertices), together.uncapped));
            }
        }

        let bodies = self.by_body(&all, vertices)?;
        let of_body = |body: Group<'_>| {
            let own = self.faces_of(&body, &enclosure, is_open, vertices);
            let holes = match (own.is_unbounded, own.is_negative) {
                (true, _) => NO_HOLES,
                (_, true) => self.engines.gap_limit.max(DEFAULT_GAP_LIMIT),
                _ => return own,
            };
            match self.is_nearly_closed(&body, vertices, holes) {
                true => own,
                false => self.faces_of_surface(&body, vertices),
            }
        };
        let sorted = Vec::from_iter(bodies.into_iter().map(of_body));
        let uncapped = sorted.iter().map(|own| own.uncapped).sum();
        let fill = |own: Sorted| {
            cancel(
                fill_each(own.faces, self.room, vertices),
                self.room,
                vertices,
            )
        };
        Ok((
            sorted.into_par_iter().flat_map_iter(fill).collect(),
            uncapped,
        ))
    }

    /// An open surface has its solid behind it, as far as the volume goes. If that is without end, it gets no cap.
    fn faces_of_surface(&self, surface: &Group<'_>, vertices: &mut Vertices) -> Sorted {
        let room = &self.room.widened();
        let sorted =
            Filler { room, ..*self }.faces_of(surface, &Enclosure::Unknown, true, vertices);
        match sorted.is_unbounded {
            true => Sorted {
                uncapped: surface.loops.len(),
                ..Sorted::default()
            },
            false => sorted,
        }
    }

    fn is_nearly_closed(&self, body: &Group<'_>, vertices: &Vertices, share: f64) -> bool {
        let mesh = self.room.gauge.mesh;
        let on_rim = body
            .loops
            .iter()
            .copied()
            .flatten()
            .map(|&vertex| vertices.sources[vertex as usize]);
        let triangles = on_rim.chain(body.beyond.iter().map(|hit| hit.0));
        let corners = triangles.map(|triangle| mesh.vertices(triangle as usize)[0]);
        self.findings
            .openness
            .is_nearly_closed(mesh, corners, share)
    }

    fn by_body<'l>(&self, all: &Group<'l>, vertices: &Vertices) -> Result<Vec<Group<'l>>> {
        // Not within `get_or_init`, where a thread that steals such a task would wait for itself.
        let bodies = match self.findings.bodies.get() {
            Some(bodies) => bodies,
            None => {
                let bodies = Bodies::new(self.engines, self.room.gauge.mesh)?;
                self.findings.bodies.get_or_init(|| bodies)
            }
        };
        // A bridged loop may pass through several shells, which are then one body.
        let (mut numbers, mut sets) = (BTreeMap::new(), Sets::new(0));
        let mut number = |triangle: u32, sets: &mut Sets| {
            *numbers
                .entry(bodies.of(self.room.gauge.mesh, triangle))
                .or_insert_with(|| sets.add())
        };
        let mut firsts = Vec::new();
        for closed in &all.loops {
            let first = *firsts.push_mut(number(vertices.sources[closed[0] as usize], &mut sets));
            for &vertex in *closed {
                let other = number(vertices.sources[vertex as usize], &mut sets);
                sets.unite(first, other);
            }
        }
        let mut groups = BTreeMap::<u32, Group<'l>>::new();
        for (closed, first) in all.loops.iter().zip(firsts) {
            groups
                .entry(sets.find(first))
                .or_default()
                .loops
                .push(closed);
        }
        for &hit in &all.beyond {
            let body = number(hit.0, &mut sets);
            groups.entry(sets.find(body)).or_default().beyond.push(hit);
        }
        Ok(groups.into_values().collect())
    }

    fn faces_of(
        &self,
        group: &Group<'_>,
        enclosure: &Enclosure,
        is_open: bool,
        vertices: &mut Vertices,
    ) -> Sorted {
        let closed = self.close(group, enclosure, vertices);
        let mut all = Sorted {
            is_unclear: closed.is_unclear,
            is_negative: closed.is_negative,
            is_unbounded: closed.is_unbounded(),
            ..Sorted::default()
        };
        // The first triangle by which the probe's line leaves the body that it starts in.
        let mut depths = group.beyond.iter().scan(0, |depth, &(triangle, facing)| {
            *depth += facing;
            Some((triangle, *depth))
        });
        let enclosing = depths
            .find(|&(_, depth)| depth > 0)
            .or(group.beyond.first().copied())
            .map_or(NONE, |hit| hit.0);

        let sort = |(wall, outlines): (usize, Vec<Vec<u32>>)| {
            let flat = Flat::new(&vertices.positions, self.room.outwards(wall));
            (wall, faces(flat, &outlines, vertices), outlines)
        };
        let walls = closed
            .walls
            .into_par_iter()
            .enumerate()
            .with_min_len(vertices.least_per_task());
        let sorted: Vec<_> = walls
            .filter(|(_, outlines)| !outlines.is_empty())
            .map(sort)
            .collect();

        for (wall, sorted, mut outlines) in sorted {
            let Faces {
                mut faces,
                strays,
                is_unclear: is_tangled,
            } = sorted;
            // In an open mesh, a stray hole is one whose outer outline stayed open. In a closed one it
            // is a body that is inside out, and its cap must be too.
            let is_tangled = is_tangled || !is_open && !strays.is_empty();
            all.uncapped += usize::from(is_open) * strays.len();
            all.is_negative |= !is_open && !strays.is_empty();
            all.is_unclear |= is_tangled;
            if is_tangled {
                faces = vec![
                    (0..outlines.len())
                        .filter(|outline| !(is_open && strays.binary_search(outline).is_ok()))
                        .collect(),
                ];
            }
            all.faces.extend(faces.iter().map(|face| {
                Face {
                    wall,
                    outlines: face
                        .iter()
                        .map(|&outline| std::mem::take(&mut outlines[outline]))
                        .collect(),
                    is_tangled,
                    enclosing,
                }
            }));
        }
        all
    }

    fn close(&self, group: &Group<'_>, enclosure: &Enclosure, vertices: &mut Vertices) -> Closed {
        let creases = Creases::new(self.room, &group.loops, vertices);
        match enclosure {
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
        }
    }
}
