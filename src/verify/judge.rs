//! The checks on one source primitive and its pieces.

use glam::DVec4;

use super::candidate::{Attributes, Output};
use super::expected::{Planes, Scale, TOLERANCE, error_scale, tolerance};
use super::findings::Fault;
use super::frame::{Frame, Mass};
use crate::geometry::{Gauge, Keep, MeshData, Precision};

type Check = Result<(), Fault>;

fn require(holds: bool, otherwise: Fault) -> Check {
    holds.then_some(()).ok_or(otherwise)
}

pub(super) struct Judge<'a> {
    mesh: &'a MeshData<'a>,
    output: &'a Output<'a>,
    planes: Planes<'a>,
    keep: Keep,
}

/// A primitive of either mesh. A line or a point repeats its last corner.
#[derive(Clone, Copy)]
struct Shape {
    ids: [u32; 3],
    points: [DVec4; 3],
}

impl Shape {
    fn of(mesh: &MeshData<'_>, primitive: usize) -> Self {
        let ids = mesh.vertices(primitive);
        let points = ids.map(|id| mesh.point(id));
        Self { ids, points }
    }

    fn is_finite(&self) -> bool {
        self.points.iter().all(|point| point.is_finite())
    }
}

impl<'a> Judge<'a> {
    pub fn new(gauge: &'a Gauge<'a>, keep: Keep, output: &'a Output<'a>) -> Self {
        Self {
            mesh: gauge.mesh,
            output,
            planes: Planes::new(gauge, output.caps.is_some()),
            keep,
        }
    }

    pub fn examine(&self, source: usize, pieces: &[u32]) -> Check {
        let source = Shape::of(self.mesh, source);
        let pieces = pieces
            .iter()
            .map(|&piece| Shape::of(&self.output.mesh, piece as usize));
        if !source
            .ids
            .iter()
            .all(|&id| self.mesh.points.at(id).is_finite())
        {
            return require(pieces.len() == 0, Fault::Excess);
        }

        let size = Scale {
            error: tolerance(self.mesh.precision())
                * error_scale(source.points, self.mesh.points.dimension),
            vertices: source.ids,
        };

        match self.side(&source, size) {
            Some(side) if side == self.keep => self.check_whole(&source, pieces),
            Some(_) => require(pieces.len() == 0, Fault::Excess),
            // A point within rounding of a plane may go either way.
            None if self.mesh.corners() == 1 && pieces.len() == 0 => Ok(()),
            None if self.mesh.corners() == 1 => self.check_whole(&source, pieces),
            None => self.check_cut(&source, &Vec::from_iter(pieces), size),
        }
    }

    /// The side that a primitive is wholly on, beyond doubt.
    fn side(&self, source: &Shape, size: Scale) -> Option<Keep> {
        let mut inside = true;
        for (index, plane) in self.planes.vectors.iter().enumerate() {
            let (distances, doubt) = (
                source.points.map(|point| plane.dot(point)),
                self.planes.doubt(index, size),
            );
            if distances.iter().all(|&distance| distance < -doubt) {
                return Some(Keep::Outside);
            }
            inside &= distances.iter().all(|&distance| distance >= doubt);
        }
        inside.then_some(Keep::Inside)
    }

    fn check_whole(&self, source: &Shape, mut pieces: impl Iterator<Item = Shape>) -> Check {
        let piece = pieces.next().ok_or(Fault::Missing)?;
        require(pieces.next().is_none(), Fault::Excess)?;

        // A triangle may start at any of its corners.
        let turns = if self.mesh.corners() == 3 { 0..3 } else { 0..1 };
        let turned = |turn: usize| [0, 1, 2].map(|k| (k + turn) % 3);
        let mut orders = turns
            .map(turned)
            .filter(|order| order.map(|k| piece.points[k]) == source.points)
            .peekable();
        if orders.peek().is_none() {
            let same_corners = source
                .points
                .iter()
                .all(|point| piece.points.contains(point))
                && piece
                    .points
                    .iter()
                    .all(|point| source.points.contains(point));
            return Err(if same_corners {
                Fault::Flipped
            } else {
                Fault::Misplaced
            });
        }
        let Some(Attributes {
            before,
            after,
            width,
        }) = self.output.attributes
        else {
            return Ok(());
        };
        let bits = |values, id| bytemuck::cast_slice::<f32, u32>(row(values, id, width));
        let same = |order: [usize; 3]| {
            (0..3).all(|k| bits(before, source.ids[k]) == bits(after, piece.ids[order[k]]))
        };
        require(orders.any(same), Fault::Attribute)
    }

