//! What a slicer has painted on a model's triangles: colours, supports, seams or fuzzy skin.

mod patch;

use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use self::patch::Patch;
use super::data::Model;
use super::stored::{self, Word};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Paint {
    /// In order of triangle.
    pub marks: Vec<Mark>,
    /// How many of those only come near to what was painted.
    pub approximate: usize,
    /// How many were left out, because their triangle changed and their code could not be read.
    pub lost: usize,
}

/// One kind of paint on one triangle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub triangle: u32,
    /// Its name in the file.
    #[serde(deserialize_with = "stored::word")]
    pub kind: Word,
    /// Hexadecimal digits, which [`patch`] explains.
    pub code: Arc<str>,
}

impl Paint {
    pub fn on(&self, triangle: u32) -> &[Mark] {
        let from = &self.marks[self.marks.partition_point(|mark| mark.triangle < triangle)..];
        &from[..from
            .iter()
            .take_while(|mark| mark.triangle == triangle)
            .count()]
    }

    /// Adds a mark to a triangle whose last two corners have changed places.
    pub fn add_mirrored(&mut self, mark: &Mark, triangle: u32) {
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y];
        let patch = Patch::read(&mark.code, corners);
        self.add_from(
            mark,
            patch.as_ref(),
            triangle,
            [0, 2, 1].map(|corner| corners[corner]),
        );
    }

    /// The paint of `part`, whose triangles are pieces of these `sources` in `whole`.
    pub fn carried(whole: &Model, part: &Model, sources: impl Iterator<Item = u32>) -> Self {
        let mut paint = Self {
            marks: Vec::new(),
            ..whole.paint
        };
        let corners = |model: &Model, triangle: u32| {
            model.triangles()[triangle as usize].map(|vertex| model.coordinates.to_cut(vertex))
        };
        let mut read = (u32::MAX, Vec::new());
        for (triangle, source) in (0..)
            .zip(sources)
            .take_while(|_| !whole.paint.marks.is_empty())
        {
            let (marks, old, new) = (
                whole.paint.on(source),
                corners(whole, source),
                corners(part, triangle),
            );
            if old == new || marks.is_empty() {
                paint.marks.extend(marks.iter().map(|mark| Mark {
                    triangle,
                    ..mark.clone()
                }));
                continue;
            }
            let flatten = flattening(old);
            if read.0 != source {
                let patches = marks
                    .iter()
                    .map(|mark| Patch::read(&mark.code, old.map(&flatten)));
                read = (source, patches.collect());
            }
            for (mark, patch) in marks.iter().zip(&read.1) {
                paint.add_from(mark, patch.as_ref(), triangle, new.map(&flatten));
            }
        }
        paint
    }

    /// Paints a triangle that has these corners within a mark's `patch`.
    fn add_from(
        &mut self,
        mark: &Mark,
        patch: Option<&Patch<'_>>,
        triangle: u32,
        corners: [DVec2; 3],
    ) {
        let Some(patch) = patch else {
            self.lost += 1;
            return;
        };
        let (code, is_exact) = patch.code_for(corners);
        self.approximate += usize::from(!is_exact);
        if code != patch::BARE {
            self.marks.push(Mark {
                triangle,
                kind: mark.kind,
                code: code.into(),
            });
        }
    }
}

/// Lays a triangle's plane flat, with its lengths as they are.
fn flattening([a, b, c]: [DVec3; 3]) -> impl Fn(DVec3) -> DVec2 {
    let along = (b - a).normalize_or_zero();
    let across = (c - a).reject_from_normalized(along).normalize_or_zero();
    move |point| DVec2::new(along.dot(point - a), across.dot(point - a))
}
