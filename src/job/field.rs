//! Regions that are told by a value at each vertex.

use glam::{DVec3, Vec3};

use super::source::{Key, Source};
use crate::error::{Error, Result};
use crate::geometry::{Blend, ClippedData, Draft, MeshData, Plane, bounded, shift};
use crate::values::check_count;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A [region](crate::Region) that is told by a value at each vertex, in the source's own coordinates.
///
/// It is worked out at the vertices alone, so its border is only as fine as the mesh. An infinite value counts as
/// ±10³⁷, and a primitive with a NaN is dropped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// Within a radius of a centre.
    Sphere(DVec3, f64),
    /// A solid cylinder: the centres of its two ends, and its radius. The ends are cut by planes, so they are exact.
    Cylinder([DVec3; 2], f64),
    /// Where a property of a model's vertices, or `x`, `y` or `z`, is at least this.
    AtLeast(String, f64),
    /// Where it is at most this.
    AtMost(String, f64),
    /// Where values of your own, one for each vertex, are zero or more.
    Values(Vec<f64>),
}

/// A limit on one of a source's properties.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub key: Key,
    pub limit: f64,
    /// 1 if what is above the limit is inside, and −1 if what is below is.
    pub sign: f64,
}

/// A value that is not negative inside, for each vertex.
pub(super) type Values<'a> = Box<dyn Fn(u32) -> f64 + Sync + 'a>;

impl Field {
    /// The part of it that planes can tell.
    pub(super) fn planes(&self) -> Result<Vec<Plane>> {
        Ok(match *self {
            Self::Cylinder([from, to], _) => {
                vec![
                    Plane::through(from, to - from)?,
                    Plane::through(to, from - to)?,
                ]
            }
            _ => Vec::new(),
        })
    }

    fn as_limit(&self) -> Option<(&str, f64, f64)> {
        match self {
            Self::AtLeast(name, limit) => Some((name, *limit, 1.0)),
            Self::AtMost(name, limit) => Some((name, *limit, -1.0)),
            _ => None,
        }
    }

    /// The name of the property that it is a limit on, if it is one.
    pub(crate) fn property(&self) -> Option<&str> {
        Some(self.as_limit().filter(|_| self.on_axis().is_none())?.0)
    }

    /// The axis, the limit and the sign, if it is a limit on a coordinate.
    fn on_axis(&self) -> Option<(usize, f64, f64)> {
        let (name, limit, sign) = self.as_limit()?;
        Some((AXES.iter().position(|&axis| axis == name)?, limit, sign))
    }

    /// If it is a limit on a property that the source has.
    pub(super) fn level(&self, source: &Source<'_>) -> Option<Level> {
        let ((_, limit, sign), all) = self.as_limit().zip(source.properties)?;
        let key = all.find(self.property()?)?;
        // A stored 0.1 must meet a limit of 0.1, though as doubles they differ.
        let limit = match all.is_single(key) {
            true => f64::from(bounded(limit) as f32),
            false => limit,
        };
        Some(Level { key, limit, sign })
    }

    /// For the vertices of the source, or of what earlier cuts have left of it.
    pub(super) fn values<'a>(
        &'a self,
        source: &'a Source<'_>,
        left: Option<&'a ClippedData>,
    ) -> Result<Values<'a>> {
        let vertices = Vertices { source, left };
        if let Some((axis, limit, sign)) = self.on_axis() {
            return Ok(vertices.by_position(move |point| sign * (point[axis] - limit)));
        } else if let Some((Level { key, limit, sign }, all)) =
            self.level(source).zip(source.properties)
        {
            return Ok(vertices.each(
                move |vertex| sign * (all.at(key, vertex) - limit),
                move |_, blend| sign * (all.mixed(key, blend) - limit),
            ));
        }
        Ok(match *self {
            Self::Sphere(centre, radius) => {
                vertices.by_position(move |point| radius - centre.distance(point))
            }
            Self::Cylinder([from, to], radius) => {
                let along = (to - from).normalize();
                vertices.by_position(move |point| radius - (point - from).cross(along).length())
            }
            Self::Values(ref values) => {
                check_count(values.len(), source.points.len)?;
                let at = |vertex: usize| bounded(values[vertex]);
                vertices.each(
                    move |vertex| at(vertex as usize),
                    move |_, blend| blend.linear(at),
                )
            }
            Self::AtLeast(ref name, _) | Self::AtMost(ref name, _) => {
                let own = source.properties.into_iter().flat_map(|all| all.names());
                return Err(Error::NoProperty {
                    name: name.clone(),
                    known: AXES.map(String::from).into_iter().chain(own).collect(),
                });
            }
        })
    }

    /// If it is a limit on a coordinate, moves the new vertices of its cut through `mesh` exactly onto that.
    pub(super) fn snap(&self, mesh: &MeshData<'_>, draft: &mut Draft) {
        let Some((axis, limit, _)) = self.on_axis() else {
            return;
        };
        let single = shift(DVec3::splat(limit + 0.0), mesh.origin())[axis];
        for stretch in &mut draft.stretches {
            stretch
                .vertices
                .iter_mut()
                .for_each(|vertex| vertex.position[axis] = single);
            stretch
                .doubles
                .iter_mut()
                .for_each(|position| position[axis] = limit + 0.0);
        }
    }
}

/// The vertices that a field is worked out at.
#[derive(Clone, Copy)]
struct Vertices<'a> {
    source: &'a Source<'a>,
    left: Option<&'a ClippedData>,
}

impl<'a> Vertices<'a> {
    /// `old` takes one of the source's vertices, and `new` the number and the blend of one that a cut made.
    fn each(
        self,
        old: impl Fn(u32) -> f64 + Sync + 'a,
        new: impl Fn(usize, &Blend) -> f64 + Sync + 'a,
    ) -> Values<'a> {
        let Some(left) = self.left else {
            return Box::new(old);
        };
        Box::new(move |vertex| match left.kept.get(vertex as usize) {
            Some(&original) => old(original),
            None => new(
                vertex as usize,
                &left.blends[vertex as usize - left.kept.len()],
            ),
        })
    }

    fn by_position(self, value: impl Fn(DVec3) -> f64 + Copy + Sync + 'a) -> Values<'a> {
        let Self { source, left } = self;
        let made = move |vertex: usize, blend: &Blend| {
            let left = left.expect("only a cut makes vertices");
            let single = left.positions.as_chunks().0[vertex];
            match (&left.doubles, &source.shifted) {
                (Some(doubles), _) => doubles.world[vertex].into(),
                (None, Some(shifted)) => shifted.widen(single, blend).into(),
                (None, None) => Vec3::from(single).as_dvec3(),
            }
        };
        self.each(
            move |vertex| value(source.position(vertex)),
            move |vertex, blend| value(made(vertex, blend)),
        )
    }
}