    fn check_cut(&self, source: &Shape, pieces: &[Shape], size: Scale) -> Check {
        let corners = self.mesh.corners();
        let (frame, vertices) = (Frame::new(source.points), &source.points[..corners]);
        // Each coordinate's error as a distance, in up to four dimensions.
        let error = 2.0 * size.error.x;
        // Moving each corner that far changes a length by twice as much, and an area by as much
        // times the perimeter.
        let slack = if corners == 2 {
            2.0 * error
        } else {
            // The reference rounds too, all around the source.
            let own =
                tolerance(Precision::Double) / tolerance(self.mesh.precision()) * frame.length();
            error * (self.kept_perimeter(source, size) + 3.0 * error + own)
        };

        let (mut sum, mut backwards) = (Mass::default(), 0.0);
        for piece in pieces {
            require(piece.is_finite(), Fault::Misplaced)?;
            require(
                piece
                    .points
                    .iter()
                    .all(|&point| frame.distance(point) <= error),
                Fault::Misplaced,
            )?;
            let mass = frame.mass(&piece.points[..corners]);
            require(
                self.is_on_kept_side(piece, size)
                    || self.keep == Keep::Outside && mass.size.abs() <= slack,
                Fault::Misplaced,
            )?;
            sum = sum + mass;
            backwards -= mass.size.min(0.0);
        }
        require(backwards <= slack, Fault::Flipped)?;

        let [least, most] = match self.keep {
            Keep::Inside => {
                [-1.0, 1.0].map(|sign| frame.mass(&self.planes.clip(vertices, size, sign)))
            }
            Keep::Outside => [1.0, -1.0].map(|sign| {
                frame.mass(vertices) + -frame.mass(&self.planes.clip(vertices, size, sign))
            }),
        };
        require(sum.size >= least.size - slack, Fault::Missing)?;
        require(sum.size <= most.size + slack, Fault::Excess)?;
        // The area can be right with one piece doubled and another lost. The centroid would then be off.
        let uncertain = most.size - least.size + 2.0 * slack;
        require(
            sum.moment.distance(least.moment) <= uncertain * (frame.length() + error),
            Fault::Misplaced,
        )?;

        match self.output.attributes {
            Some(attributes) => pieces.iter().try_for_each(|piece| {
                self.check_attributes(attributes, source, piece, &frame, error)
            }),
            None => Ok(()),
        }
    }

    /// The longest that the border of a triangle's kept side can be.
    fn kept_perimeter(&self, source: &Shape, size: Scale) -> f64 {
        let [a, b, c] = source.points;
        let around = |corners: &[DVec4]| -> f64 {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            sides.map(|(from, to)| from.distance(*to)).sum()
        };
        let inside = around(&self.planes.clip(&source.points, size, 1.0));
        if self.keep == Keep::Inside {
            return inside;
        }
        // The outside has both borders, but for the clipped edges, which are on neither. The way
        // around a clipped edge counts it twice.
        let edges =
            [[a, b], [b, c], [c, a]].map(|edge| around(&self.planes.clip(&edge, size, -1.0)));
        (around(&source.points) + inside - edges.iter().sum::<f64>()).max(0.0)
    }

    fn is_on_kept_side(&self, piece: &Shape, size: Scale) -> bool {
        let mut planes = self.planes.vectors.iter().enumerate();
        match self.keep {
            Keep::Inside => planes.all(|(index, plane)| {
                piece
                    .points
                    .iter()
                    .all(|&point| plane.dot(point) >= -self.planes.leeway(index, size))
            }),
            Keep::Outside => {
                let centre = piece.points.iter().sum::<DVec4>() / 3.0;
                planes.any(|(index, plane)| plane.dot(centre) <= self.planes.leeway(index, size))
            }
        }
    }

    fn check_attributes(
        &self,
        attributes: Attributes<'_>,
        source: &Shape,
        piece: &Shape,
        frame: &Frame,
        error: f64,
    ) -> Check {
        let Attributes {
            before,
            after,
            width,
        } = attributes;
        for column in 0..width {
            let values = source
                .ids
                .map(|id| f64::from(row(before, id, width)[column]));
            let rounding = TOLERANCE
                * values
                    .iter()
                    .fold(0.0, |most: f64, value| most.max(value.abs()));
            for (id, point) in piece.ids.into_iter().zip(piece.points) {
                let Some((expected, slope)) =
                    frame.interpolate(values, point, self.mesh.corners() == 2)
                else {
                    continue;
                };
                let found = f64::from(row(after, id, width)[column]);
                require(
                    (found - expected).abs() <= rounding + slope * error,
                    Fault::Attribute,
                )?;
            }
        }
        Ok(())
    }
}

fn row(values: &[f32], vertex: u32, width: usize) -> &[f32] {
    &values[vertex as usize * width..][..width]
}
