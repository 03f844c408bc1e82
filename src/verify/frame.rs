//! Flat coordinates on one source primitive, in which its pieces are measured.

use glam::{DVec2, DVec3, DVec4};

use crate::geometry::distance_to_segment;

/// An orthonormal frame whose x axis runs along the primitive's longest edge.
pub(super) struct Frame {
    origin: DVec4,
    axes: [DVec4; 2],
    /// The primitive's own vertices. A triangle's run anticlockwise.
    vertices: [DVec2; 3],
    /// Which vertex is at the origin.
    first: usize,
}

/// An area or a length, with its sign, and its first moment.
#[derive(Clone, Copy, Default)]
pub(super) struct Mass {
    pub size: f64,
    pub moment: DVec2,
}

impl std::ops::Add for Mass {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            size: self.size + other.size,
            moment: self.moment + other.moment,
        }
    }
}

impl std::ops::Neg for Mass {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            size: -self.size,
            moment: -self.moment,
        }
    }
}

impl Frame {
    /// The frame of a triangle, or of a line given as `[start, end, end]`, which runs along +x.
    pub fn new(vertices: [DVec4; 3]) -> Self {
        let length = |k: usize| vertices[k].distance_squared(vertices[(k + 1) % 3]);
        let first = (1..3).fold(0, |best, k| if length(k) > length(best) { k } else { best });
        let origin = vertices[first];
        let along = (vertices[(first + 1) % 3] - origin).normalize_or_zero();
        let towards_apex = vertices[(first + 2) % 3] - origin;
        // Twice, since the first leaves a thin triangle's rounding along its base.
        let across = towards_apex
            .reject_from_normalized(along)
            .reject_from_normalized(along);
        // What is left of a collinear apex is rounding, and points anywhere.
        let flat = across.length() <= 8.0 * f64::EPSILON * towards_apex.length();
        let mut frame = Self {
            origin,
            axes: [
                along,
                if flat {
                    DVec4::ZERO
                } else {
                    across.normalize()
                },
            ],
            vertices: [DVec2::ZERO; 3],
            first,
        };
        frame.vertices = [0, 1, 2].map(|k| frame.flatten(vertices[(first + k) % 3]));
        frame
    }

    fn flatten(&self, point: DVec4) -> DVec2 {
        self.axes.map(|axis| axis.dot(point - self.origin)).into()
    }

    pub fn length(&self) -> f64 {
        self.vertices[1].x
    }

    pub fn height(&self) -> f64 {
        self.vertices[2].y
    }

    /// The mass of a segment (two points) or of a polygon (more).
    pub fn mass(&self, points: &[DVec4]) -> Mass {
        let flat = |k: usize| self.flatten(points[k]);
        let weighted = |size: f64, centre: DVec2| Mass {
            size,
            moment: size * centre,
        };
        if points.len() == 2 {
            return weighted(flat(1).x - flat(0).x, flat(0).midpoint(flat(1)));
        }
        let triangle = |k| {
            let [a, b, c] = [flat(0), flat(k - 1), flat(k)];
            weighted((b - a).perp_dot(c - a) / 2.0, (a + b + c) / 3.0)
        };
        (2..points.len())
            .map(triangle)
            .fold(Mass::default(), |sum, mass| sum + mass)
    }

    /// How far a point is from the primitive.
    pub fn distance(&self, point: DVec4) -> f64 {
        let flat = self.flatten(point);
        let lifted = self.origin + flat.x * self.axes[0] + flat.y * self.axes[1];
        let sides = [0, 1, 2].map(|k| {
            (
                self.vertices[k],
                self.vertices[(k + 1) % 3] - self.vertices[k],
            )
        });
        let within = sides
            .iter()
            .all(|&(start, side)| side.perp_dot(flat - start) > 0.0);
        let to_side = |(start, side): (DVec2, DVec2)| {
            distance_to_segment(
                flat.extend(0.0),
                [start, start + side].map(|end| end.extend(0.0)),
            )
        };
        let sideways = if within {
            0.0
        } else {
            DVec3::from(sides.map(to_side)).min_element()
        };
        point.distance(lifted).hypot(sideways)
    }

    /// The value at `point` of the linear function with these values at the vertices, and its slope.
    /// A triangle with no area, or a line with no length, may have no such function.
    pub fn interpolate(&self, values: [f64; 3], point: DVec4, is_line: bool) -> Option<(f64, f64)> {
        let [origin, end, apex] = [0, 1, 2].map(|k| values[(self.first + k) % 3]);
        let along = (end - origin) / self.length();
        let across = if is_line {
            0.0
        } else {
            (apex - origin - along * self.vertices[2].x) / self.height()
        };
        let gradient = DVec2::new(along, across);
        gradient.is_finite().then(|| {
            (
                origin + gradient.dot(self.flatten(point)),
                gradient.length(),
            )
        })
    }
}
