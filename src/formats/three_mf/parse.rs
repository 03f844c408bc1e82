//! One part's XML, as the resources and the build that it lists.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::package::key;
use super::xml::{Element, Elements, missing, parse};
use super::{CORE, MATERIALS, PRODUCTION};
use crate::formats::warnings::Warnings;
use crate::model::error::{Failure, Result, quoted};
use crate::model::first_bad_index;
use crate::model::paint::Mark;
use crate::model::project::Settings;
use crate::model::unit::Unit;

#[derive(Default)]
pub struct Part {
    pub unit: Option<Unit>,
    pub metadata: Settings,
    pub objects: FxHashMap<u32, Object>,
    pub properties: FxHashMap<u32, Properties>,
    /// The name of each texture's part.
    pub textures: FxHashMap<u32, String>,
    pub build: Vec<Component>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// Its type, unless that is `model`.
    pub kind: Option<&'static str>,
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle; or empty, if none has any.
    pub paints: Vec<Option<Paint>>,
    /// What a slicer has painted.
    pub marks: Vec<Mark>,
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
    pub is_printable: bool,
}

pub enum Properties {
    /// Each with its name.
    Materials(Vec<(String, [u8; 4])>),
    Colours(Vec<[u8; 4]>),
    /// With the id of their texture.
    Uvs(u32, Vec<[f32; 2]>),
}

/// Resources of other extensions, which nothing here can stand for.
const LEFT_OUT: [(&str, &str); 5] = [
    ("beamlattice", "beam lattices"),
    ("slicestack", "slices"),
    ("compositematerials", "mixed materials"),
    ("multiproperties", "layered colours"),
    ("trianglesets", "sets of triangles"),
];

const KINDS: [&str; 4] = ["support", "solidsupport", "surface", "other"];

/// The attributes that slicers paint a triangle with.
const PAINTS: [&str; 8] = [
    "slic3rpe:mmu_segmentation",
    "slic3rpe:custom_supports",
    "slic3rpe:custom_seam",
    "slic3rpe:fuzzy_skin",
    "paint_color",
    "paint_supports",
    "paint_seam",
    "paint_fuzzy_skin",
];

struct Parser<'a> {
    part: Part,
    /// The resource that is being listed, with its id.
    object: Option<(u32, Object)>,
    properties: u32,
    /// What the object's triangles have unless they say otherwise.
    usual: Option<(u32, u32)>,
    /// Most painted triangles have one of a few codes.
    codes: FxHashSet<Arc<str>>,
    warnings: &'a mut Warnings,
}

pub fn part(text: &str, warnings: &mut Warnings) -> Result<Part> {
    let mut parser = Parser {
        part: Part::default(),
        object: None,
        properties: 0,
        usual: None,
        codes: FxHashSet::default(),
        warnings,
    };
    let mut elements = Elements::new(text);
    let mut run = || {
        while let Some(element) = elements.next()? {
            let name = element.tag.local_name();
            if let Some((_, what)) = LEFT_OUT.iter().find(|known| known.0 == name.as_ref()) {
                parser.warnings.add(format!("{what} are left out"));
                elements.skip(&element, text)?;
            } else if name.as_ref() == "metadata" && parser.object.is_none() {
                let value = quick_xml::escape::unescape(elements.skip(&element, text)?).ok();
                parser
                    .part
                    .metadata
                    .extend(element.text("name")?.zip(value.map(Into::into)));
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
            ("component", Some((_, object)), _) => object.components.push(component(element)?),
            ("item", ..) => self.part.build.push(component(element)?),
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
                let [name, kind, properties, index] =
                    element.values(["name", "type", "pid", "pindex"])?;
                self.usual = parse(properties, "pid")?.zip(parse(index, "pindex")?.or(Some(0)));
                self.object = Some((
                    id()?,
                    Object {
                        name: name.unwrap_or_default().into(),
                        kind: KINDS
                            .into_iter()
                            .find(|&known| kind.as_deref() == Some(known)),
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
                None => self.mark(name, &value),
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

    /// Notes an attribute that 3MF itself does not have, for the triangle that is about to be added.
    fn mark(&mut self, name: &str, code: &str) {
        let kind = PAINTS.into_iter().find(|&known| known == name);
        let is_code = code.bytes().all(|digit| digit.is_ascii_hexdigit());
        match (kind.filter(|_| is_code), &mut self.object) {
            _ if code.is_empty() => {}
            (Some(kind), Some((_, object))) => {
                let triangle = object.triangles.len() as u32;
                let mut own = object
                    .marks
                    .iter()
                    .rev()
                    .take_while(|mark| mark.triangle == triangle);
                if own.all(|mark| mark.kind != kind) {
                    let code = self.codes.get(code).cloned().unwrap_or_else(|| code.into());
                    self.codes.insert(Arc::clone(&code));
                    object.marks.push(Mark {
                        triangle,
                        kind,
                        code,
                    });
                }
            }
            _ => self
                .warnings
                .add(format!("the triangles' {} is left out", quoted(name))),
        }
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

fn component(element: &Element) -> Result<Component> {
    let [path, transform, printable] = element.values(["path", "transform", "printable"])?;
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
        object: element.numbers::<u32, 1>(["objectid"])?[0],
        transform: transform.map_or(Ok(DAffine3::IDENTITY), matrix)?,
        is_printable: !matches!(printable.as_deref(), Some("0" | "false")),
    })
}
