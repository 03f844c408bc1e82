//! GeoJSON (RFC 7946). All but the geometry is passed on as the text that it was, so that no long
//! number is rounded and no member is lost.

use std::io::{self, Write};

use geo_types::{
    Coord, Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon,
    Point, Polygon,
};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::feature::{Feature, Members};
use super::geometry::{is_empty, simplest};
use super::{Drawing, FLATTENED};
use crate::formats::error::{Failure, Result, Warnings};

type Position = Vec<f64>;

#[derive(Deserialize)]
#[serde(tag = "type")]
enum Shape {
    Point {
        coordinates: Position,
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

pub fn read(text: &str, warnings: &mut Warnings) -> Result<Drawing> {
    let mut top: Members =
        parse(text).map_err(|failure| failure.within("this is not a GeoJSON object"))?;
    let mut drawing = Drawing::default();
    match take::<String>(&mut top, "type")?.as_str() {
        "FeatureCollection" => {
            for (members, number) in take::<Vec<Members>>(&mut top, "features")?
                .into_iter()
                .zip(1..)
            {
                add_feature(&mut drawing, members, format!("feature {number}"), warnings)?;
            }
            top.remove("bbox");
            drawing.members = top;
        }
        "Feature" => {
            // Readers look for a reference system at the top only.
            drawing.members.extend(top.remove_entry("crs"));
            add_feature(&mut drawing, top, "the feature".into(), warnings)?;
        }
        _ => {
            let geometry = Reader(warnings).geometry(&parse(text)?)?;
            drawing.add_bare(geometry, "the geometry".into());
            top.retain(|name, _| !is_part_of_shape(name) && name != "features");
            drawing.members = top;
        }
    }
    Ok(drawing)
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Failure::new(error.to_string()))
}

fn is_part_of_shape(name: &str) -> bool {
    ["type", "coordinates", "geometries", "bbox"].contains(&name)
}

fn take<T: DeserializeOwned>(members: &mut Members, name: &str) -> Result<T> {
    let member = members
        .remove(name)
        .ok_or_else(|| Failure::new(format!("there is no {name:?}")))?;
    parse(member.get()).map_err(|failure| failure.within(format_args!("within its {name:?}")))
}

fn add_feature(
    drawing: &mut Drawing,
    mut members: Members,
    place: String,
    warnings: &mut Warnings,
) -> Result<()> {
    let of_geometry = members
        .get("geometry")
        .map(|text| serde_json::from_str::<Members>(text.get()));
    if let Some(Ok(of_geometry)) = of_geometry
        && !of_geometry.keys().all(|name| is_part_of_shape(name))
    {
        warnings.add("foreign members within a geometry are left out");
    }
    let shape: Result<Option<Shape>> = take(&mut members, "geometry");
    let nothing = Geometry::GeometryCollection(GeometryCollection::default());
    let geometry = shape
        .and_then(|shape| shape.map_or(Ok(nothing), |shape| Reader(warnings).geometry(&shape)));
    // A box would no longer be true.
    members.retain(|name, _| name != "type" && name != "bbox");
    drawing.add(
        geometry.map_err(|failure| failure.within(&place))?,
        Feature {
            place,
            members,
            ..Feature::default()
        },
    );
    Ok(())
}

struct Reader<'a>(&'a mut Warnings);

