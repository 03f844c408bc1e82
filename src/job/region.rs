//! What a job cuts by.

use super::field::{Field, Level};
use super::source::Source;
use crate::error::Result;
use crate::geometry::{Plane, Volume};

/// What some planes and some fields all keep, in the source's own coordinates. A [`Plane`], a [`Volume`] and a
/// [`Field`] each convert into one. The default has neither, and keeps everything.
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
    pub(super) fields: Vec<Field>,
}

impl Region {
    /// What both keep. The planes of `other` are numbered after these.
    pub fn and(mut self, other: impl Into<Self>) -> Self {
        let mut other = other.into();
        self.planes.append(&mut other.planes);
        self.fields.append(&mut other.fields);
        self
    }

    /// Its limits on the source's properties.
    pub(super) fn levels(&self, source: &Source<'_>) -> Vec<Level> {
        let levels = self.fields.iter().filter_map(|field| field.level(source));
        levels.collect()
    }

    /// The part of it that planes can tell.
    pub(super) fn volume(&self) -> Result<Volume> {
        let mut planes = self.planes.clone();
        for field in &self.fields {
            planes.extend(field.planes()?);
        }
        Volume::new(planes)
    }
}

impl From<Plane> for Region {
    fn from(plane: Plane) -> Self {
        Self {
            planes: vec![plane],
            fields: Vec::new(),
        }
    }
}

impl From<&Volume> for Region {
    fn from(volume: &Volume) -> Self {
        Self {
            planes: volume.planes().into(),
            fields: Vec::new(),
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
            planes: Vec::new(),
            fields: vec![field],
        }
    }
}
