//! Batches of polygons with any number of corners.

use std::ops::Range;

use super::{Counts, PositionData, Positions};
use crate::error::{Error, Result};

/// Polygons, borrowed from the caller, with their corners laid end to end.
#[derive(Clone, Copy, Debug)]
pub struct Polygons<'a, const D: usize = 3>(pub(crate) PolygonData<'a>);

impl<'a, const D: usize> Polygons<'a, D> {
    /// Polygon `k` has the corners from `starts[k]` up to `starts[k + 1]`, so `starts` begins with
    /// zero and ends with the number of corners.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if it does not, or ever decreases.
    pub fn new(corners: impl Into<Positions<'a, D>>, starts: &'a [u32]) -> Result<Self> {
        let points = corners.into().0;
        let ends_right = starts
            .last()
            .is_some_and(|&last| last as usize == points.len);
        if !(starts.first() == Some(&0) && ends_right && starts.is_sorted()) {
            return Err(Error::BadLayout(format!(
                "the polygons' starts must rise from 0 to the number of corners, {}",
                points.len
            )));
        }
        Ok(Self(PolygonData { points, starts }))
    }

    /// How many polygons there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// [`Polygons`] without the type parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PolygonData<'a> {
    pub points: PositionData<'a>,
    pub starts: &'a [u32],
}

impl PolygonData<'_> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The corners of a run of polygons.
    pub fn corners(&self, polygons: Range<usize>) -> Range<u32> {
        self.starts[polygons.start]..self.starts[polygons.end]
    }
}

/// What is left of a batch of polygons, in input order.
#[derive(Clone, Debug, PartialEq)]
pub struct ClippedPolygons<const D: usize = 3>(pub(crate) ClippedPolygonData);

impl<const D: usize> ClippedPolygons<D> {
    /// Every polygon's corners, end to end.
    pub fn positions(&self) -> &[[f32; D]] {
        self.0.positions.as_chunks().0
    }

    /// Where each polygon's corners start, and last their number.
    pub fn starts(&self) -> &[u32] {
        &self.0.starts
    }

    /// For each polygon, the input polygon that it is a part of.
    pub fn sources(&self) -> &[u32] {
        &self.0.sources
    }

    /// What became of the input's polygons. One with fewer than three corners is rejected.
    pub fn counts(&self) -> Counts {
        self.0.counts
    }

    /// How many polygons there are.
    pub fn len(&self) -> usize {
        self.0.sources.len()
    }

    /// Whether nothing was left.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each polygon's corners.
    pub fn iter(&self) -> impl Iterator<Item = &[[f32; D]]> {
        self.starts()
            .windows(2)
            .map(|pair| &self.positions()[pair[0] as usize..pair[1] as usize])
    }
}

/// What an engine made of one polygon.
pub(crate) enum PolygonFate<'a> {
    Accepted,
    Rejected,
    Cut(&'a [[f32; 4]]),
    Dropped,
}

/// [`ClippedPolygons`] without the type parameter.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClippedPolygonData {
    positions: Vec<f32>,
    starts: Vec<u32>,
    sources: Vec<u32>,
    counts: Counts,
}

impl ClippedPolygonData {
    pub fn new() -> Self {
        Self {
            positions: Vec::new(),
            starts: vec![0],
            sources: Vec::new(),
            counts: Counts::default(),
        }
    }

    pub fn add(&mut self, input: &PolygonData<'_>, source: usize, fate: PolygonFate<'_>) {
        let (points, before) = (input.points, self.positions.len());
        match fate {
            PolygonFate::Accepted => {
                self.counts.accepted += 1;
                self.positions.extend(
                    input
                        .corners(source..source + 1)
                        .flat_map(|corner| points.coordinates(corner)),
                );
            }
            PolygonFate::Cut(corners) => {
                self.counts.cut += 1;
                self.positions.extend(
                    corners
                        .iter()
                        .flat_map(|corner| &corner[..points.dimension]),
                );
            }
            PolygonFate::Rejected => self.counts.rejected += 1,
            PolygonFate::Dropped => self.counts.dropped += 1,
        }
        if self.positions.len() > before {
            self.starts
                .push((self.positions.len() / points.dimension) as u32);
            self.sources.push(source as u32);
        }
    }

    /// Lays stretches of the input's results end to end.
    pub fn join(parts: Vec<Self>, dimension: usize) -> Result<Self> {
        let floats: usize = parts.iter().map(|part| part.positions.len()).sum();
        if floats / dimension > u32::MAX as usize {
            return Err(Error::TooLarge(
                "the result has more corners than 32 bits can count".into(),
            ));
        }
        let mut all = Self::new();
        all.positions.reserve(floats);
        all.counts = parts.iter().map(|part| part.counts).sum();
        for part in parts {
            let first = (all.positions.len() / dimension) as u32;
            all.starts
                .extend(part.starts[1..].iter().map(|start| first + start));
            all.positions.extend(part.positions);
            all.sources.extend(part.sources);
        }
        Ok(all)
    }
}
