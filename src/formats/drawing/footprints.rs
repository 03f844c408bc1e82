//! A drawing's polygons as footprints.

use geo_types::{MultiPolygon, Polygon};
use glam::DVec3;
use kurbo::Affine;
use rayon::prelude::*;

use super::contents::{Drawing, areas, moved};
use super::feature::Members;
use crate::footprint::Footprint;
use crate::model::error::{Error, Failure};

impl Drawing {
    /// The union of its polygons and filled shapes, drawn out along a direction as [`Footprint::new`] describes.
    ///
    /// SVG's y runs down. So that a shape is not mirrored, y is taken up from the foot of its `viewBox`.
    ///
    /// # Errors
    ///
    /// If it has none, or as [`Footprint::new`].
    pub fn to_footprint(&self, along: impl Into<DVec3>) -> Result<Footprint, Error> {
        let footprint = self.footprint(self.all_areas("a footprint")?, along.into());
        footprint.map_err(|error| self.error(error.into()))
    }

    /// The same for each feature on its own. One that has no area has no footprint.
    ///
    /// # Errors
    ///
    /// As [`to_footprint`](Self::to_footprint), if none has any.
    pub fn to_footprints(&self, along: impl Into<DVec3>) -> Result<Vec<Option<Footprint>>, Error> {
        let along = along.into();
        let each = (&self.geometries, &self.features).into_par_iter();
        let each = each.map(
            |(geometry, feature)| match self.footprint(areas(geometry), along) {
                Ok(footprint) => Ok(Some(footprint)),
                Err(crate::Error::BadVolume(_)) => Ok(None),
                Err(error) => Err(self.error(Failure::from(error).within(&feature.place))),
            },
        );
        let all: Vec<_> = each
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_, _>>()?;
        if all.iter().all(Option::is_none) {
            self.to_footprint(along)?;
        }
        Ok(all)
    }

    /// A feature's property as text, if it has one of that name that is not null. A GeoJSON feature's `id` counts as
    /// one, and so do an SVG shape's `id` and its presentation attributes.
    pub fn property(&self, feature: usize, name: &str) -> Option<String> {
        let feature = self.features.get(feature)?;
        let all = feature.members.get("properties");
        let all = all.and_then(|all| serde_json::from_str::<Members>(all.get()).ok());
        let own = all.as_ref().and_then(|all| all.get(name));
        let Some(text) = own.or(feature.members.get(name).filter(|_| name == "id")) else {
            let attribute = feature.attributes.iter().find(|own| own.0 == name);
            return attribute.map(|own| own.1.clone());
        };
        // A number stays as it was written, however long it is.
        serde_json::from_str(text.get()).unwrap_or_else(|_| Some(text.get().into()))
    }

    fn footprint(&self, mut areas: Vec<Polygon>, along: DVec3) -> Result<Footprint, crate::Error> {
        if let Some(page) = &self.page {
            let upright = Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, page.view_box.max().y]);
            areas = areas.iter().map(|area| moved(area, upright)).collect();
        }
        Footprint::new(MultiPolygon(areas), along)
    }
}
