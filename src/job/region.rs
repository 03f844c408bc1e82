//! What a job cuts by.

use glam::{DVec2, DVec3};

use super::field::{Field, Level};
use super::source::Source;
use crate::error::{Error, Result};
use crate::footprint::Footprint;
use crate::geometry::{Plane, Volume};

/// What some planes, footprints and fields all keep, in the source's own coordinates. A [`Plane`], a [`Volume`], a
/// [`Footprint`] and a [`Field`] each convert into one. The default has none, and keeps everything.
///
/// ```
/// use outcode::{Field, Region, Volume};
///
/// let site = Volume::from_box([0.0; 3], [500.0; 3])?;
/// let bright_on_site = Region::from(site).and(Field::AtLeast("intensity".into(), 200.0));
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Region {
    planes: Vec<Plane>,
    pub(super) footprints: Vec<Footprint>,
    pub(super) fields: Vec<Field>,
}

impl Region {
    /// What both keep. The planes of `other` are numbered after these, and footprints after all planes.
    pub fn and(mut self, other: impl Into<Self>) -> Self {
        let mut other = other.into();
        self.planes.append(&mut other.planes);
        self.footprints.append(&mut other.footprints);
        self.fields.append(&mut other.fields);
        self
    }

    /// Its limits on the source's properties.
    pub(super) fn levels(&self, source: &Source<'_>) -> Vec<Level> {
        let levels = self.fields.iter().filter_map(|field| field.level(source));
        levels.collect()
    }

    /// What to tell a user if nothing is in it, and it has a footprint. `bounds` are the source's.
    pub(super) fn why_empty(regions: &[Self], bounds: Option<[DVec3; 2]>) -> Option<String> {
        let mut footprints = regions
            .iter()
            .flat_map(|region| &region.footprints)
            .peekable();
        let view = footprints.peek()?.view();
        let all = footprints
            .filter(|other| other.view() == view)
            .map(Footprint::bounds);
        let own = all.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        let model = view.flat_box(bounds?);
        // Otherwise it may be a plane or a field that leaves nothing.
        let is_alone = |region: &Self| {
            region.planes.is_empty() && region.fields.is_empty() && region.footprints.len() == 1
        };
        let is_apart = (own[1].cmplt(model[0]) | model[1].cmplt(own[0])).any();
        let span =
            |[low, high]: [DVec2; 2]| format!("{},{} to {},{}", low.x, low.y, high.x, high.y);
        (is_apart || regions.iter().all(is_alone)).then(|| format!(
            "nothing is in the footprint, which spans {}. Seen the same way, the model spans {}. Are both in one reference system?",
            span(own),
            span(model),
        ))
    }

    /// The part of it that planes can tell.
    pub(super) fn volume(&self) -> Result<Volume> {
        let mut planes = self.planes.clone();
        for field in &self.fields {
            planes.extend(field.planes()?);
        }
        // Caps number the footprints as they do the planes.
        if self.footprints.len() > Volume::MAX_PLANES {
            let cause = format!(
                "one region has {} footprints, and 32 is the most",
                self.footprints.len()
            );
            return Err(Error::TooLarge(cause));
        }
        Volume::new(planes)
    }
}

impl From<Plane> for Region {
    fn from(plane: Plane) -> Self {
        Self {
            planes: vec![plane],
            ..Self::default()
        }
    }
}

impl From<&Volume> for Region {
    fn from(volume: &Volume) -> Self {
        Self {
            planes: volume.planes().into(),
            ..Self::default()
        }
    }
}

impl From<Volume> for Region {
    fn from(volume: Volume) -> Self {
        Self::from(&volume)
    }
}

impl From<Field> for Region {
    fn from(field: Field) -> Self {
        Self {
            fields: vec![field],
            ..Self::default()
        }
    }
}

impl From<Footprint> for Region {
    fn from(footprint: Footprint) -> Self {
        Self {
            footprints: vec![footprint],
            ..Self::default()
        }
    }
}
