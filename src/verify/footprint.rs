//! Judges each source's pieces in a cut by a footprint and some planes.

use glam::{DVec3, DVec4};

use super::candidate::Output;
use super::caps::{Bounded, Convex};
use super::expected::tolerance;
use super::findings::Fault;
use super::outline::{Outline, clip};
use super::shells::corners;
use crate::geometry::{Extent, Keep, MeshData, Primitive, Volume, distance_to_segment};

pub(super) struct Judge<'a> {
    mesh: &'a MeshData<'a>,
    volume: Convex,
    outline: &'a Outline<'a>,
    keep: Keep,
    output: &'a Output<'a>,
}

impl<'a> Judge<'a> {
    pub fn new(
        mesh: &'a MeshData<'a>,
        (volume, outline): (&Volume, &'a Outline<'a>),
        keep: Keep,
        output: &'a Output<'a>,
    ) -> Self {
        let planes = volume.planes().iter().map(|plane| plane.vector());
        let mut volume = Convex::of(planes, Extent::of(mesh), mesh.precision());
        // The floor under an open surface may be far from the mesh.
        let caps = output
            .caps
            .iter()
            .map(|caps| Extent::of(&caps.mesh).reach().max_element());
        let errors = caps.map(|reach| 2.0 * tolerance(mesh.precision()) * reach);
        volume.error = errors.fold(volume.error, f64::max);
        Self {
            mesh,
            volume,
            outline,
            keep,
            output,
        }
    }

    /// The pieces must lie on the source and on the kept side, face its way, and add up to the reference's
    /// area, length or count. That may be off by as much of the source as is within rounding of a wall.
    pub fn examine(&self, source: usize, pieces: &[u32]) -> Result<(), Fault> {
        let whole = corners(self.mesh, source);
        let pieces = pieces
            .iter()
            .map(|&piece| corners(&self.output.mesh, piece as usize));
        if self.mesh.is_finite(source) != Ok(true) {
            return (pieces.len() == 0).then_some(()).ok_or(Fault::Excess);
        }
        let reach = whole
            .iter()
            .map(|corner| corner.abs().max_element())
            .fold(0.0, f64::max);
        let error = tolerance(self.mesh.precision()) * reach;
        let [inner, outer] = [-error, error].map(|by| self.grown(by));
        let within = clip(&whole, &outer);
        let doubts = match within.is_empty() {
            true => Vec::new(),
            false => Vec::from_iter(self.outline.near(&within, error).map(|(_, part)| part)),
        };

        // An outside is also cut where one kind of wall runs on past the other.
        let is_met = || self.outline.near(&whole, error).next().is_some();
        let is_clear = doubts.is_empty() && (within.is_empty() || clip(&whole, &inner) == whole);
        if is_clear && (self.keep == Keep::Inside || !is_met()) {
            let is_inside = !within.is_empty() && self.contains(middle(&whole), error);
            return match (
                &Vec::from_iter(pieces)[..],
                is_inside == (self.keep == Keep::Inside),
            ) {
                ([], false) => Ok(()),
                ([only], true) if *only == whole => Ok(()),
                (_, false) => Err(Fault::Excess),
                ([], true) => Err(Fault::Missing),
                (_, true) => Err(Fault::Misplaced),
            };
        }

        let (mut found, mut slack) = (0.0, 0.0);
        for piece in pieces {
            self.check_piece(whole, piece, error)?;
            found += self.measure(&piece);
        }
        let [least, most] = [&inner, &outer].map(|planes| match clip(&whole, planes) {
            part if part.is_empty() => 0.0,
            part => (self.outline).inside(&part, error, |part| self.measure(part)),
        });
        for part in &doubts {
            slack += self.measure(part) + self.rounding(part, error);
        }
        slack += self.rounding(&whole, error);
        let inside = match self.keep {
            Keep::Inside => [found < least - slack, found > most + slack],
            Keep::Outside => {
                let inside = self.measure(&whole) - found;
                [inside > most + slack, inside < least - slack]
            }
        };
        match inside {
            [true, _] => Err(Fault::Missing),
            [_, true] => Err(Fault::Excess),
            _ => Ok(()),
        }
    }

