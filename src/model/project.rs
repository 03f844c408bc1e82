//! What a slicer's project says of a model's objects, beside their shapes.
//!
//! An *item* is an object on the plate, and a *part* is one of its meshes. A *modifier* is a part that is not printed, but
//! changes those that are: it hollows them, or gives them other settings or supports.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::coordinates::gather;
use super::data::{Grouping, KINDS, Model};
use super::rebuild::Pieces;
use super::stored::{self, Word};
use super::weld::weld;
use crate::geometry::Primitive;

/// Keys and values, in their file's order.
pub(crate) type Settings = Vec<(String, String)>;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Project {
    /// The form that the items' and the parts' settings came in.
    pub slicer: Option<Slicer>,
    /// The title and so on. Slicers also tell their own files by these.
    pub metadata: Settings,
    /// Files of settings that hold for the whole project, by their names.
    pub files: Vec<(String, Vec<u8>)>,
    pub plates: Vec<Settings>,
    /// A grouping's `instance` is one of these.
    pub items: Vec<Item>,
    /// A grouping's `part` is one of these.
    pub parts: Vec<PrintedPart>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Slicer {
    Prusa,
    /// Bambu Studio and OrcaSlicer.
    Bambu,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Item {
    pub is_printable: bool,
    pub plate: Option<usize>,
    pub settings: Arc<Settings>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct PrintedPart {
    pub duty: Duty,
    /// The type of its object in the file, if that is not the usual one.
    #[serde(deserialize_with = "stored::optional_word")]
    pub kind: Option<Word>,
    pub settings: Arc<Settings>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Duty {
    #[default]
    Solid,
    Negative,
    Settings,
    SupportEnforcer,
    SupportBlocker,
}

impl Model {
    /// The model without the negative parts and other modifiers of a slicer's project. They are not subtracted.
    pub fn without_modifiers(&self) -> Cow<'_, Self> {
        match self.modifiers().next() {
            Some(_) => Cow::Owned(self.with_only(|grouping| self.duty(grouping) == Duty::Solid)),
            None => Cow::Borrowed(self),
        }
    }

    pub(crate) fn printed_part(&self, grouping: &Grouping) -> Option<&PrintedPart> {
        self.project.as_ref()?.parts.get(grouping.part?)
    }

    pub(crate) fn duty(&self, grouping: &Grouping) -> Duty {
        self.printed_part(grouping)
            .map_or(Duty::Solid, |part| part.duty)
    }

    pub(crate) fn modifiers(&self) -> impl Iterator<Item = &Grouping> {
        let all = self.project.iter().flat_map(|_| self.groupings_in_use());
        all.filter(|grouping| self.duty(grouping) != Duty::Solid)
    }

    /// Drops each item that a cut has left with modifiers alone. A slicer would refuse it, or print those.
    pub(super) fn without_idle_modifiers(self) -> Self {
        if self.modifiers().next().is_none() {
            return self;
        }
        let solids = self
            .groupings_in_use()
            .filter(|grouping| self.duty(grouping) == Duty::Solid);
        let items = FxHashSet::from_iter(solids.map(|grouping| grouping.instance));
        let is_wanted = |grouping: &Grouping| items.contains(&grouping.instance);
        if self.modifiers().all(is_wanted) {
            return self;
        }
        self.with_only(is_wanted)
    }

    fn with_only(&self, is_wanted: impl Fn(&Grouping) -> bool) -> Self {
        let rows = KINDS.map(|kind| {
            let ranges = self
                .grouped_ranges(kind)
                .filter(|(_, grouping)| is_wanted(grouping));
            Vec::from_iter(ranges.flat_map(|(rows, _)| rows.start as u32..rows.end as u32))
        });
        self.with_rows(KINDS.into_iter().zip(rows.iter().map(Vec::as_slice)))
    }

    /// A model of some of its primitives, at a cost that follows their number.
    pub(crate) fn with_rows<'a>(
        &self,
        kinds: impl IntoIterator<Item = (Primitive, &'a [u32])>,
    ) -> Self {
        let numbered = |(kind, rows): (Primitive, &'a [u32])| {
            let corners = |&row: &u32| self.indices_of(kind, &(row as usize..row as usize + 1));
            let corners = Vec::from_iter(rows.iter().flat_map(corners).copied());
            let (indices, firsts) = weld(corners.iter());
            (kind, rows, indices, gather(&corners, &firsts))
        };
        let kinds = Vec::from_iter(kinds.into_iter().map(numbered));
        let pieces = kinds.iter().map(|(kind, sources, indices, kept)| Pieces {
            kind: *kind,
            positions: gather(self.positions(), kept).into(),
            doubles: self.doubles().map(|doubles| gather(doubles, kept).into()),
            kept,
            blends: &[],
            indices: indices.into(),
            sources,
        });
        self.rebuild(pieces.collect())
    }
}
