//! Finds the faces that close a rim's loops: all together if that is clear, and otherwise body by body.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::bodies::{Bodies, Sets};
use super::faces::{Faces, faces};
use super::filling::{Face, Filled, Filling, cancel, fill_each};
use super::flat::Flat;
use super::gaps::{Bridges, Loop, Surface, bridge};
use super::openness::Openness;
use super::vertices::{NONE, Vertices};
use super::walls::{Outlines, Walls};
use crate::engines::{DEFAULT_GAP_LIMIT, Engines};
use crate::error::Result;
use crate::geometry::MeshData;

/// The share of a closed body's area that rounding may pass off as holes.
const NO_HOLES: f64 = 1e-9;

/// Some of the rim's loops, and the triangles of the same bodies that the enclosure's probe met.
#[derive(Default)]
pub(super) struct Group<'a> {
    pub loops: Vec<&'a Vec<u32>>,
    pub beyond: Vec<(u32, i32)>,
}

/// Closes each wall's share of a group's loops, along the creases between the walls.
pub(super) trait Closer {
    fn close(&self, group: &Group<'_>, vertices: &mut Vertices) -> Outlines;

    /// The same for an open surface, which has its solid behind it as far as the region goes.
    fn close_surface(&self, surface: &Group<'_>, vertices: &mut Vertices) -> Outlines;
}

/// What takes a pass over the whole mesh to find. The first cut that needs each does that.
#[derive(Default)]
pub(super) struct Findings {
    bodies: OnceLock<Bodies>,
    openness: Openness,
}

/// A mesh that is being capped on some walls.
#[derive(Clone, Copy)]
pub(super) struct Capper<'a> {
    pub engines: &'a Engines,
    pub mesh: &'a MeshData<'a>,
    pub walls: &'a dyn Walls,
    pub findings: &'a Findings,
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
    /// Whether they go on without end.
    is_unbounded: bool,
}

impl Capper<'_> {
    /// The loops that open paths make, once their gaps are bridged. The filling gets the counts.
    pub fn bridge(&self, paths: &[Vec<u32>], filling: &mut Filling) -> Vec<Loop> {
        let (vertices, mesh) = (&filling.vertices, self.mesh);
        let surface = Surface {
            mesh,
            openness: &self.findings.openness,
            triangle_at: &|vertex| mesh.vertices(vertices.sources[vertex as usize] as usize),
        };
        let bridged = bridge(paths, vertices, surface, self.engines.gap_limit);
        let gaps = bridged.loops.iter().flat_map(|closed| &closed.gaps);
        filling.bridges = Bridges::of(&Vec::from_iter(gaps.copied()), vertices);
        filling.unclosed = bridged.unclosed;
        bridged.loops
    }

    /// Adds the faces of `all` to a filling, and counts the outlines that get none.
    pub fn fill(&self, closer: &dyn Closer, all: &Group<'_>, filling: &mut Filling) -> Result<()> {
        let (filled, uncapped) =
            self.faces(closer, all, filling.unclosed > 0, &mut filling.vertices)?;
        filling.unclosed += uncapped;
        filling.add(filled, self.walls);
        Ok(())
    }

    /// It tries all loops together. If bodies overlap so that this is unclear, or any is inside out or open,
    /// it takes each body alone.
    fn faces(
        &self,
        closer: &dyn Closer,
        all: &Group<'_>,
        is_open: bool,
        vertices: &mut Vertices,
    ) -> Result<(Vec<Filled>, usize)> {
        let walls = self.walls;
        let together = self.sort(all, closer.close(all, vertices), is_open, vertices);
        let is_alone = all.loops.len() + all.beyond.len() <= 1;
        if !together.is_unbounded && !together.is_negative && (is_alone || !together.is_unclear) {
            let filled = fill_each(together.faces, walls, vertices);
            if is_alone || !filled.iter().any(Filled::runs_backwards) {
                return Ok((cancel(filled, walls, vertices), together.uncapped));
            }
        }

        let bodies = self.by_body(all, vertices)?;
        let of_body = |body: Group<'_>| {
            let own = self.sort(&body, closer.close(&body, vertices), is_open, vertices);
            let holes = match (own.is_unbounded, own.is_negative) {
                (true, _) => NO_HOLES,
                (_, true) => self.engines.gap_limit.max(DEFAULT_GAP_LIMIT),
                _ => return own,
            };
            if self.is_nearly_closed(&body, vertices, holes) {
                return own;
            }
            match closer.close_surface(&body, vertices) {
                outlines if outlines.is_unbounded => Sorted {
                    uncapped: body.loops.len(),
                    ..Sorted::default()
                },
                outlines => self.sort(&body, outlines, true, vertices),
            }
        };
        let sorted = Vec::from_iter(bodies.into_iter().map(of_body));
        let uncapped = sorted.iter().map(|own| own.uncapped).sum();
        let fill = |own: Sorted| cancel(fill_each(own.faces, walls, vertices), walls, vertices);
        let filled = sorted.into_par_iter().flat_map_iter(fill).collect();
        Ok((filled, uncapped))
    }

    fn is_nearly_closed(&self, body: &Group<'_>, vertices: &Vertices, share: f64) -> bool {
        let mesh = self.mesh;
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
                let bodies = Bodies::new(self.engines, self.mesh)?;
                self.findings.bodies.get_or_init(|| bodies)
            }
        };
        // A bridged loop may pass through several shells, which are then one body.
        let (mut numbers, mut sets) = (BTreeMap::new(), Sets::new(0));
        let mut number = |triangle: u32, sets: &mut Sets| {
            *numbers
                .entry(bodies.of(self.mesh, triangle))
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

    fn sort(
        &self,
        group: &Group<'_>,
        closed: Outlines,
        is_open: bool,
        vertices: &Vertices,
    ) -> Sorted {
        let mut all = Sorted {
            is_unclear: closed.is_unclear,
            is_negative: closed.is_negative,
            is_unbounded: closed.is_unbounded,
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
            let flat = Flat::new(&vertices.positions, self.walls.outwards(wall));
            (wall, faces(flat, &outlines, vertices), outlines)
        };
        let walls = closed.walls.into_par_iter();
        let sorted: Vec<_> = walls
            .with_min_len(vertices.least_per_task())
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
}
