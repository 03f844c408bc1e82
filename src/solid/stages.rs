//! Cuts a solid by footprints and by planes, one after another, and closes both sides.
//!
//! Each cut goes through all that the earlier ones left: the inside's surface, its caps, and the outside's surface. These
//! stay one mesh until the end, so they meet with no T-junction. The outside's caps are the inside's, turned over.

use glam::DVec3;
use pollster::block_on;

use super::caps::Caps;
use super::cut::Cut;
use super::cutting::Solid;
use super::filling::{CapTriangle, Filling};
use super::gaps::Bridges;
use super::prism::Prism;
use super::rim::RimNumbers;
use super::room::Room;
use super::sides::Sides;
use super::unique_edges::split_shared;
use super::vertices::{NONE, Vertices};
use super::walls::Walls;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{
    Blend, Clipped, ClippedData, Extent, IndexData, Keep, MeshData, Part, Survey, Volume, shift,
    undirected_edges,
};
use crate::gpu::Waiting;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Surface(Keep),
    /// On this wall.
    Cap(u32),
}

/// What some cuts have left, in the terms of the whole mesh. The outside's triangles come last.
#[derive(Default)]
struct Left {
    /// A cap's source is a triangle of its body, and the blend of a vertex that only caps have means nothing.
    all: ClippedData,
    roles: Vec<Role>,
    unclosed: usize,
    bridges: Bridges,
}

/// The plane and the normal of each wall: first those of the volume, then those of each footprint.
struct AllWalls(Vec<(u8, DVec3)>);

impl Walls for AllWalls {
    fn outwards(&self, wall: usize) -> DVec3 {
        self.0[wall].1
    }

    fn plane(&self, wall: usize) -> u8 {
        self.0[wall].0
    }
}

pub(crate) struct Stages<'a> {
    engines: &'a Engines,
    whole: &'a MeshData<'a>,
    /// The drafts that each cut is to give.
    parts: &'static [Part],
    left: Option<Left>,
    walls: AllWalls,
}

impl<'a> Stages<'a> {
    pub fn new(engines: &'a Engines, whole: &'a MeshData<'a>, keeps: &[Keep]) -> Self {
        let planes = (0..Volume::MAX_PLANES).map(|plane| (plane as u8, DVec3::ZERO));
        Self {
            engines,
            whole,
            parts: match keeps {
                [Keep::Inside] => &[Part::Rim, Part::Inside],
                _ => &[Part::Rim, Part::Inside, Part::Outside],
            },
            left: None,
            walls: AllWalls(planes.collect()),
        }
    }

