//! Fuchs, Kedem and Naylor, "On Visible Surface Generation by A Priori Tree Structures" (1980).

use glam::Vec3;

use super::build::{Tree, build};
use crate::error::{Error, Result};
use crate::geometry::{Clipped, Mesh, Primitive};

/// How to build a [`Bsp`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct BspOptions {
    max_triangles: Option<usize>,
}

impl BspOptions {
    /// A budget of 16 times the input's triangles, and 65,536 more.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the most triangles that splitting may leave.
    pub fn max_triangles(mut self, count: usize) -> Self {
        self.max_triangles = Some(count);
        self
    }
}

/// Where a scene is seen from, in the mesh's space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Viewer {
    /// A perspective camera at this point.
    At(Vec3),
    /// An orthographic camera that looks in this direction.
    Looking(Vec3),
}

/// Which triangles come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Order {
    /// The farthest, as blending needs.
    #[default]
    BackToFront,
    /// The nearest.
    FrontToBack,
}

/// Triangles, split so that they can be put in a true order of depth from anywhere, even where they
/// cross or overlap in a cycle. Those in one plane keep the input's order.
///
/// ```
/// use outcode::{Bsp, BspOptions, Indices, Mesh, Order, Viewer, glam::Vec3};
///
/// // Two triangles that pass through each other.
/// let corners = [[-1., 0., -1.], [1., 0., -1.], [0., 0., 1.], [0., -1., -1.], [0., 1., -1.], [0., 0., 1.]];
/// let bsp = Bsp::new(&Mesh::triangles(&corners, Indices::SOUP)?, BspOptions::new())?;
/// assert_eq!(bsp.pieces().len(), 3);
///
/// // Upload `bsp.pieces().positions()` once, and these for each frame.
/// let indices = bsp.indices(Viewer::At(Vec3::new(3.0, 4.0, 0.0)), Order::BackToFront);
/// assert_eq!(indices.len(), 9);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bsp {
    tree: Tree,
    pieces: Clipped,
}

impl Bsp {
    /// Builds the tree. Triangles that are not finite are dropped and [counted](Clipped::counts).
    ///
    /// # Errors
    /// [`Error::TooLarge`] past the budget, [`Error::BadIndex`], and [`Error::Unsupported`] for
    /// lines and points.
    pub fn new(mesh: &Mesh<'_>, options: BspOptions) -> Result<Self> {
        if mesh.primitive() != Primitive::Triangles {
            return Err(Error::Unsupported("a BSP tree is made of triangles".into()));
        }
        let budget = options
            .max_triangles
            .unwrap_or(mesh.len().saturating_mul(16).saturating_add(1 << 16));
        let (tree, pieces) = build(&mesh.0, budget.min(u32::MAX as usize))?;
        Ok(Self {
            tree,
            pieces: Clipped(pieces),
        })
    }

    /// The split mesh, with each piece's source and the means to interpolate its attributes.
    /// Splits leave T-junctions.
    pub fn pieces(&self) -> &Clipped {
        &self.pieces
    }

    /// An index buffer over the [pieces'](Self::pieces) vertices, ready to draw.
    pub fn indices(&self, viewer: Viewer, order: Order) -> Vec<u32> {
        let triangles = self.pieces.triangles();
        let corners = self
            .order(viewer, order)
            .into_iter()
            .map(|piece| triangles[piece as usize]);
        Vec::from_iter(corners).into_flattened()
    }

    /// The numbers of the [pieces](Self::pieces), in order.
    pub fn order(&self, viewer: Viewer, order: Order) -> Vec<u32> {
        // A direction is an eye that is infinitely far the other way.
        let eye = match viewer {
            Viewer::At(eye) => eye.as_dvec3().extend(1.0),
            Viewer::Looking(direction) => (-direction).as_dvec3().extend(0.0),
        };
        let Tree { nodes, triangles } = &self.tree;
        let mut ordered = Vec::with_capacity(triangles.len());
        // Nodes whose first side is being walked, each with its second.
        let (mut waiting, mut next) = (Vec::new(), Some(0));
        loop {
            while let Some(node) = next.map(|number| &nodes[number]) {
                let in_front = node.plane.dot(eye) > 0.0;
                let first = usize::from(in_front == (order == Order::FrontToBack));
                let child = |side: usize| Some(node.children[side]).filter(|&child| child != 0);
                waiting.push((node, child(1 - first)));
                next = child(first);
            }
            let Some((node, second)) = waiting.pop() else {
                return ordered;
            };
            ordered.extend(&triangles[node.triangles.clone()]);
            next = second;
        }
    }
}
