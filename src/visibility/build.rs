//! Builds a BSP tree, with a list of work in place of recursion.

use std::ops::Range;

use glam::{DVec3, DVec4};

use super::fragment::{Fragment, FragmentCorner, Side};
use super::splitter;
use crate::assembly::{Renumbering, assemble};
use crate::error::{Error, Result};
use crate::geometry::{Blend, ClippedData, Counts, Draft, MeshData, NewVertex, Stretch};

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub plane: DVec4,
    /// The nodes behind the plane and in front of it. Zero, the root's number, is none.
    pub children: [usize; 2],
    /// Those in the plane, as a range of [`Tree::triangles`].
    pub triangles: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    /// Numbers of triangles in the pieces, node by node.
    pub triangles: Vec<u32>,
}

/// The tree, and its triangles as a mesh. There may be `budget` of them.
pub(super) fn build(mesh: &MeshData<'_>, budget: usize) -> Result<(Tree, ClippedData)> {
    let mut all = Vec::new();
    for source in 0..mesh.len() {
        mesh.checked_vertices(source)?;
        all.extend(Fragment::new(mesh, source));
    }
    let (sound, mut triangle_count) = (all.len(), all.len());
    let (mut nodes, mut placed, mut placed_triangles) = (Vec::<Node>::new(), Vec::new(), 0);

    // Each list keeps the input's order, so the triangles in one plane do.
    let mut to_do = vec![(all, None::<(usize, usize)>)];
    while let Some((fragments, parent)) = to_do.pop() {
        let (plane, first) = (splitter::choose(&fragments), placed_triangles);
        let mut sides = [Vec::new(), Vec::new()];
        for fragment in fragments {
            match fragment.side(plane) {
                Side::On => {
                    placed_triangles += fragment.triangle_count();
                    placed.push(fragment);
                }
                Side::Behind => sides[0].push(fragment),
                Side::InFront => sides[1].push(fragment),
                Side::Both => {
                    let parts = fragment.split(plane);
                    triangle_count += parts[0].triangle_count() + parts[1].triangle_count()
                        - fragment.triangle_count();
                    sides
                        .iter_mut()
                        .zip(parts)
                        .for_each(|(side, part)| side.push(part));
                }
            }
        }
        if triangle_count > budget {
            return Err(Error::TooLarge(format!(
                "splitting makes more than the budget of {budget} triangles out of {}: raise it with BspOptions::max_triangles",
                mesh.len()
            )));
        }
        let number = nodes.len();
        if let Some((parent, side)) = parent {
            nodes[parent].children[side] = number;
        }
        nodes.push(Node {
            plane,
            children: [0; 2],
            triangles: first..placed_triangles,
        });
        let children = sides
            .into_iter()
            .enumerate()
            .filter(|(_, fragments)| !fragments.is_empty());
        to_do.extend(children.map(|(side, fragments)| (fragments, Some((number, side)))));
    }

    let (triangles, draft) = draft(mesh, &placed, sound);
    let mut pieces = ClippedData::default();
    assemble(mesh, &draft, &mut Renumbering::default(), &mut pieces)?;
    Ok((Tree { nodes, triangles }, pieces))
}

/// Fans the fragments out in order of source. Returns their triangles' numbers in the order given.
fn draft(mesh: &MeshData<'_>, fragments: &[Fragment], sound: usize) -> (Vec<u32>, Draft) {
    let mut by_source = Vec::from_iter(0..fragments.len());
    by_source.sort_by_key(|&index| fragments[index].source);
    let (mut stretch, mut firsts, mut whole) = (Stretch::default(), vec![0; fragments.len()], 0);
    for index in by_source {
        let fragment = &fragments[index];
        let (vertices, known) = (
            mesh.vertices(fragment.source as usize),
            stretch.vertices.len(),
        );
        let number = |corner: &FragmentCorner| match DVec3::AXES
            .iter()
            .position(|&axis| axis == corner.weights)
        {
            Some(own) => vertices[own],
            None => stretch.add_vertex(mesh.points.len, new_vertex(corner, vertices)),
        };
        let ids = Vec::from_iter(fragment.corners.iter().map(number));
        whole += u64::from(stretch.vertices.len() == known);
        firsts[index] = stretch.pieces.len() as u32;
        ids[1..]
            .windows(2)
            .for_each(|pair| stretch.add_piece(fragment.source, [ids[0], pair[0], pair[1]]));
    }
    let fan = |(fragment, first): (&Fragment, u32)| first..first + fragment.triangle_count() as u32;
    let (total, sound) = (mesh.len() as u64, sound as u64);
    let draft = Draft {
        stretches: vec![stretch],
        counts: Counts::of(total, whole, sound - whole, total - sound),
    };
    (fragments.iter().zip(firsts).flat_map(fan).collect(), draft)
}

/// A corner as a new vertex. If it is on an edge, the edge's lower vertex is named first, so that both
/// triangles make the same vertex and assembly welds them.
fn new_vertex(corner: &FragmentCorner, vertices: [u32; 3]) -> NewVertex {
    let weights = corner.weights.as_vec3().to_array();
    let blend = match (0..3).find(|&k| weights[k] == 0.0) {
        Some(absent) => {
            let mut ends = [(absent + 1) % 3, (absent + 2) % 3];
            ends.sort_by_key(|&end| vertices[end]);
            Blend::on_edge(vertices[ends[0]], vertices[ends[1]], weights[ends[1]])
        }
        None => Blend { vertices, weights },
    };
    NewVertex {
        position: corner.position.as_vec3().extend(1.0).to_array(),
        blend,
    }
}
