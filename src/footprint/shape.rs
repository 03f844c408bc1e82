//! A footprint as a value.

use std::fmt;
use std::sync::{Arc, OnceLock};

use geo_types::MultiPolygon;
use glam::{DVec2, DVec3};

use crate::error::{Error, Result};
use crate::geometry::{Precision, View, direction};
use crate::planar::{Plan, mended, share_corners};

/// Any polygons, with holes and islands, drawn out without end along a direction. Its border is inside.
///
/// It converts into a [`Region`](crate::Region), so a [`Job`](crate::Job) cuts by it as by a plane. Clones share
/// their corners.
///
/// ```
/// use outcode::planar::geo_types::polygon;
/// use outcode::{Clipper, Footprint, Job, glam::DVec3, samples};
///
/// let notched = polygon![(x: 0., y: 0.), (x: 2., y: -2.), (x: 1., y: 0.), (x: 2., y: 2.)];
/// let job = Job::new(Footprint::new(notched, DVec3::Z)?).with_rest().capped();
/// let torus = samples::torus(48, 24);
/// let source = torus.mesh().into();
/// for part in Clipper::cpu().run(&source, &job) {
///     assert!(job.verify(&source, &part?)?[0].passed());
/// }
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone)]
pub struct Footprint(Arc<Shape>);

struct Shape {
    polygons: MultiPolygon,
    view: View,
    /// With its corners as singles, and as they are. Each is made when a cut first needs it.
    plans: [OnceLock<Plan>; 2],
}

impl Footprint {
    /// The polygons are in the source's coordinates, as seen from far along the direction `along`:
    ///
    /// | `along` | their x | their y |
    /// | --- | --- | --- |
    /// | z | x | y |
    /// | x | y | z |
    /// | y | −x | z |
    /// | any other | to the right | towards y if `along` is nearest to the z axis, and otherwise towards z |
    ///
    /// They may wind either way. One that crosses itself follows the even-odd rule, and those that overlap are united.
    /// For another rule, [`fill`](crate::planar::fill) them first.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if they have no area, or `along` is no direction; [`Error::BadCoordinate`]; and
    /// [`Error::TooLarge`] past 2²⁷ corners.
    pub fn new(polygons: impl Into<MultiPolygon>, along: impl Into<DVec3>) -> Result<Self> {
        let along = along.into();
        let along = direction(along).ok_or_else(|| {
            Error::BadVolume(format!("a footprint cannot be drawn out along {along}"))
        })?;
        let footprint = Self::of(mended(&polygons.into())?, View::along(along));
        match footprint.corners().count() {
            0 => Err(Error::BadVolume("the footprint has no area".into())),
            count if count > Plan::MOST_EDGES / 2 => {
                Err(Error::TooLarge(format!("a footprint of {count} corners")))
            }
            _ => Ok(footprint),
        }
    }

    fn of(polygons: MultiPolygon, view: View) -> Self {
        let plans = Default::default();
        Self(Arc::new(Shape {
            polygons,
            view,
            plans,
        }))
    }

    /// What it covers, as valid polygons whose shells run anticlockwise.
    pub fn polygons(&self) -> &MultiPolygon {
        &self.0.polygons
    }

    /// The unit vector that it is drawn out along.
    pub fn along(&self) -> DVec3 {
        self.0.view.along
    }

    fn corners(&self) -> impl Iterator<Item = DVec2> {
        let rings = (self.polygons().iter())
            .flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
        rings.flatten().map(|corner| corner.x_y().into())
    }

    /// The low and high corners of the box around its polygons.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        let widen = |[low, high]: [DVec2; 2], corner| [low.min(corner), high.max(corner)];
        self.corners().fold([DVec2::MAX, DVec2::MIN], widen)
    }

    pub(crate) fn view(&self) -> View {
        self.0.view
    }

    /// Along an axis, its corners are rounded as a mesh's are, so that both meet where they were written alike.
    pub(crate) fn plan(&self, mesh: Precision) -> Result<&Plan> {
        let (precision, plan) = match mesh {
            Precision::Single if self.0.view.is_aligned() => (mesh, &self.0.plans[0]),
            _ => (Precision::Double, &self.0.plans[1]),
        };
        // Not within `get_or_init`, where a thread that steals such a task would wait for itself.
        match plan.get() {
            Some(plan) => Ok(plan),
            None => Plan::new(self.polygons(), precision).map(|made| plan.get_or_init(|| made)),
        }
    }

    /// Gives those that share a border the same corners along it, so that what they cut meets.
    pub(crate) fn fit_together(mut all: Vec<&mut Self>) {
        while let Some(view) = all.first().map(|first| first.view()) {
            let alike = Vec::from_iter(all.extract_if(.., |other| other.view() == view));
            let grown = share_corners(&Vec::from_iter(alike.iter().map(|own| own.polygons())));
            for (footprint, polygons) in alike.into_iter().zip(grown) {
                if let Some(polygons) = polygons {
                    *footprint = Self::of(polygons, view);
                }
            }
        }
    }
}

impl PartialEq for Footprint {
    fn eq(&self, other: &Self) -> bool {
        self.view() == other.view() && self.polygons() == other.polygons()
    }
}

impl fmt::Debug for Footprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([low, high], along) = (self.bounds(), self.along());
        write!(formatter, "a footprint from {low} to {high}, along {along}")
    }
}
