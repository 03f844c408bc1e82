//! What is to be checked.

use crate::error::{Error, Result};
use crate::geometry::{Clipped, IndexData, Mesh, MeshData, OwnedDoubles, PositionData, Primitive};

/// A result to check: a mesh, and the source of each of its primitives, in any order.
#[derive(Clone, Debug)]
#[must_use]
pub struct Candidate<'a, const D: usize = 3>(pub(super) Output<'a>);

#[derive(Clone, Debug)]
pub(super) struct Output<'a> {
    pub mesh: MeshData<'a>,
    pub sources: &'a [u32],
    pub attributes: Option<Attributes<'a>>,
    pub caps: Option<CapData<'a>>,
}

#[derive(Clone, Debug)]
pub(super) struct CapData<'a> {
    pub mesh: MeshData<'a>,
    pub sources: &'a [u32],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Attributes<'a> {
    pub before: &'a [f32],
    pub after: &'a [f32],
    pub width: usize,
}

impl<'a, const D: usize> Candidate<'a, D> {
    /// A result from anywhere, such as a kernel of your own.
    pub fn new(mesh: Mesh<'a, D>, sources: &'a [u32]) -> Self {
        Self(Output {
            mesh: mesh.0,
            sources,
            attributes: None,
            caps: None,
        })
    }

    /// Also checks attributes: `width` floats for each vertex of the input, and of the result.
    pub fn with_attributes(mut self, before: &'a [f32], after: &'a [f32], width: usize) -> Self {
        self.0.attributes = Some(Attributes {
            before,
            after,
            width,
        });
        self
    }
}

impl<'a> Candidate<'a> {
    /// A result in the precision that it was cut in.
    pub(crate) fn exactly(clipped: &'a Clipped) -> Self {
        Self::new(Mesh(clipped.0.mesh()), clipped.sources())
    }

    pub(crate) fn with_doubles_of_caps(mut self, doubles: Option<&'a OwnedDoubles>) -> Self {
        if let Some(caps) = &mut self.0.caps {
            caps.mesh.doubles = doubles.map(OwnedDoubles::borrowed);
        }
        self
    }

    /// Checks it as a capped solid, whose caps are these triangles. Each has a source too, by which a
    /// fault in it is named.
    ///
    /// Caps must lie on the volume's walls and face out of the solid. If the input is closed, they must
    /// close the result around just what the input has on that side.
    pub fn with_caps(
        mut self,
        positions: &'a [[f32; 3]],
        triangles: &'a [[u32; 3]],
        sources: &'a [u32],
    ) -> Self {
        let points = PositionData::tight(positions.as_flattened(), 3);
        let mesh = MeshData::new(
            Primitive::Triangles,
            points,
            IndexData::U32(triangles.as_flattened()),
        );
        self.0.caps = Some(CapData { mesh, sources });
        self
    }
}

impl<'a, const D: usize> From<&'a Clipped<D>> for Candidate<'a, D> {
    fn from(clipped: &'a Clipped<D>) -> Self {
        Self::new(clipped.as_mesh(), clipped.sources())
    }
}

pub(super) fn check_fit(mesh: &MeshData<'_>, output: &Output<'_>) -> Result<()> {
    for mesh in [mesh, &output.mesh]
        .into_iter()
        .chain(output.caps.iter().map(|caps| &caps.mesh))
    {
        (0..mesh.len()).try_for_each(|primitive| mesh.checked_vertices(primitive).map(drop))?;
    }
    let attributes_fit = |attributes: Attributes<'_>| {
        let floats = |mesh: &MeshData<'_>| mesh.points.len.checked_mul(attributes.width);
        floats(mesh) == Some(attributes.before.len())
            && floats(&output.mesh) == Some(attributes.after.len())
    };
    let cause = if mesh.primitive != output.mesh.primitive {
        "is made of another primitive"
    } else if output.sources.len() != output.mesh.len() {
        "does not have one source for each primitive"
    } else if output
        .sources
        .iter()
        .any(|&source| source as usize >= mesh.len())
    {
        "names a source that the input does not have"
    } else if output
        .caps
        .as_ref()
        .is_some_and(|caps| caps.sources.len() != caps.mesh.len())
    {
        "does not have one source for each triangle of its caps"
    } else if output.caps.is_some() && mesh.primitive != Primitive::Triangles {
        "has caps, and is not made of triangles"
    } else if !output.attributes.is_none_or(attributes_fit) {
        "has attributes that do not fit the vertices"
    } else {
        return Ok(());
    };
    Err(Error::BadLayout(format!("the candidate {cause}")))
}
