//! A geometry as WKT and GeoJSON have it, with a height and a measure at each position.

use geo_types::{
    Coord, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon,
    Point, Polygon,
};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer};

use crate::planar::rings_of;

/// A height and a measure, z and m. Each is NaN where there is none.
pub type Values = [f64; 2];

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Vec<Option<f64>>")]
pub struct Position {
    pub point: Coord,
    pub values: Values,
    /// Whether the file had a fifth number.
    pub had_more: bool,
}

impl Position {
    pub fn new(point: Coord, values: Values) -> Self {
        Self {
            point,
            values,
            had_more: false,
        }
    }

    pub fn flat(point: Coord) -> Self {
        Self::new(point, [f64::NAN; 2])
    }
}

impl TryFrom<Vec<Option<f64>>> for Position {
    type Error = &'static str;

    fn try_from(numbers: Vec<Option<f64>>) -> Result<Self, Self::Error> {
        let [Some(x), Some(y), ref rest @ ..] = numbers[..] else {
            return Err("a position needs an x and a y that are finite numbers");
        };
        Ok(Self {
            point: Coord { x, y },
            values: [0, 1].map(|index| rest.get(index).copied().flatten().unwrap_or(f64::NAN)),
            had_more: rest.len() > 2,
        })
    }
}

impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        let values = self
            .values
            .into_iter()
            .take_while(|value| value.is_finite());
        [self.point.x, self.point.y]
            .into_iter()
            .chain(values)
            .try_for_each(|number| list.serialize_element(&number))?;
        list.end()
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(tag = "type")]
pub enum Shape {
    Point {
        #[serde(deserialize_with = "position_or_empty")]
        coordinates: Option<Position>,
    },
    MultiPoint {
        coordinates: Vec<Position>,
    },
    LineString {
        coordinates: Vec<Position>,
    },
    MultiLineString {
        coordinates: Vec<Vec<Position>>,
    },
    Polygon {
        coordinates: Vec<Vec<Position>>,
    },
    MultiPolygon {
        coordinates: Vec<Vec<Vec<Position>>>,
    },
    GeometryCollection {
        geometries: Vec<Shape>,
    },
}

fn position_or_empty<'a, D: serde::Deserializer<'a>>(
    text: D,
) -> Result<Option<Position>, D::Error> {
    let numbers = Some(Vec::deserialize(text)?).filter(|numbers| !numbers.is_empty());
    numbers
        .map(Position::try_from)
        .transpose()
        .map_err(serde::de::Error::custom)
}

impl Shape {
    pub const NOTHING: Self = Self::GeometryCollection {
        geometries: Vec::new(),
    };

    pub fn flat(geometry: &Geometry) -> Self {
        Self::of(geometry, &mut |path| {
            path.iter().copied().map(Position::flat).collect()
        })
    }

    /// `lift` gives the positions of a ring, a line or a point.
    pub fn of(geometry: &Geometry, lift: &mut dyn FnMut(&[Coord]) -> Vec<Position>) -> Self {
        let mut rings = |polygon: &Polygon| {
            let rings = rings_of(polygon);
            Vec::from_iter(
                rings
                    .filter(|ring| !ring.0.is_empty())
                    .map(|ring| lift(&ring.0)),
            )
        };
        match geometry {
            Geometry::Polygon(one) => Self::Polygon {
                coordinates: rings(one),
            },
            Geometry::Rect(one) => Self::Polygon {
                coordinates: rings(&one.to_polygon()),
            },
            Geometry::Triangle(one) => Self::Polygon {
                coordinates: rings(&one.to_polygon()),
            },
            Geometry::MultiPolygon(many) => Self::MultiPolygon {
                coordinates: many.iter().map(rings).collect(),
            },
            Geometry::Point(one) => Self::Point {
                coordinates: lift(&[one.0]).pop(),
            },
            Geometry::MultiPoint(many) => Self::MultiPoint {
                coordinates: many.iter().flat_map(|one| lift(&[one.0])).collect(),
            },
            Geometry::Line(one) => Self::LineString {
                coordinates: lift(&[one.start, one.end]),
            },
            Geometry::LineString(one) => Self::LineString {
                coordinates: lift(&one.0),
            },
            Geometry::MultiLineString(many) => Self::MultiLineString {
                coordinates: many.iter().map(|one| lift(&one.0)).collect(),
            },
            Geometry::GeometryCollection(members) => Self::GeometryCollection {
                geometries: members
                    .iter()
                    .map(|member| Self::of(member, lift))
                    .collect(),
            },
        }
    }

    pub fn to_geometry(&self) -> Geometry {
        let line = |path: &Vec<Position>| {
            LineString::from_iter(path.iter().map(|position| position.point))
        };
        let polygon = |rings: &Vec<Vec<Position>>| {
            let mut rings = rings.iter().map(line);
            Polygon::new(
                rings.next().unwrap_or(LineString(Vec::new())),
                rings.collect(),
            )
        };
        match self {
            Self::Point {
                coordinates: Some(one),
            } => Point(one.point).into(),
            Self::Point { coordinates: None } => MultiPoint(Vec::new()).into(),
            Self::MultiPoint { coordinates } => MultiPoint(line(coordinates).into_points()).into(),
            Self::LineString { coordinates } => line(coordinates).into(),
            Self::MultiLineString { coordinates } => {
                MultiLineString(coordinates.iter().map(line).collect()).into()
            }
            Self::Polygon { coordinates } => polygon(coordinates).into(),
            Self::MultiPolygon { coordinates } => {
                MultiPolygon(coordinates.iter().map(polygon).collect()).into()
            }
            Self::GeometryCollection { geometries } => Geometry::GeometryCollection(
                GeometryCollection(geometries.iter().map(Self::to_geometry).collect()),
            ),
        }
    }

    /// Each ring, line and point.
    pub fn paths(&self) -> Vec<&[Position]> {
        match self {
            Self::Point { coordinates } => vec![coordinates.as_slice()],
            Self::MultiPoint { coordinates } => coordinates.chunks(1).collect(),
            Self::LineString { coordinates } => vec![coordinates],
            Self::MultiLineString { coordinates } | Self::Polygon { coordinates } => {
                coordinates.iter().map(Vec::as_slice).collect()
            }
            Self::MultiPolygon { coordinates } => {
                coordinates.iter().flatten().map(Vec::as_slice).collect()
            }
            Self::GeometryCollection { geometries } => {
                geometries.iter().flat_map(Self::paths).collect()
            }
        }
    }

    pub fn positions(&self) -> impl Iterator<Item = &Position> {
        self.paths().into_iter().flatten()
    }

    /// Whether any position has a z, and whether any has an m.
    pub fn has_values(&self) -> [bool; 2] {
        self.positions().fold([false; 2], |has, position| {
            [0, 1].map(|index| has[index] || !position.values[index].is_nan())
        })
    }

    /// Removes the members of collections that have no position.
    pub fn without_empty_members(mut self) -> Self {
        if let Self::GeometryCollection { geometries } = &mut self {
            let members = geometries
                .drain(..)
                .filter(|member| member.positions().next().is_some());
            *geometries = members.map(Self::without_empty_members).collect();
        }
        self
    }
}
