//! Says what a format cannot hold.

use super::warnings::Warnings;
use crate::geometry::Primitive;
use crate::model::column::{Column, Role};
use crate::model::error::quoted;
use crate::model::material::Material;
use crate::model::{KINDS, Model};

/// Warns, in the name of a format, of the things that its writer leaves out.
pub(super) struct Losses<'a> {
    pub format: &'static str,
    pub model: &'a Model,
    pub warnings: &'a mut Warnings,
}

impl Losses<'_> {
    /// Names given before the rest are only counted, to keep a warning to a line or two.
    const NAMED: usize = 8;

    pub fn of(&mut self, what: &str) {
        self.warnings
            .add(format!("{} cannot hold {what}: left out", self.format));
    }

    pub fn of_named(&mut self, what: &str, names: impl Iterator<Item = String>) {
        let mut names: Vec<_> = names
            .map(|name| {
                if name.is_empty() {
                    "unnamed".into()
                } else {
                    quoted(&name)
                }
            })
            .collect();
        names.sort();
        names.dedup();
        if names.len() > Self::NAMED {
            let others = names.split_off(Self::NAMED).len();
            names.push(format!("{others} more"));
        }
        if !names.is_empty() {
            self.of(&format!("{what} ({})", names.join(", ")));
        }
    }

    pub fn of_vertex_columns(&mut self, held: impl Fn(&Column) -> bool) {
        let lost = self.model.columns.iter().filter(|column| !held(column));
        self.of_named(
            "these vertex properties",
            lost.map(|column| column.role.name()),
        );
    }

    pub fn of_primitive_columns(&mut self, held: impl Fn(Primitive, &Role) -> bool) {
        for (kind, what) in KINDS.into_iter().zip(["face", "edge", "point"]) {
            let roles = self
                .model
                .of(kind)
                .columns
                .iter()
                .map(|column| &column.role);
            let lost = roles.filter(|&role| *role != Role::CapPlane && !held(kind, role));
            self.of_named(&format!("these {what} properties"), lost.map(Role::name));
        }
    }

    pub fn of_names(&mut self) {
        let groupings = self.model.groupings_in_use();
        let names = groupings
            .flat_map(|grouping| [&grouping.name, &grouping.group])
            .filter(|name| !name.is_empty());
        self.of_named("object and group names", names.cloned());
    }

    pub fn of_materials(&mut self, what: &str, held: impl Fn(&Material) -> bool) {
        let model = self.model;
        // The caps' material is not the user's own, so to leave it out loses nothing.
        let used = model
            .groupings_in_use()
            .filter(|grouping| grouping.cap.is_none())
            .filter_map(|grouping| grouping.material);
        let lost = used
            .map(|material| &model.library.materials[material])
            .filter(|material| !held(material));
        self.of_named(what, lost.map(|material| material.name.clone()));
    }

    /// Of what materials say in the words of another format.
    pub fn of_material_extras(&mut self, native: impl Fn(&Material) -> bool) {
        let (model, listed) = (self.model, self.model.listed_materials());
        let listed = listed
            .into_iter()
            .map(|material| &model.library.materials[material]);
        let foreign = listed.filter(|material| !native(material));
        self.of_named(
            "these material settings",
            foreign.flat_map(|material| material.extras.clone()),
        );
    }
}
