//! Copies each object of a 3MF build into one model, with its components and their transforms.

use std::collections::btree_map::{BTreeMap, Entry};
use std::ops::Range;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::SLICERS;
use super::looks::{self, Look, Painter};
use super::package::Package;
use super::parse::{self, Component, Object, Part};
use super::settings::{self, ListedObject, ListedPart, Listing, value};
use crate::formats::input::Input;
use crate::formats::limits;
use crate::geometry::Primitive;
use crate::model::coordinates::Coordinates;
use crate::model::error::{Failure, Result, quoted};
use crate::model::paint::Mark;
use crate::model::project::{Item, PrintedPart, Project, Settings, Slicer};
use crate::model::unit::Unit;
use crate::model::weld::Splitter;
use crate::model::{Grouping, Model};

/// Components within components, at most. It is also how an object that holds itself is found.
const DEEPEST: usize = 64;

/// By their keys.
type Parts = BTreeMap<String, Part>;

/// An object: the key of its part, and its id there.
type Name<'a> = (&'a str, u32);

pub fn read(bytes: &[u8], input: &mut Input) -> Result<Model> {
    let mut package = Package::open(bytes)?;
    let root = package.root(&mut input.budget)?;
    let parts = load_parts(&mut package, &root, input)?;
    let main = &parts[&root];
    let (project, listing) = settings::read(&mut package, input)?;
    input.warnings.add_if(
        main.build.is_empty() && !main.objects.is_empty(),
        "its build lists no object, so the model is empty",
    );

    let mut sizes = FxHashMap::default();
    let size = main
        .build
        .iter()
        .map(|item| size_of_copy(&parts, name_of(&root, item), 0, &mut sizes))
        .sum::<Result<f64>>()?;
    input.budget.spend(size, "with its components copied out")?;

    let mut builder = Builder {
        parts: &parts,
        painter: Painter::new(package),
        input,
        model: Model {
            unit: main.unit,
            copyright: value(&main.metadata, "Copyright")
                .filter(|text| !text.is_empty())
                .map(Into::into),
            ..Model::default()
        },
        world: Vec::new(),
        looks: Vec::new(),
        project: Project {
            metadata: metadata(&main.metadata, project.slicer),
            ..project
        },
    };
    let mut copies = FxHashMap::<u32, usize>::default();
    for (instance, item) in main.build.iter().enumerate() {
        let (name, copies) = (name_of(&root, item), copies.entry(item.object).or_default());
        let (own, listed) = (object(&parts, name)?, listed(&listing, &parts, &root, name));
        let settings = listed
            .map(|listed| listed.settings.clone())
            .unwrap_or_default();
        let grouping = Grouping {
            name: value(&settings, "name").unwrap_or(&own.name).into(),
            instance,
            ..Grouping::default()
        };
        builder.spend_on(&settings)?;
        builder.project.items.push(Item {
            is_printable: item.is_printable,
            plate: listing.plates.get(&(item.object, *copies)).copied(),
            settings,
        });
        *copies += 1;
        let listed = listed.map_or(&[][..], |listed| &listed.parts);
        builder.add(name, item.transform, (&grouping, listed), 0)?;
    }
    Ok(builder.finish())
}

/// What a slicer has listed of an item's object. PrusaSlicer's further instances are objects that only hold the first.
fn listed<'a>(
    listing: &'a Listing,
    parts: &Parts,
    root: &str,
    name: Name<'_>,
) -> Option<&'a ListedObject> {
    let held = match &object(parts, name).ok()?.components[..] {
        [only] => Some(name_of(name.0, only)),
        _ => None,
    };
    let mut names = [name].into_iter().chain(held).filter(|name| name.0 == root);
    names.find_map(|name| listing.objects.get(&name.1))
}

/// All that a slicer has written, but for the names of its pictures. Any other file's is left out.
fn metadata(all: &Settings, slicer: Option<Slicer>) -> Settings {
    let is_slicers = |name: &str| {
        name.split_once(':')
            .map(|(prefix, _)| SLICERS.iter().any(|known| known.0 == prefix))
    };
    let is_project = slicer.is_some() || all.iter().any(|(name, _)| is_slicers(name) == Some(true));
    let is_kept = |name: &str| {
        is_slicers(name) != Some(false) && name != "Copyright" && !name.starts_with("Thumbnail")
    };
    all.iter()
        .filter(|(name, _)| is_project && is_kept(name))
        .cloned()
        .collect()
}

