//! Makes a model of an OBJ file's statements.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::{ABSENT, Event, Statements};
use super::{NO_GROUP, NO_MATERIAL, blocks, mtl};
use crate::formats::chunks::Seekable;
use crate::formats::encoding;
use crate::formats::input::Input;
use crate::formats::polygon::Triangulator;
use crate::formats::text::Scanner;
use crate::geometry::Primitive;
use crate::model::column::{Column, Role};
use crate::model::coordinates::Coordinates;
use crate::model::error::{Result, quoted};
use crate::model::material::Material;
use crate::model::scalar::Scalar;
use crate::model::weld::Splitter;
use crate::model::{Grouping, Model};

pub fn read(bytes: &[u8], input: &mut Input) -> Result<Model> {
    let text = &*encoding::decode(bytes);
    input.note_encoding(text);
    let all = blocks::of_text(text, input).map_err(|failure| failure.on_line_of(text))?;
    if let Some(at) = all.unknown {
        let failure = Scanner::new(text, at)
            .expected("a statement about a mesh")
            .on_line_of(text);
        if all.positions.is_empty() {
            return Err(failure);
        }
        input
            .warnings
            .add(format!("{failure}; such lines are ignored"));
    }
    build(all, input)
}

/// Reads a file without ever holding its text. `None` if that is for [`read`] to do.
pub fn read_plain(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Option<Result<Model>> {
    let all = blocks::of_file(file, size, input)?;
    input.budget.note_file(size);
    Some(build(all, input))
}

fn build(mut all: Statements, input: &mut Input) -> Result<Model> {
    let colours = colours(&all);
    let mut model = Model::new(Coordinates::from_untyped(std::mem::take(
        &mut all.positions,
    )));
    model.columns.extend(colours);
    split_vertices(&mut all, &mut model, input);

    let mut libraries = FxHashSet::default();
    for event in &all.events {
        if let Event::Library(names) = event
            && libraries.insert(names)
        {
            mtl::load(names, model.library_mut(), input);
        }
    }
    let mut builder = Builder::new(model);
    builder.add(all, input)?;
    Ok(builder.finish())
}

fn colours(all: &Statements) -> Option<Column> {
    let given = all.colours.iter().flatten();
    given.clone().next()?;
    let width = if given.clone().all(|colour| colour[3].is_nan()) {
        3
    } else {
        4
    };
    // Most exporters write fractions, and some write bytes.
    let channels = given
        .flatten()
        .map(|&channel| f64::from(channel))
        .filter(|channel| !channel.is_nan());
    let bytes = channels.clone().any(|channel| channel > 1.0)
        && channels.clone().all(|channel| Scalar::U8.holds(channel));
    let scalar = if bytes { Scalar::U8 } else { Scalar::F32 };
    let mut column = Column::new(Role::Colour(0), scalar, width);
    for colour in &all.colours {
        let channels = colour.unwrap_or([f32::NAN; 4]).into_iter().take(width);
        column.extend(channels.map(|channel| match channel.is_nan() {
            true => scalar.full(),
            false => channel.into(),
        }));
    }
    column.pad_to(all.positions.len());
    Some(column)
}

/// Moves UVs and normals from the corners to the vertices, copying a vertex where its corners differ.
fn split_vertices(all: &mut Statements, model: &mut Model, input: &mut Input) {
    let (uvs, normals) = (&all.uvs, &all.normals);
    // Points and lines have no syntax for naming a normal. If a list has exactly one entry for each
    // vertex, entry `k` is taken to belong to vertex `k`.
    let runs_alongside = |list: usize, length: usize| {
        let mut corners = all.corners.iter().zip(&all.attributes);
        length == 0
            || length == model.coordinates.len()
                && corners.all(|(&vertex, named)| [vertex, ABSENT].contains(&named[list]))
    };
    if runs_alongside(0, uvs.len()) && runs_alongside(1, normals.len()) {
        let each = 0..model.coordinates.len() as u32;
        model
            .columns
            .extend(look_up(Role::Normal, normals, each.clone()));
        model.columns.extend(look_up(Role::Uv(0), uvs, each));
        return;
    }

    let mut splitter = Splitter::new(model.coordinates.len());
    all.attributes.resize(all.corners.len(), [ABSENT; 2]);
    for (corner, &attributes) in all.corners.iter_mut().zip(&all.attributes) {
        *corner = splitter.vertex_for(*corner, attributes);
    }
    if splitter.originals.len() > model.coordinates.len() {
        model.gather_vertices(&splitter.originals);
    }
    let indices = |list: usize| {
        splitter
            .attributes
            .iter()
            .map(move |indices| indices.map_or(ABSENT, |indices| indices[list]))
    };
    model
        .columns
        .extend(look_up(Role::Normal, normals, indices(1)));
    model.columns.extend(look_up(Role::Uv(0), uvs, indices(0)));
    for (keyword, role, length) in [
        ("vt", Role::Uv(0), uvs.len()),
        ("vn", Role::Normal, normals.len()),
    ] {
        if length > 0 && model.column(&role).is_none() {
            input.warnings.add(format!(
                "the `{keyword}` lines are left out: no face or line uses them"
            ));
        }
    }
}

fn look_up<const N: usize>(
    role: Role,
    list: &[[f32; N]],
    indices: impl Iterator<Item = u32> + Clone,
) -> Option<Column> {
    let rows = indices.map(|index| list.get(index as usize).copied());
    rows.clone().flatten().next()?;
    Some(Column::of_floats(
        role,
        rows.map(|row| row.unwrap_or([0.0; N])),
    ))
}

/// Follows the statements in order, keeping the state that they set.
struct Builder {
    model: Model,
    grouping: Grouping,
    /// The number of `grouping`, once a shape has used it.
    part_number: Option<usize>,
    groupings: FxHashMap<Grouping, usize>,
    materials: FxHashMap<String, usize>,
    smoothing_group: u32,
    smoothing: Column,
    triangulator: Triangulator,
}

impl Builder {
    fn new(model: Model) -> Self {
        let names = model
            .library
            .materials
            .iter()
            .map(|material| material.name.clone());
        Self {
            materials: names.zip(0..).collect(),
            model,
            grouping: Grouping::default(),
            part_number: None,
            groupings: FxHashMap::default(),
            smoothing_group: 0,
            smoothing: Column::new(Role::Smoothing, Scalar::U32, 1),
            triangulator: Triangulator::default(),
        }
    }

    fn add(&mut self, all: Statements, input: &mut Input) -> Result<()> {
        // If there are only triangles, their corners are the model's indices as they stand.
        let is_other = |event: &Event| matches!(*event, Event::Shapes { kind, corners, .. } if (kind, corners) != (Primitive::Triangles, 3));
        let (is_plain, mut done) = (!all.events.iter().any(is_other), 0);
        for event in all.events {
            match event {
                Event::Shapes {
                    kind,
                    corners,
                    count,
                } => {
                    let (known, start) = (self.model.groupings.len(), self.model.count(kind));
                    let shapes = &all.corners[done..][..corners * count];
                    let rows = match is_plain {
                        true => done / 3..done / 3 + count,
                        false => start..self.add_shapes(kind, corners, shapes),
                    };
                    self.describe(kind, rows);
                    done += shapes.len();
                    if let Some(new) = self.model.groupings.get(known) {
                        input.budget.spend_on_names([&new.name, &new.group])?;
                    }
                    continue;
                }
                Event::Object(name) => self.grouping.name = name,
                Event::Group(name) => {
                    self.grouping.group = if name == NO_GROUP {
                        String::new()
                    } else {
                        name
                    }
                }
                Event::Material(name) => self.grouping.material = self.material(name, input),
                Event::Smoothing(group) => self.smoothing_group = group,
                Event::Library(_) => {}
            }
            self.part_number = None;
        }
        if is_plain {
            self.model.of_mut(Primitive::Triangles).indices = all.corners;
        }
        Ok(())
    }

    /// A material that no library defines keeps its name.
    fn material(&mut self, name: String, input: &mut Input) -> Option<usize> {
        if name.is_empty() || name == NO_MATERIAL {
            return None;
        }
        let materials = &mut self.model.library_mut().materials;
        Some(*self.materials.entry(name).or_insert_with_key(|name| {
            input.warnings.add(format!(
                "material {} is not defined: only its name is kept",
                quoted(name)
            ));
            materials.push(Material::named(name));
            materials.len() - 1
        }))
    }

    /// Gives some primitives the state as it is now.
    fn describe(&mut self, kind: Primitive, rows: Range<usize>) {
        let grouping = *self.part_number.get_or_insert_with(|| {
            *self
                .groupings
                .entry(self.grouping.clone())
                .or_insert_with_key(|grouping| self.model.add_grouping(grouping.clone()))
        });
        let primitives = &mut self.model.primitives[kind as usize];
        primitives.begin_run(rows.start, Some(grouping));
        primitives.declared = true;
        if kind == Primitive::Triangles && self.smoothing_group != 0 {
            self.smoothing.pad_to(rows.start);
            self.smoothing
                .fill_to(rows.end, self.smoothing_group.into());
        }
    }

    /// Returns how many primitives of that kind there then are.
    fn add_shapes(&mut self, kind: Primitive, corners: usize, shapes: &[u32]) -> usize {
        let indices = &mut self.model.primitives[kind as usize].indices;
        if kind == Primitive::Points || corners == kind.corners() {
            indices.extend(shapes);
        } else if kind == Primitive::Lines {
            indices.extend(
                shapes
                    .chunks(corners)
                    .flat_map(|line| line.windows(2))
                    .flatten(),
            );
        } else {
            for face in shapes.chunks(corners) {
                self.triangulator
                    .triangulate(&self.model.coordinates, face, indices);
            }
        }
        self.model.count(kind)
    }

    fn finish(mut self) -> Model {
        if !self.smoothing.bytes.is_empty() {
            self.smoothing
                .pad_to(self.model.count(Primitive::Triangles));
            self.model
                .of_mut(Primitive::Triangles)
                .columns
                .push(self.smoothing);
        }
        self.model.default_to_points();
        self.model
    }
}
