//! One part's XML, as the resources and the build that it lists.

use std::borrow::Cow;
use std::str::FromStr;

use glam::DAffine3;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::package::key;
use super::{CORE, MATERIALS, PRODUCTION};
use crate::formats::error::{Failure, Result, Warnings, quoted};
use crate::formats::model::first_bad_index;
use crate::formats::unit::Unit;

#[derive(Default)]
pub struct Part {
    pub unit: Option<Unit>,
    pub copyright: Option<String>,
    pub objects: FxHashMap<u32, Object>,
    pub properties: FxHashMap<u32, Properties>,
    /// The name of each texture's part.
    pub textures: FxHashMap<u32, String>,
    pub build: Vec<Component>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle; or empty, if none has any.
    pub paints: Vec<Option<Paint>>,
    pub components: Vec<Component>,
}

/// The id of some properties, and which of them each corner has.
pub type Paint = (u32, [u32; 3]);

/// An object within another, or in the build.
pub struct Component {
    /// The key of the object's part, if it is another.
    pub part: Option<String>,
    pub object: u32,
    pub transform: DAffine3,
}

pub enum Properties {
    /// Each with its name.
    Materials(Vec<(String, [u8; 4])>),
    Colours(Vec<[u8; 4]>),
    /// With the id of their texture.
    Uvs(u32, Vec<[f32; 2]>),
}

/// The start tags of some XML.
pub struct Elements<'a> {
    reader: Reader<&'a [u8]>,
    depth: usize,
}

pub struct Element<'a> {
    tag: BytesStart<'a>,
    is_empty: bool,
}

impl<'a> Elements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            reader: Reader::from_str(text),
            depth: 0,
        }
    }

    pub fn next(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            match self.event()? {
                Event::Start(tag) => {
                    return Ok(Some(Element {
                        tag,
                        is_empty: false,
                    }));
                }
                Event::Empty(tag) => {
                    return Ok(Some(Element {
                        tag,
                        is_empty: true,
                    }));
                }
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    fn event(&mut self) -> Result<Event<'a>> {
        let event = self
            .reader
            .read_event()
            .map_err(|error| Failure::new(format!("its XML is broken: {error}")))?;
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err(Failure::new("its XML is cut short")),
            _ => {}
        }
        Ok(event)
    }

    /// Passes over what is in the element that has just started, and returns that as it was written.
    fn skip(&mut self, element: &Element, text: &'a str) -> Result<&'a str> {
        let (start, depth) = (self.position(), self.depth);
        let mut end = start;
        while !element.is_empty && self.depth >= depth {
            end = self.position();
            self.event()?;
        }
        Ok(text.get(start..end).unwrap_or_default())
    }

    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }
}

impl Element<'_> {
    /// Each attribute's name, with its prefix, and its value.
    fn attributes(&self) -> impl Iterator<Item = Result<(&str, Cow<'_, str>)>> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);
        attributes.map(|attribute| {
            let broken =
                |error: &dyn std::fmt::Display| Failure::new(format!("its XML is broken: {error}"));
            let attribute = attribute.map_err(|error| broken(&error))?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| broken(&error))?;
            Ok((attribute.key.0, value))
        })
    }

    /// The values of some attributes, under any prefix.
    fn values<const N: usize>(&self, names: [&str; N]) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.attributes() {
            let (name, value) = attribute?;
            let name = name.rsplit_once(':').map_or(name, |(_, local)| local);
            if let Some(place) = names.iter().position(|&wanted| wanted == name) {
                values[place] = Some(value);
            }
        }
        Ok(values)
    }

    pub fn text(&self, name: &str) -> Result<Option<String>> {
        let [value] = self.values([name])?;
        Ok(value.map(Into::into))
    }

    fn numbers<T: FromStr + Copy + Default, const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[T; N]> {
        let mut numbers = [T::default(); N];
        for ((number, value), name) in numbers.iter_mut().zip(self.values(names)?).zip(names) {
            *number = parse(value, name)?.ok_or_else(|| missing(name))?;
        }
        Ok(numbers)
    }

    fn colour(&self, name: &str) -> Result<[u8; 4]> {
        let text = self.text(name)?.ok_or_else(|| missing(name))?;
        let digits = text.trim().strip_prefix('#').unwrap_or_default();
        match (digits.len(), u32::from_str_radix(digits, 16)) {
            (6, Ok(colour)) => Ok((colour << 8 | 0xff).to_be_bytes()),
            (8, Ok(colour)) => Ok(colour.to_be_bytes()),
            _ => Err(Failure::new(format!(
                "{} is not a colour such as `#80C0FF`",
                quoted(&text)
            ))),
        }
    }

    fn component(&self) -> Result<Component> {
        let [path, transform] = self.values(["path", "transform"])?;
        let matrix = |text: Cow<'_, str>| {
            let numbers = text
                .split_whitespace()
                .map(|word| word.parse().ok())
                .collect::<Option<Vec<f64>>>();
            let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
            let bad = || {
                Failure::new(format!(
                    "the transform {} is not twelve numbers",
                    quoted(&text)
                ))
            };
            numbers
                .map(|numbers| DAffine3::from_cols_array(&numbers))
                .ok_or_else(bad)
        };
        Ok(Component {
            part: path.map(|path| key(&path)),
            object: self.numbers::<u32, 1>(["objectid"])?[0],
            transform: transform.map_or(Ok(DAffine3::IDENTITY), matrix)?,
        })
    }
}