/// The root, and every part that it leads to.
fn load_parts(package: &mut Package, root: &str, input: &mut Input) -> Result<Parts> {
    let (mut parts, mut pending) = (Parts::new(), vec![root.to_owned()]);
    while let Some(key) = pending.pop() {
        if let Entry::Vacant(place) = parts.entry(key) {
            let text = package.text(place.key(), &mut input.budget)?;
            let part = parse::part(&text, &mut input.warnings)
                .map_err(|failure| failure.within(quoted(place.key())))?;
            let components = part
                .objects
                .values()
                .flat_map(|object| &object.components)
                .chain(&part.build);
            pending.extend(components.filter_map(|component| component.part.clone()));
            place.insert(part);
        }
    }
    Ok(parts)
}

fn name_of<'a>(part: &'a str, component: &'a Component) -> Name<'a> {
    (component.part.as_deref().unwrap_or(part), component.object)
}

fn object<'a>(parts: &'a Parts, (part, id): Name<'_>) -> Result<&'a Object> {
    parts[part]
        .objects
        .get(&id)
        .ok_or_else(|| Failure::new(format!("{} has no object {id}", quoted(part))))
}

/// The bytes that one copy of an object takes. `sizes` keeps those, for each depth that it is met at.
fn size_of_copy<'a>(
    parts: &'a Parts,
    name: Name<'a>,
    depth: usize,
    sizes: &mut FxHashMap<(Name<'a>, usize), f64>,
) -> Result<f64> {
    if depth > DEEPEST {
        return Err(Failure::new(format!(
            "object {} holds itself, or is more than {DEEPEST} components deep",
            name.1
        )));
    } else if let Some(&size) = sizes.get(&(name, depth)) {
        return Ok(size);
    }
    let own = object(parts, name)?;
    let corners = own.vertices.len() as f64 + 3.0 * own.paints.len() as f64;
    let grouping = 2.0 * (size_of::<Grouping>() + own.name.len()) as f64;
    let mut size = 48.0 * corners + 12.0 * own.triangles.len() as f64 + grouping;
    size += own
        .marks
        .iter()
        .map(|mark| size_of::<Mark>() + mark.code.len())
        .sum::<usize>() as f64;
    for component in &own.components {
        size += size_of_copy(parts, name_of(name.0, component), depth + 1, sizes)?;
    }
    sizes.insert((name, depth), size);
    Ok(size)
}

struct Builder<'a, 'b> {
    parts: &'a Parts,
    painter: Painter<'a>,
    input: &'a mut Input<'b>,
    model: Model,
    project: Project,
    world: Vec<[f64; 3]>,
    looks: Vec<Look>,
}

