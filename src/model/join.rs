//! Makes one model of several files' models.

use std::sync::Arc;

use super::column::{Column, Role};
use super::coordinates::Coordinates;
use super::data::{Grouping, KINDS, Model};

impl Model {
    /// Adds another after its own vertices and primitives. Where both have rows, they must have the same columns.
    ///
    /// Each keeps its objects and materials. A scene's nodes and a slicer's project do not come through. Once the
    /// last is added, call [`settle`](Self::settle).
    pub(crate) fn append(&mut self, more: &Self) {
        let first_vertex = self.coordinates.len() as u32;
        self.coordinates.append(&more.coordinates);
        append_columns(&mut self.columns, &more.columns);
        (self.tree, self.project) = (None, None);
        if self.copyright != more.copyright {
            let both = self.copyright.iter().chain(&more.copyright);
            self.copyright = Some(Vec::from_iter(both.map(String::as_str)).join("; "));
        }

        let materials = self.library_mut().adopt(&more.library);
        let instances = self.groupings.iter().map(|own| own.instance + 1).max();
        let first_grouping = self.groupings.len();
        Arc::make_mut(&mut self.groupings).extend(more.groupings.iter().map(|own| Grouping {
            material: own.material.map(|material| materials[material]),
            instance: instances.unwrap_or(0) + own.instance,
            ..own.clone()
        }));
        for kind in KINDS {
            let (first, more, own) = (self.count(kind), more.of(kind), self.of_mut(kind));
            own.indices
                .extend(more.indices.iter().map(|index| first_vertex + index));
            own.declared |= more.declared;
            append_columns(&mut own.columns, &more.columns);
            own.begin_run(first, None);
            for run in more.runs.iter() {
                own.begin_run(
                    first + run.start,
                    run.grouping.map(|own| first_grouping + own),
                );
            }
        }
    }

    /// Chooses the origin and the precision for all that has been appended. LAS records go, since their offsets may differ.
    pub(crate) fn settle(&mut self) {
        self.columns.retain(|column| column.role != Role::Record);
        if let Some(exact) = self.coordinates.exact.take() {
            let all = Coordinates::from_untyped(exact);
            self.coordinates = Coordinates {
                double: all.double || self.coordinates.double,
                prefers_double: self.coordinates.prefers_double,
                ..all
            };
        }
    }
}

impl Coordinates {
    /// If there are doubles, the singles mean nothing until the origin is chosen again.
    fn append(&mut self, more: &Self) {
        if self.exact.is_some() || more.exact.is_some() {
            let widened = || {
                self.local
                    .iter()
                    .map(|single| single.map(f64::from))
                    .collect()
            };
            let exact = self.exact.get_or_insert_with(widened);
            exact.extend((0..more.len()).map(|vertex| more.world(vertex)));
        }
        self.local.extend(&more.local);
        self.double |= more.double;
        self.prefers_double |= more.prefers_double;
    }
}

fn append_columns(all: &mut Vec<Column>, more: &[Column]) {
    if all.iter().all(|column| column.bytes.is_empty()) && !more.is_empty() {
        return more.clone_into(all);
    }
    for (column, more) in all.iter_mut().zip(more) {
        column.bytes.extend(&more.bytes);
    }
}