fn missing(name: &str) -> Failure {
    Failure::new(format!("the attribute `{name}` is missing"))
}

fn parse<T: FromStr>(value: Option<Cow<'_, str>>, name: &str) -> Result<Option<T>> {
    let parse = |value: Cow<'_, str>| {
        value
            .trim()
            .parse()
            .map_err(|_| Failure::new(format!("`{name}` cannot be {}", quoted(&value))))
    };
    value.map(parse).transpose()
}

/// Resources of other extensions, which nothing here can stand for.
const LEFT_OUT: [(&str, &str); 5] = [
    ("beamlattice", "beam lattices"),
    ("slicestack", "slices"),
    ("compositematerials", "mixed materials"),
    ("multiproperties", "layered colours"),
    ("trianglesets", "sets of triangles"),
];

struct Parser<'a> {
    part: Part,
    /// The resource that is being listed, with its id.
    object: Option<(u32, Object)>,
    properties: u32,
    /// What the object's triangles have unless they say otherwise.
    usual: Option<(u32, u32)>,
    warnings: &'a mut Warnings,
}

pub fn part(text: &str, warnings: &mut Warnings) -> Result<Part> {
    let mut parser = Parser {
        part: Part::default(),
        object: None,
        properties: 0,
        usual: None,
        warnings,
    };
    let mut elements = Elements::new(text);
    let mut run = || {
        while let Some(element) = elements.next()? {
            let name = element.tag.local_name();
            if let Some((_, what)) = LEFT_OUT.iter().find(|known| known.0 == name.as_ref()) {
                parser.warnings.add(format!("{what} are left out"));
                elements.skip(&element, text)?;
            } else if name.as_ref() == "metadata"
                && element.text("name")?.as_deref() == Some("Copyright")
            {
                let written = elements.skip(&element, text)?;
                parser.part.copyright = quick_xml::escape::unescape(written)
                    .ok()
                    .map(Into::into)
                    .filter(|_| !written.is_empty());
            } else {
                parser.take(name.as_ref(), &element)?;
            }
        }
        parser.close_object()
    };
    run().map_err(|failure| {
        failure
            .placed(elements.position().saturating_sub(1))
            .on_line_of(text.as_bytes())
    })?;
    parser
        .part
        .unit
        .ok_or_else(|| Failure::new("it has no `model` element"))?;
    Ok(parser.part)
}

