//! Two jobs on a model that have calls of their own.

use super::data::Model;
use super::error::Error;
use crate::clipper::Clipper;
use crate::geometry::{Counts, Keep, Primitive, Volume};
use crate::job::{CapMaterial, Field, Job, Part, Region};
use crate::solid::Grid;

/// Both sides of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Halves {
    /// What the volume and all the fields keep.
    pub inside: Model,
    /// The rest.
    pub outside: Model,
    /// For each kind and each of its primitives, whether it has anything outside, and anything inside.
    sides: [Vec<[bool; 2]>; 3],
}

impl Halves {
    /// What became of one kind of primitive, for one side.
    pub fn counts(&self, primitive: Primitive, keep: Keep) -> Counts {
        let sides = &self.sides[primitive as usize];
        let count = |wanted: [bool; 2]| sides.iter().filter(|&&own| own == wanted).count() as u64;
        Counts::of(
            sides.len() as u64,
            count([keep == Keep::Outside, keep == Keep::Inside]),
            count([true; 2]),
            count([false; 2]),
        )
    }
}

/// One cell's part of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelTile {
    /// The cell's numbers in its grid.
    pub cell: [i64; 3],
    /// In the same coordinates as the whole.
    pub model: Model,
    /// Whether one of its outlines was too open to cap.
    pub may_be_open: bool,
    /// How many primitives of the whole model are in no tile, for a position that is not finite. It counts the
    /// kinds that this tile has.
    pub dropped: u64,
}

impl Model {
    /// Splits the model by a volume and any number of fields, all in the file's coordinates, with its
    /// attributes, groups and materials. The two sides meet bit for bit. There are no caps.
    ///
    /// It is a shorthand for a [`Job`] that has its [rest](Job::with_rest).
    ///
    /// ```
    /// use outcode::formats::{Field, Model};
    /// use outcode::{Clipper, Volume, glam::DVec3, samples};
    ///
    /// let terrain = samples::terrain(64);
    /// let model = Model::from_triangles(terrain.positions, terrain.triangles)?;
    /// let halves = model.split(&Clipper::cpu(), &Volume::new([])?, &[Field::Sphere(DVec3::ZERO, 1.0)])?;
    /// assert!(halves.inside.bounds().is_some_and(|[_, high]| high.x <= 1.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a field names no property or is not a region, or as [`Clipper::split`].
    pub fn split(
        &self,
        clipper: &Clipper,
        volume: &Volume,
        fields: &[Field],
    ) -> Result<Halves, Error> {
        let region = fields
            .iter()
            .cloned()
            .fold(Region::from(volume), Region::and);
        let parts = clipper.run(&self.source(), &Job::new(region).with_rest());
        let parts = parts
            .collect::<Result<Vec<_>, _>>()
            .map_err(Error::of_clip)?;
        let mut sides = <[Vec<[bool; 2]>; 3]>::default();
        for (part, is_inside) in parts.iter().zip([1, 0]) {
            for surface in part.surfaces() {
                let sides = &mut sides[surface.primitive() as usize];
                sides.resize(self.count(surface.primitive()), [false; 2]);
                for &source in surface.sources() {
                    sides[source as usize][is_inside] = true;
                }
            }
        }
        let mut models = parts.into_iter().map(|part| self.apply(part));
        let mut next = || models.next().transpose().map(Option::unwrap_or_default);
        Ok(Halves {
            inside: next()?,
            outside: next()?,
            sides,
        })
    }

    /// Dices the model's triangles, lines and points, as [`Clipper::tiles`] does. The grid is in the file's
    /// coordinates. Given a material for caps, each tile's triangles are closed.
    ///
    /// It is a shorthand for [`Job::tiles`].
    ///
    /// # Errors
    /// As [`Clipper::solid_tiles`].
    pub fn tiles<'a>(
        &'a self,
        clipper: &'a Clipper,
        grid: &Grid,
        caps: Option<CapMaterial>,
    ) -> impl Iterator<Item = Result<ModelTile, Error>> + use<'a> {
        let job = caps
            .into_iter()
            .fold(Job::tiles(grid.clone()), Job::capped_with);
        let tile = |part: Part| {
            Ok(ModelTile {
                cell: part.cell(),
                may_be_open: part.unclosed() > 0,
                dropped: part.dropped(),
                model: self.apply(part)?,
            })
        };
        let parts = clipper.run(&self.source(), &job);
        parts.map(move |part| tile(part.map_err(Error::of_clip)?))
    }
}