    /// `drafts` cuts a mesh by the prism's footprint.
    pub fn cut_by_prism(
        &mut self,
        prism: &Prism<'_>,
        drafts: impl FnOnce(&MeshData<'_>, &[Part]) -> Result<Sides>,
    ) -> Result<()> {
        let first_wall = self.walls.0.len() as u32;
        let walls = (0..prism.plan.edges.len()).map(|wall| (prism.plane, prism.outwards(wall)));
        self.walls.0.extend(walls);

        let [mesh, solid] = self.meshes();
        let mut sides = drafts(&mesh, self.parts)?;
        sides.rim.take(|source| source as usize >= solid.len());
        let (rim, places) = prism.rim(&mesh, &sides);
        let filling = prism.fill(self.engines, &solid, &rim, places)?;
        self.left = Some(self.advance(&mesh, sides, &rim.numbers, filling, first_wall)?);
        Ok(())
    }

    pub fn cut_by_planes(&mut self, volume: &Volume) -> Result<()> {
        let [mesh, solid] = self.meshes();
        let extent = Extent::of(&mesh);
        let (survey, reaches) = Survey::new(&mesh, volume, &extent)?;
        let mut cut = block_on(Cut::new(self.engines, survey, self.parts, Waiting::Block))?;
        cut.end_solid_at(solid.len() as u32);
        let (rim, mut gauge) = (cut.rim(&reaches), cut.gauge.clone());
        gauge.mesh = &solid;
        let room = Room::new(&gauge, &extent);
        let filling = cut.fill(&rim, &room, &reaches)?;
        let normals = Vec::from_iter((0..volume.planes().len()).map(|wall| room.outwards(wall)));
        self.left = Some(self.advance(&mesh, cut.sides, &rim.numbers, filling, 0)?);
        for (wall, normal) in self.walls.0.iter_mut().zip(normals) {
            wall.1 = normal;
        }
        Ok(())
    }

    /// How many outlines have got no cap so far.
    pub fn unclosed(&self) -> usize {
        self.left.as_ref().map_or(0, |left| left.unclosed)
    }

    /// All that is left, and the inside of that alone.
    fn meshes(&self) -> [MeshData<'_>; 2] {
        let Some(Left { all, roles, .. }) = &self.left else {
            return [self.whole.clone(), self.whole.clone()];
        };
        let inside = roles.partition_point(|&role| role != Role::Surface(Keep::Outside));
        let indices = IndexData::U32(&all.indices[..3 * inside]);
        [
            all.mesh(),
            MeshData {
                indices,
                ..all.mesh()
            },
        ]
    }

    /// What one more cut leaves. Its walls are numbered from `first_wall`.
    fn advance(
        &self,
        mesh: &MeshData<'_>,
        mut sides: Sides,
        numbers: &RimNumbers,
        mut filling: Filling,
        first_wall: u32,
    ) -> Result<Left> {
        let earlier = self.left.as_ref();
        let role_of = |source: u32| {
            earlier.map_or(Role::Surface(Keep::Inside), |left| {
                left.roles[source as usize]
            })
        };
        sides.drop_collapsed(numbers);
        sides
            .outside
            .take(|source| matches!(role_of(source), Role::Cap(_)));
        split_shared(
            &mut filling,
            sides.edges_across_rim(mesh, numbers, Keep::Inside),
        );
        let (mut all, new_numbers, is_outside) =
            self.engines
                .assemble_both(mesh, sides.inside, &sides.outside)?;
        let role = |(&source, is_outside): (&u32, bool)| match is_outside {
            true => Role::Surface(Keep::Outside),
            false => role_of(source),
        };
        let mut roles = Vec::from_iter(all.sources.iter().zip(is_outside).map(role));

        let mut indices = vec![NONE; filling.vertices.len()];
        for (index, vertex) in numbers.in_surface(&all, &new_numbers) {
            indices[vertex as usize] = indices[vertex as usize].min(index);
        }
        for triangle in &filling.triangles {
            for vertex in triangle.corners {
                let index = &mut indices[vertex as usize];
                if *index == NONE {
                    *index = add_vertex(&mut all, filling.vertices.at(vertex));
                }
                all.indices.push(*index);
            }
            all.sources.push(triangle.source);
            roles.push(Role::Cap(first_wall + triangle.wall));
        }

        let (outside, inside): (Vec<_>, Vec<_>) =
            (0..roles.len()).partition(|&triangle| roles[triangle] == Role::Surface(Keep::Outside));
        let order = [inside, outside].concat();
        let bridges = earlier.map(|left| left.bridges).into_iter();
        Ok(Left {
            roles: order.iter().map(|&triangle| roles[triangle]).collect(),
            all: select(all, &order).after(earlier.map(|left| &left.all)),
            unclosed: filling.unclosed + self.unclosed(),
            bridges: bridges.chain([filling.bridges]).sum(),
        })
    }

    /// One side, after at least one cut.
    pub fn side(&self, keep: Keep) -> Solid {
        let Some(left @ Left { all, roles, .. }) = &self.left else {
            return Solid::default();
        };
        let (mesh, is_own) = (all.mesh(), |&at: &usize| roles[at] == Role::Surface(keep));
        let mut own = Vec::from_iter((0..roles.len()).filter(is_own));
        own.sort_by_key(|&triangle| all.sources[triangle]);

        let (mut filling, numbers) = left.caps();
        let edges = own.iter().flat_map(|&triangle| {
            let corners = mesh.vertices(triangle);
            undirected_edges(corners.map(|vertex| numbers[vertex as usize]))
        });
        split_shared(&mut filling, edges.filter(|edge| edge[1] != NONE).collect());

        let mut surface = select(all.clone(), &own);
        let on_rim = surface.drop_unused_vertices().into_iter().zip(numbers);
        let on_rim = on_rim.filter(|&(index, number)| index != NONE && number != NONE);
        let caps = Caps::new(
            &filling,
            &self.walls,
            keep,
            &surface.mesh(),
            on_rim.collect(),
        );
        surface.recount(self.whole.len(), all.counts.dropped);
        let surface = Clipped(surface);
        Solid { surface, caps }
    }
}

impl Left {
    /// Its caps, and each vertex's number among theirs, or [`NONE`].
    fn caps(&self) -> (Filling, Vec<u32>) {
        let mesh = self.all.mesh();
        let (mut vertices, mut triangles) = (Vertices::new(mesh.precision()), Vec::new());
        let mut numbers = vec![NONE; mesh.points.len];
        for (triangle, role) in self.roles.iter().enumerate() {
            let &Role::Cap(wall) = role else { continue };
            let corners = mesh.vertices(triangle).map(|vertex| {
                let number = &mut numbers[vertex as usize];
                if *number == NONE {
                    *number = vertices.add_on_cap(mesh.position(vertex));
                }
                *number
            });
            let source = self.all.sources[triangle];
            triangles.push(CapTriangle {
                corners,
                wall,
                source,
            });
        }
        triangles.sort_by_key(|triangle| triangle.wall);
        let filling = Filling {
            crowded: vec![true; vertices.len()],
            vertices,
            triangles,
            unclosed: self.unclosed,
            bridges: self.bridges,
        };
        (filling, numbers)
    }
}

/// Adds a vertex that only caps have, and returns its index.
fn add_vertex(all: &mut ClippedData, position: DVec3) -> u32 {
    let (index, origin) = (all.positions.len() / 3, all.mesh().origin());
    all.positions.extend(shift(position, origin));
    if let Some(doubles) = &mut all.doubles {
        doubles.world.push(position.into());
    }
    all.blends.push(Blend::on_edge(0, 0, 0.0));
    index as u32
}

/// With these triangles only, in this order.
fn select(all: ClippedData, triangles: &[usize]) -> ClippedData {
    let corners = all.indices.as_chunks::<3>().0;
    ClippedData {
        indices: triangles.iter().flat_map(|&at| corners[at]).collect(),
        sources: triangles.iter().map(|&at| all.sources[at]).collect(),
        ..all
    }
}
