//! What changes in a model on its way to another format, so that it still means the same there.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec2;

use super::losses::Losses;
use super::warnings::Warnings;
use crate::model::Format;
use crate::model::colour;
use crate::model::column::{Column, Role};
use crate::model::material::Mapping;
use crate::model::scalar::Scalar;
use crate::model::unit::Unit;
use crate::model::{Grouping, KINDS, Model};

impl Model {
    /// With `is_alone`, no other file can be written beside it.
    pub(super) fn adapted_to(
        &self,
        format: Format,
        is_alone: bool,
        warnings: &mut Warnings,
    ) -> Cow<'_, Self> {
        let mut model = match format {
            Format::ThreeMf => Cow::Borrowed(self),
            _ => self.without_project(warnings),
        };
        if let Some(scan) = self.scan.as_ref().filter(|_| !format.is_las()) {
            let mut losses = Losses {
                format: "a format other than LAS",
                model: self,
                warnings,
            };
            losses.of_named("these records", scan.losses());
            if self.column(&Role::Record).is_some() {
                model
                    .to_mut()
                    .columns
                    .retain(|column| column.role != Role::Record);
            }
        }
        let is_stl = format.is_stl();
        let shows_colours = !(format.is_las() || format.is_ply() || is_stl);
        if shows_colours && let Some(place) = self.eight_bit_colours() {
            warnings.add("no colour of the scan is over 255, so that is taken as full brightness");
            model.to_mut().columns[place] =
                self.columns[place].converted(Scalar::U8, |level| level);
        }
        if self.has_linear_colours() != format.is_gltf()
            && !is_stl
            && self.columns.iter().any(Column::is_colour)
        {
            let convert = if format.is_gltf() {
                colour::to_linear
            } else {
                colour::to_srgb
            };
            for column in model
                .to_mut()
                .columns
                .iter_mut()
                .filter(|column| column.is_colour())
            {
                *column = converted(column, convert);
            }
        }
        let mut used = self
            .groupings_in_use()
            .filter_map(|grouping| grouping.material);
        let is_mapped =
            used.any(|material| self.library.materials[material].mapping != Mapping::PLAIN);
        if is_mapped && !format.is_gltf() && !is_stl {
            model.to_mut().bake_mappings();
        }
        if is_alone && (format == Format::Obj || format.is_ply()) {
            let needs_file = |material: usize| {
                format == Format::Obj || self.library.materials[material].colour_texture.is_some()
            };
            if self
                .groupings_in_use()
                .filter_map(|grouping| grouping.material)
                .any(needs_file)
            {
                warnings.add("materials and textures need files of their own, so they are left out of a stream");
                for grouping in Arc::make_mut(&mut model.to_mut().groupings) {
                    grouping.material = None;
                }
            }
        }
        let usual = Unit::usual_in(format);
        if let Some(unit) = self
            .unit
            .filter(|&unit| unit != usual && format != Format::ThreeMf)
        {
            warnings.add(format!(
                "the numbers are not changed, and only 3MF can say that their unit is the {}",
                unit.name
            ));
        }
        model
    }

    /// The column of a scan's colours, if they use only 8 of their 16 bits, as those of many do.
    fn eight_bit_colours(&self) -> Option<usize> {
        self.scan.as_ref()?;
        self.columns.iter().position(|column| {
            let most = || column.values().fold(0.0, f64::max);
            column.is_colour() && column.scalar == Scalar::U16 && (1.0..=255.0).contains(&most())
        })
    }

    /// Any other format would make solid plastic of a modifier.
    fn without_project(&self, warnings: &mut Warnings) -> Cow<'_, Self> {
        let mut losses = Losses {
            format: "a format other than 3MF",
            model: self,
            warnings,
        };
        losses.of_named(
            "negative parts and modifiers",
            self.modifiers().map(Grouping::label),
        );
        if !self.paint.marks.is_empty() {
            losses.of("what a slicer has painted");
        }
        if self
            .project
            .as_ref()
            .is_some_and(|project| project.slicer.is_some() || !project.files.is_empty())
        {
            losses.of("a slicer's settings");
        }
        self.without_modifiers()
    }

    /// Makes the first texture coordinates those that each material's texture is looked up by.
    fn bake_mappings(&mut self) {
        let mut mappings = vec![Mapping::PLAIN; self.coordinates.len()];
        for kind in KINDS {
            for (rows, grouping) in self.grouped_ranges(kind) {
                let mapping = grouping.material.map_or(Mapping::PLAIN, |material| {
                    self.library.materials[material].mapping
                });
                self.indices_of(kind, &rows)
                    .iter()
                    .for_each(|&vertex| mappings[vertex as usize] = mapping);
            }
        }
        let uv = |set: u32, vertex: usize| {
            self.column(&Role::Uv(set))
                .map_or([0.0; 2], |column| column.floats(vertex))
        };
        // The first set changes places with the one that is used, so that neither is lost.
        let baked = |set: u32| {
            let row = |(vertex, mapping): (usize, &Mapping)| match set {
                0 => mapping
                    .transform
                    .transform_point2(DVec2::from(uv(mapping.set, vertex).map(f64::from)))
                    .as_vec2()
                    .into(),
                _ if set == mapping.set => uv(0, vertex),
                _ => uv(set, vertex),
            };
            Column::of_floats(Role::Uv(set), mappings.iter().enumerate().map(row))
        };
        let bake = |column: &Column| match column.role {
            Role::Uv(set) => baked(set),
            _ => column.clone(),
        };
        self.columns = self.columns.iter().map(bake).collect();
    }
}

/// Opacity is linear everywhere.
fn converted(colours: &Column, convert: fn(f64) -> f64) -> Column {
    let mut converted = Column::new(colours.role.clone(), Scalar::F32, colours.width);
    let channel = |(place, value): (usize, f64)| match value / colours.scalar.full() {
        opacity if place % colours.width == 3 => opacity,
        value => convert(value),
    };
    converted.extend(colours.values().enumerate().map(channel));
    converted
}