impl Parser<'_> {
    fn take(&mut self, name: &str, element: &Element) -> Result<()> {
        let id = || Ok::<u32, Failure>(element.numbers::<u32, 1>(["id"])?[0]);
        match (
            name,
            &mut self.object,
            self.part.properties.get_mut(&self.properties),
        ) {
            ("vertex", Some((_, object)), _) => {
                object.vertices.push(element.numbers(["x", "y", "z"])?)
            }
            ("triangle", Some(_), _) => self.triangle(element)?,
            ("component", Some((_, object)), _) => object.components.push(element.component()?),
            ("item", ..) => self.part.build.push(element.component()?),
            ("base", _, Some(Properties::Materials(list))) => list.push((
                element.text("name")?.unwrap_or_default(),
                element.colour("displaycolor")?,
            )),
            ("color", _, Some(Properties::Colours(list))) => list.push(element.colour("color")?),
            ("tex2coord", _, Some(Properties::Uvs(_, list))) => {
                list.push(element.numbers(["u", "v"])?)
            }
            ("basematerials", ..) => self.open_properties(id()?, Properties::Materials(Vec::new())),
            ("colorgroup", ..) => self.open_properties(id()?, Properties::Colours(Vec::new())),
            ("texture2dgroup", ..) => self.open_properties(
                id()?,
                Properties::Uvs(element.numbers::<u32, 1>(["texid"])?[0], Vec::new()),
            ),
            ("texture2d", ..) => {
                _ = self
                    .part
                    .textures
                    .insert(id()?, element.text("path")?.ok_or_else(|| missing("path"))?)
            }
            ("object", ..) => {
                self.close_object()?;
                let [name, properties, index] = element.values(["name", "pid", "pindex"])?;
                self.usual = parse(properties, "pid")?.zip(parse(index, "pindex")?.or(Some(0)));
                self.object = Some((
                    id()?,
                    Object {
                        name: name.unwrap_or_default().into(),
                        ..Object::default()
                    },
                ));
            }
            ("model", ..) => self.model(element)?,
            _ => {}
        }
        Ok(())
    }

    fn model(&mut self, element: &Element) -> Result<()> {
        let [unit, required] = element.values(["unit", "requiredextensions"])?;
        let unit = unit.unwrap_or(Unit::MILLIMETRE.name.into());
        self.part.unit = Some(
            Unit::named(&unit)
                .ok_or_else(|| Failure::new(format!("there is no unit {}", quoted(&unit))))?,
        );
        for prefix in required
            .iter()
            .flat_map(|prefixes| prefixes.split_whitespace())
        {
            let extension = element.text(prefix)?.unwrap_or(prefix.into());
            if ![CORE, MATERIALS, PRODUCTION].contains(&&*extension) {
                return Err(Failure::unsupported(format!(
                    "it needs an extension ({}), which cannot be read",
                    quoted(&extension)
                )));
            }
        }
        Ok(())
    }

    fn open_properties(&mut self, id: u32, properties: Properties) {
        self.properties = id;
        self.part.properties.insert(id, properties);
    }

    fn triangle(&mut self, element: &Element) -> Result<()> {
        const NAMES: [&str; 7] = ["v1", "v2", "v3", "pid", "p1", "p2", "p3"];
        let mut numbers = [None::<u32>; 7];
        for attribute in element.attributes() {
            let (name, value) = attribute?;
            match NAMES.iter().position(|&known| known == name) {
                Some(place) => numbers[place] = parse(Some(value), name)?,
                None => self
                    .warnings
                    .add("what a slicer has painted on the faces is left out"),
            }
        }
        let ([Some(a), Some(b), Some(c), properties, first, second, third], Some((_, object))) =
            (numbers, &mut self.object)
        else {
            return Err(Failure::new("a triangle needs `v1`, `v2` and `v3`"));
        };
        let own = properties.or(self.usual.map(|usual| usual.0)).zip(first);
        if let Some((properties, first)) = own.or(self.usual) {
            let others = second
                .zip(third)
                .filter(|_| own.is_some())
                .unwrap_or((first, first));
            object.paints.resize(object.triangles.len(), None);
            object
                .paints
                .push(Some((properties, [first, others.0, others.1])));
        }
        object.triangles.push([a, b, c]);
        Ok(())
    }

    fn close_object(&mut self) -> Result<()> {
        let Some((id, object)) = self.object.take() else {
            return Ok(());
        };
        if let Some((at, failure)) =
            first_bad_index(object.triangles.as_flattened(), object.vertices.len())
        {
            return Err(failure.within(format_args!("object {id}, triangle {}", at / 3)));
        }
        match self.part.objects.insert(id, object) {
            Some(_) => Err(Failure::new(format!("there are two objects {id}"))),
            None => Ok(()),
        }
    }
}