impl Reader<'_> {
    fn geometry(&mut self, shape: &Shape) -> Result<Geometry> {
        Ok(match shape {
            Shape::Point { coordinates } if coordinates.is_empty() => MultiPoint(Vec::new()).into(),
            Shape::Point { coordinates } => Point(self.point(coordinates)?).into(),
            Shape::MultiPoint { coordinates } => {
                MultiPoint(self.line(coordinates)?.into_points()).into()
            }
            Shape::LineString { coordinates } => self.line(coordinates)?.into(),
            Shape::MultiLineString { coordinates } => {
                MultiLineString(self.each(coordinates, |reader, line| reader.line(line))?).into()
            }
            Shape::Polygon { coordinates } => self.polygon(coordinates)?.into(),
            Shape::MultiPolygon { coordinates } => {
                MultiPolygon(self.each(coordinates, |reader, rings| reader.polygon(rings))?).into()
            }
            Shape::GeometryCollection { geometries } => Geometry::GeometryCollection(
                GeometryCollection(self.each(geometries, Self::geometry)?),
            ),
        })
    }

    fn each<T, U>(
        &mut self,
        items: &[T],
        read: impl Fn(&mut Self, &T) -> Result<U>,
    ) -> Result<Vec<U>> {
        items.iter().map(|item| read(self, item)).collect()
    }

    fn point(&mut self, position: &[f64]) -> Result<Coord> {
        let &[x, y, ref rest @ ..] = position else {
            return Err(Failure::new(format!(
                "the position {position:?} needs an x and a y"
            )));
        };
        self.0.add_if(!rest.is_empty(), FLATTENED);
        Ok(Coord { x, y })
    }

    fn line(&mut self, positions: &[Position]) -> Result<LineString> {
        self.each(positions, |reader, position| reader.point(position))
            .map(LineString)
    }

    fn polygon(&mut self, rings: &[Vec<Position>]) -> Result<Polygon> {
        let mut rings = self
            .each(rings, |reader, ring| reader.line(ring))?
            .into_iter();
        Ok(Polygon::new(
            rings.next().unwrap_or(LineString(Vec::new())),
            rings.collect(),
        ))
    }
}

/// Always a collection. A feature with nothing left stays, with a null geometry.
pub fn write(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    let members = |file: &mut dyn Write, members: &Members| {
        members
            .iter()
            .try_for_each(|(name, value)| write!(file, "{}:{value},", json!(name)))
    };
    write!(file, r#"{{"type":"FeatureCollection","#)?;
    members(file, &drawing.members)?;
    write!(file, r#""features":["#)?;
    for (index, (geometry, feature)) in drawing.geometries.iter().zip(&drawing.features).enumerate()
    {
        write!(
            file,
            "{}\n{{\"type\":\"Feature\",",
            if index == 0 { "" } else { "," }
        )?;
        members(file, &feature.members)?;
        if !feature.members.contains_key("properties") {
            write!(file, r#""properties":null,"#)?;
        }
        let geometry = geometry_to_json(geometry);
        write!(file, r#""geometry":{geometry}}}"#)?;
    }
    writeln!(file, "\n]}}")
}

/// Null if it is empty.
pub fn geometry_to_json(geometry: &Geometry) -> Value {
    if is_empty(geometry) {
        Value::Null
    } else {
        to_json(&simplest(geometry))
    }
}

fn to_json(geometry: &Geometry) -> Value {
    let point = |point: &Coord| json!([point.x, point.y]);
    let line = |line: &LineString| line.coords().map(point).collect::<Value>();
    let polygon = |polygon: &Polygon| {
        [polygon.exterior()]
            .into_iter()
            .chain(polygon.interiors())
            .map(line)
            .collect::<Value>()
    };
    let (kind, coordinates) = match geometry {
        Geometry::Point(one) => ("Point", point(&one.0)),
        Geometry::MultiPoint(many) => {
            ("MultiPoint", many.iter().map(|one| point(&one.0)).collect())
        }
        Geometry::Line(one) => ("LineString", line(&one.into())),
        Geometry::LineString(one) => ("LineString", line(one)),
        Geometry::MultiLineString(many) => ("MultiLineString", many.iter().map(line).collect()),
        Geometry::Rect(one) => ("Polygon", polygon(&one.to_polygon())),
        Geometry::Triangle(one) => ("Polygon", polygon(&one.to_polygon())),
        Geometry::Polygon(one) => ("Polygon", polygon(one)),
        Geometry::MultiPolygon(many) => ("MultiPolygon", many.iter().map(polygon).collect()),
        Geometry::GeometryCollection(members) => {
            return json!({ "type": "GeometryCollection", "geometries": Value::from_iter(members.iter().map(to_json)) });
        }
    };
    json!({ "type": kind, "coordinates": coordinates })
}