impl<'a> Builder<'a, '_> {
    /// `listed` has the parts that a slicer has listed within this object.
    fn add(
        &mut self,
        name: Name<'a>,
        world_from_object: DAffine3,
        (grouping, listed): (&Grouping, &[ListedPart]),
        depth: usize,
    ) -> Result<()> {
        let own = object(self.parts, name)?;
        if !own.triangles.is_empty() {
            // Each component is a body of its own, whether or not it has a name.
            let group = match (depth, &*own.name) {
                (0, _) => String::new(),
                _ if !listed.is_empty() => String::new(),
                (_, "") => format!("part {}", self.model.groupings.len() + 1),
                (_, name) => name.into(),
            };
            let grouping = Grouping {
                group,
                ..grouping.clone()
            };
            let added = self
                .ranges(own, &grouping, listed)
                .and_then(|ranges| self.add_mesh(name.0, own, world_from_object, &ranges));
            added.map_err(|failure| failure.within(format_args!("object {}", name.1)))?;
        }
        for (place, component) in own.components.iter().enumerate() {
            let listed = match self.project.slicer {
                Some(Slicer::Bambu) if depth == 0 => {
                    // Two parts may share a mesh, so its place is asked first.
                    let mut parts = listed.get(place).into_iter().chain(listed);
                    let own = parts.find(|part| part.place.start == component.object as usize);
                    own.map_or(&[][..], std::slice::from_ref)
                }
                _ => listed,
            };
            self.add(
                name_of(name.0, component),
                world_from_object * component.transform,
                (grouping, listed),
                depth + 1,
            )?;
        }
        Ok(())
    }

    /// A mesh's triangles in order, part by part, each with its grouping.
    fn ranges(
        &mut self,
        object: &Object,
        grouping: &Grouping,
        listed: &[ListedPart],
    ) -> Result<Vec<(Range<usize>, Grouping)>> {
        let (all, mut parts) = (0..object.triangles.len(), Vec::new());
        if self.project.slicer == Some(Slicer::Prusa) {
            parts.extend(
                listed
                    .iter()
                    .map(|listed| (listed.place.clone(), Some(&listed.part))),
            );
            parts.sort_by_key(|part| part.0.start);
        } else {
            parts.push((all.clone(), listed.first().map(|listed| &listed.part)));
        }
        let (mut ranges, mut done) = (Vec::new(), 0);
        for (rows, part) in parts.into_iter().chain([(all.end..all.end, None)]) {
            if rows.start < done || rows.start > rows.end || rows.end > all.end {
                return Err(Failure::new(format!(
                    "the slicer lists a part that overlaps another, or is not among the {} triangles",
                    all.end
                )));
            }
            for (rows, part) in [(done..rows.start, None), (rows, part)] {
                done = rows.end;
                if !rows.is_empty() {
                    ranges.push((rows, self.add_part(object, grouping, part)?));
                }
            }
        }
        Ok(ranges)
    }

    fn add_part(
        &mut self,
        object: &Object,
        grouping: &Grouping,
        part: Option<&PrintedPart>,
    ) -> Result<Grouping> {
        let mut grouping = grouping.clone();
        if part.is_some() || object.kind.is_some() {
            let part = PrintedPart {
                kind: object.kind,
                ..part.cloned().unwrap_or_default()
            };
            self.spend_on(&part.settings)?;
            if let Some(name) = value(&part.settings, "name").filter(|&name| name != grouping.name)
            {
                grouping.group = name.into();
            }
            grouping.part = Some(self.project.parts.len());
            self.project.parts.push(part);
        }
        Ok(grouping)
    }

    /// Each copy of an object is written with its settings.
    fn spend_on(&mut self, settings: &Settings) -> Result<()> {
        let bytes = settings
            .iter()
            .map(|(key, value)| size_of::<[String; 2]>() + key.len() + value.len());
        self.input
            .budget
            .spend(bytes.sum::<usize>() as f64, "with its settings copied out")
    }

    fn add_mesh(
        &mut self,
        key: &'a str,
        object: &Object,
        world_from_object: DAffine3,
        ranges: &[(Range<usize>, Grouping)],
    ) -> Result<()> {
        let part = &self.parts[key];
        let [own_unit, unit] =
            [part.unit, self.model.unit].map(|unit| unit.unwrap_or(Unit::MILLIMETRE).millimetres);
        let transform = world_from_object * DAffine3::from_scale(DVec3::splat(own_unit / unit));
        let is_mirrored = transform.matrix3.determinant() < 0.0;
        let order = if is_mirrored { [0, 2, 1] } else { [0, 1, 2] };
        for mark in &object.marks {
            let triangle = self.model.triangles().len() as u32 + mark.triangle;
            match is_mirrored {
                true => self.model.paint.add_mirrored(mark, triangle),
                false => self.model.paint.marks.push(Mark {
                    triangle,
                    ..mark.clone()
                }),
            }
        }
        let (first, mut splitter, mut groupings) = (
            self.world.len() as u32,
            Splitter::new(object.vertices.len()),
            FxHashMap::default(),
        );
        limits::reserve(
            &mut self.model.of_mut(Primitive::Triangles).indices,
            3 * object.triangles.len(),
        )?;
        let rows = ranges
            .iter()
            .flat_map(|(rows, grouping)| rows.clone().map(move |row| (row, grouping)));
        for (number, grouping) in rows {
            let triangle = object.triangles[number];
            let paint = object.paints.get(number).copied().flatten();
            let (material, looks) =
                self.painter
                    .paint((key, part), paint, &mut self.model, self.input)?;
            let new = self.model.groupings.len();
            let number = *groupings.entry((material, grouping.part)).or_insert(new);
            if number == new {
                self.input
                    .budget
                    .spend_on_names([&grouping.name, &grouping.group])?;
                self.model.add_grouping(Grouping {
                    material,
                    ..grouping.clone()
                });
            }
            let faces = self.model.of_mut(Primitive::Triangles);
            faces.begin_run(faces.indices.len() / 3, Some(number));
            faces.indices.extend(
                order.map(|corner| first + splitter.vertex_for(triangle[corner], looks[corner])),
            );
        }
        limits::check(
            self.world.len() + splitter.originals.len(),
            limits::ITEMS,
            "vertices",
        )?;
        limits::reserve(&mut self.world, splitter.originals.len())?;
        self.world.extend(splitter.originals.iter().map(|&vertex| {
            match object.vertices[vertex as usize] {
                position if transform == DAffine3::IDENTITY => position,
                position => transform.transform_point3(position.into()).into(),
            }
        }));
        self.looks.extend(
            splitter
                .attributes
                .into_iter()
                .map(Option::unwrap_or_default),
        );
        Ok(())
    }

    fn finish(mut self) -> Model {
        self.model.columns.extend(looks::columns(&self.looks));
        self.model.of_mut(Primitive::Triangles).declared = true;
        Model {
            coordinates: Coordinates::from_untyped(self.world),
            project: Some(self.project.into()),
            ..self.model
        }
    }
}