    fn check_piece(
        &self,
        whole @ [a, b, c]: [DVec3; 3],
        piece: [DVec3; 3],
        error: f64,
    ) -> Result<(), Fault> {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let sides = [[a, b], [b, c], [c, a]];
        let is_on_source = |&point: &DVec3| {
            let is_beside =
                |&[from, to]: &[DVec3; 2]| normal.dot((to - from).cross(point - from)) > 0.0;
            sides
                .iter()
                .any(|&side| distance_to_segment(point, side) <= error)
                || sides.iter().all(is_beside) && normal.dot(point - a).abs() <= error
        };
        let (centre, [p, q, r]) = (middle(&piece), piece);
        let is_in = |by: f64| !clip(&[centre], &self.grown(by)).is_empty();
        let is_on_outline = || self.outline.near(&[centre], error).next().is_some();
        let is_on_side = match self.keep {
            Keep::Inside => is_in(error) && (self.contains(centre, error) || is_on_outline()),
            Keep::Outside => !is_in(-error) || !self.contains(centre, error) || is_on_outline(),
        };
        let forwards = match self.mesh.primitive {
            Primitive::Triangles => normal.dot((q - p).cross(r - p)) / 2.0,
            _ => (whole[1] - a).normalize_or_zero().dot(q - p),
        };
        match piece.iter().all(is_on_source) && is_on_side {
            false => Err(Fault::Misplaced),
            true if forwards < -self.rounding(&piece, error) => Err(Fault::Flipped),
            true => Ok(()),
        }
    }

    /// The planes, each moved outwards by a distance.
    fn grown(&self, by: f64) -> Vec<DVec4> {
        self.volume
            .planes
            .iter()
            .map(|&plane| plane + DVec4::W * by)
            .collect()
    }

    fn contains(&self, point: DVec3, error: f64) -> bool {
        (self.outline).inside(&[point], error, |part| part.len().min(1) as f64) > 0.5
    }

    /// The area, length or count of a part of a primitive.
    fn measure(&self, part: &[DVec3]) -> f64 {
        let area = |&[b, c]: &[DVec3; 2]| (b - part[0]).cross(c - part[0]);
        match self.mesh.primitive {
            Primitive::Triangles => part.array_windows().map(area).sum::<DVec3>().length() / 2.0,
            Primitive::Lines => perimeter(part) / 2.0,
            Primitive::Points => part.len().min(1) as f64,
        }
    }

    /// How much that can change if its corners move by `error`.
    fn rounding(&self, part: &[DVec3], error: f64) -> f64 {
        match self.mesh.primitive {
            Primitive::Triangles => error * (perimeter(part) + error),
            Primitive::Lines => 2.0 * error,
            Primitive::Points => 0.0,
        }
    }
}

impl Bounded for Judge<'_> {
    fn error(&self) -> f64 {
        self.volume.error
    }

    fn walls_with(&self, corners: [DVec3; 3]) -> Vec<DVec3> {
        let (error, centre) = (self.error(), middle(&corners));
        let is_near = |&point: &DVec3| {
            self.contains(point, error) || self.outline.near(&[point], error).next().is_some()
        };
        let mut walls = self.volume.walls_with(corners);
        if !walls.is_empty() && !corners.iter().chain([&centre]).all(is_near) {
            walls.clear();
        }
        if corners.iter().all(|&corner| self.volume.holds(corner)) {
            let has_all = |part: &[DVec3]| {
                let has = |corner: &DVec3| part.iter().any(|own| own.distance(*corner) <= error);
                corners.iter().all(has)
            };
            let near = self.outline.near(&corners, error);
            walls.extend(
                near.filter(|(_, part)| has_all(part))
                    .map(|(inwards, _)| inwards),
            );
        }
        walls
    }

    /// A little way in from the middle of a cap that is not a sliver.
    fn inner_point(&self) -> Option<DVec3> {
        let (caps, error) = (&self.output.caps.as_ref()?.mesh, self.error());
        (0..caps.len()).find_map(|triangle| {
            let corners = corners(caps, triangle);
            let step = Some(self.measure(&corners) / perimeter(&corners) / 8.0);
            let step = step.filter(|&step| step > 1e3 * error)?;
            // Uneven weights keep it out of the planes of the mesh's faces.
            let [a, b, c] = corners;
            let point = a
                + 0.3137 * (b - a)
                + 0.3571 * (c - a)
                + step * *self.walls_with(corners).first()?;
            let is_clear = self.outline.near(&[point], step / 2.0).next().is_none()
                && !clip(&[point], &self.grown(-step / 2.0)).is_empty();
            (is_clear && self.contains(point, error)).then_some(point)
        })
    }
}

fn middle(&[a, b, c]: &[DVec3; 3]) -> DVec3 {
    a + ((b - a) + (c - a)) / 3.0
}

fn perimeter(corners: &[DVec3]) -> f64 {
    let following = corners.iter().cycle().skip(1);
    corners
        .iter()
        .zip(following)
        .map(|(from, to)| from.distance(*to))
        .sum()
}
