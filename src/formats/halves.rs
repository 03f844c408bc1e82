//! Splits a model by a volume and by fields together.
//!
//! Each cut goes through both sides of the ones before it. If it left their outside alone, that would meet
//! the new pieces in T-junctions.

use glam::DMat4;

use super::error::Error;
use super::field::Field;
use super::model::{KINDS, Model};
use crate::Clipper;
use crate::geometry::{CLUSTER, Clipped, Counts, Draft, Keep, Primitive, Stretch, Volume};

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

/// For each kind and each of its primitives: the original's that it is a part of, and whether it is inside so far.
type Fates = [Vec<(u32, bool)>; 3];

impl Model {
    /// Splits the model by a volume and any number of fields, all in the file's coordinates, with its
    /// attributes, groups and materials. The two sides meet bit for bit. There are no caps.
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
        let planes = fields.iter().try_fold(volume.clone(), |all, field| {
            all.intersection(&field.volume()?)
        });
        let volume = planes
            .and_then(|volume| volume.pulled_back(DMat4::from_translation(self.origin())))
            .map_err(Error::of_clip)?;

        let (mut fates, mut sides) = (Fates::default(), <[Vec<[bool; 2]>; 3]>::default());
        for kind in KINDS {
            fates[kind as usize] = (0..self.count(kind) as u32)
                .map(|primitive| (primitive, true))
                .collect();
            sides[kind as usize] = vec![[false; 2]; self.count(kind)];
        }
        let mut model =
            self.cut_through(&mut fates, |kind| clipper.split(&self.mesh(kind), &volume))?;
        for field in fields {
            let values = field.values(&model)?;
            model = model.cut_through(&mut fates, |kind| {
                clipper.split_by_values(&model.mesh(kind), &values)
            })?;
        }

        for (sides, fates) in sides.iter_mut().zip(&fates) {
            for &(source, is_inside) in fates {
                sides[source as usize][usize::from(is_inside)] = true;
            }
        }
        Ok(Halves {
            inside: model.side(clipper, &fates, true)?,
            outside: model.side(clipper, &fates, false)?,
            sides,
        })
    }

    /// One model of both sides of a cut.
    fn cut_through(
        &self,
        fates: &mut Fates,
        split: impl Fn(Primitive) -> Result<(Clipped, Clipped), crate::Error>,
    ) -> Result<Self, Error> {
        let mut parts = Vec::new();
        for kind in KINDS.into_iter().filter(|&kind| self.count(kind) > 0) {
            let ((inside, outside), old) = (
                split(kind).map_err(Error::of_clip)?,
                &mut fates[kind as usize],
            );
            let kept = inside.sources().iter().map(|&source| old[source as usize]);
            *old = kept
                .chain(
                    outside
                        .sources()
                        .iter()
                        .map(|&source| (old[source as usize].0, false)),
                )
                .collect();
            parts.extend([inside, outside]);
        }
        self.with_clipped(&parts)
    }

    fn side(&self, clipper: &Clipper, fates: &Fates, inside: bool) -> Result<Self, Error> {
        let mut parts = KINDS.map(|_| Clipped::default());
        for (kind, part) in KINDS.into_iter().zip(&mut parts) {
            let mut stretch = Stretch::default();
            for primitive in (0..self.count(kind))
                .filter(|&primitive| fates[kind as usize][primitive].1 == inside)
            {
                stretch.keep_whole((primitive / CLUSTER) as u32, 1 << (primitive % CLUSTER));
            }
            let draft = Draft {
                stretches: vec![stretch],
                ..Draft::default()
            };
            clipper
                .0
                .assemble(&self.mesh(kind).0, &draft, &mut part.0)
                .map_err(Error::of_clip)?;
        }
        self.with_clipped(&parts)
    }
}
