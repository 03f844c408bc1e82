//! GeoJSON (RFC 7946). All but the geometry is passed on as the text that it was, so that no long
//! number is rounded and no member is lost.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use geo_types::Geometry;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::json;
use serde_json::value::RawValue;

use super::Drawing;
use super::feature::{Feature, Members};
use super::geometry::is_empty;
use super::shape::Shape;
use crate::formats::warnings::Warnings;
use crate::model::error::{Failure, Result};

/// What RFC 8142 puts before each text of a sequence.
const RECORD_SEPARATOR: char = '\u{1e}';

/// One GeoJSON text, or a sequence of them.
pub fn read(text: &str, warnings: &mut Warnings) -> Result<Drawing> {
    let text = as_json(text, warnings);
    let texts = serde_json::Deserializer::from_str(&text).into_iter::<&RawValue>();
    let texts = texts
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| Failure::new(format!("this is not JSON: {error}")))?;
    if texts.is_empty() {
        return Err(Failure::new("the file is empty"));
    }
    let mut reader = Reader {
        drawing: Drawing::default(),
        is_sequence: texts.len() > 1,
        warnings,
    };
    texts.iter().try_for_each(|text| reader.text(text.get()))?;
    Ok(reader.drawing)
}

/// Takes out record separators, and the words for numbers that are not finite, which Python writes.
fn as_json<'a>(text: &'a str, warnings: &mut Warnings) -> Cow<'a, str> {
    const WORDS: [&str; 4] = ["NaN", "-Infinity", "Infinity", "\u{1e}"];
    if !WORDS.iter().any(|word| text.contains(word)) {
        return text.into();
    }
    let (mut json, mut rest) = (String::new(), text);
    let (mut in_string, mut is_escaped) = (false, false);
    while let Some(letter) = rest.chars().next() {
        let word = WORDS
            .iter()
            .find(|word| !in_string && rest.starts_with(*word));
        match word {
            Some(_) if letter == RECORD_SEPARATOR => json.push(' '),
            Some(_) => {
                warnings.add("NaN and Infinity are not JSON, and become null");
                json.push_str("null");
            }
            None => json.push(letter),
        }
        rest = &rest[word.map_or(letter.len_utf8(), |word| word.len())..];
        in_string ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
    }
    json.into()
}

struct Reader<'a> {
    drawing: Drawing,
    is_sequence: bool,
    warnings: &'a mut Warnings,
}

impl Reader<'_> {
    fn text(&mut self, text: &str) -> Result<()> {
        let place = match self.is_sequence {
            true => self.next_place(),
            false => "this is not a GeoJSON object".into(),
        };
        let mut top: Members = parse(text).map_err(|failure| failure.within(&place))?;
        let mut shared = Members::new();
        match take::<String>(&mut top, "type")
            .map_err(|failure| failure.within(&place))?
            .as_str()
        {
            "FeatureCollection" => {
                for members in take::<Vec<Members>>(&mut top, "features")? {
                    self.feature(members, self.next_place())?;
                }
                top.remove("bbox");
                shared = top;
            }
            "Topology" => {
                return Err(Failure::unsupported(
                    "this is TopoJSON: convert it to GeoJSON",
                ));
            }
            "Feature" => {
                // Readers look for a reference system at the top only.
                shared.extend(top.remove_entry("crs"));
                self.feature(
                    top,
                    if self.is_sequence {
                        place
                    } else {
                        "the feature".into()
                    },
                )?;
            }
            _ => {
                let place = if self.is_sequence {
                    place
                } else {
                    "the geometry".into()
                };
                let shape = parse(text).map_err(|failure| failure.within(&place))?;
                top.retain(|name, _| !is_part_of_shape(name) && name != "features");
                let members = if self.is_sequence {
                    top
                } else {
                    std::mem::replace(&mut shared, top)
                };
                self.add(shape, members, place);
            }
        }
        for (name, value) in shared {
            let first = self
                .drawing
                .members
                .entry(name)
                .or_insert_with(|| value.clone());
            self.warnings.add_if(
                first.get() != value.get(),
                "the texts of the sequence differ in a member such as `crs`, and the first is kept",
            );
        }
        Ok(())
    }

    fn next_place(&self) -> String {
        format!("feature {}", self.drawing.features.len() + 1)
    }

    fn feature(&mut self, mut members: Members, place: String) -> Result<()> {
        let of_geometry = members
            .get("geometry")
            .map(|text| parse::<BTreeMap<String, IgnoredAny>>(text.get()));
        let shape = match of_geometry {
            None if members.contains_key("coordinates") => {
                return Err(
                    Failure::new("this is a geometry, where a feature should be").within(place),
                );
            }
            None => None,
            Some(of_geometry) => {
                let has_foreign = of_geometry
                    .is_ok_and(|members| !members.keys().all(|name| is_part_of_shape(name)));
                self.warnings.add_if(
                    has_foreign,
                    "foreign members within a geometry are left out",
                );
                take(&mut members, "geometry").map_err(|failure| failure.within(&place))?
            }
        };
        self.add(shape.unwrap_or(Shape::NOTHING), members, place);
        Ok(())
    }

    fn add(&mut self, shape: Shape, mut members: Members, place: String) {
        // A box would no longer be true.
        members.retain(|name, _| !["type", "geometry", "bbox"].contains(&name.as_str()));
        self.warnings.add_if(
            shape.positions().any(|position| position.had_more),
            "a position's numbers after the fourth are left out",
        );
        let (geometry, feature) = Feature {
            place,
            members,
            ..Feature::default()
        }
        .with_shape(shape);
        self.drawing.add(geometry, feature);
    }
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

/// A collection. A feature with nothing left stays, with a null geometry.
pub fn write(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    write!(
        file,
        r#"{{"type":"FeatureCollection",{}"features":["#,
        listed(&drawing.members)
    )?;
    for (index, feature) in features(drawing).enumerate() {
        write!(file, "{}\n{feature}", if index == 0 { "" } else { "," })?;
    }
    writeln!(file, "\n]}}")
}

/// A feature on each line.
pub fn write_lines(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    // JSON has line ends only between its tokens.
    features(drawing)
        .try_for_each(|feature| writeln!(file, "{}", feature.replace(['\n', '\r'], "")))
}

fn features(drawing: &Drawing) -> impl Iterator<Item = String> {
    drawing
        .geometries
        .iter()
        .zip(&drawing.features)
        .map(|(geometry, feature)| {
            let properties = if feature.members.contains_key("properties") {
                ""
            } else {
                r#""properties":null,"#
            };
            let shape = (!is_empty(geometry)).then(|| feature.shape_of(geometry));
            format!(
                r#"{{"type":"Feature",{}{properties}"geometry":{}}}"#,
                listed(&feature.members),
                json!(shape)
            )
        })
}

/// With a comma after each.
fn listed(members: &Members) -> String {
    members
        .iter()
        .map(|(name, value)| format!("{}:{value},", json!(name)))
        .collect()
}

/// Null if it is empty.
pub fn geometry_to_json(geometry: &Geometry) -> serde_json::Value {
    json!((!is_empty(geometry)).then(|| Shape::flat(geometry).without_empty_members()))
}
