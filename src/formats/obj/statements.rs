//! What some lines of an OBJ file say, or all of them.

use crate::geometry::Primitive;
use crate::memory::ask_for_huge_pages;

/// Stands for the index that a corner does not give.
pub const ABSENT: u32 = u32::MAX;

/// The keywords of the lists that a corner indexes, in the order of its indices.
pub const LISTS: [&str; 3] = ["v", "vt", "vn"];

/// A length for each of [`LISTS`].
pub type Totals = [usize; 3];

#[derive(Default)]
pub struct Statements {
    pub positions: Vec<[f64; 3]>,
    /// Up to the last vertex that has one. Alpha is NaN where it is not given.
    pub colours: Vec<Option<[f32; 4]>>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    /// The vertex of each corner.
    pub corners: Vec<u32>,
    /// The UV and normal of each corner, up to the last that has either.
    pub attributes: Vec<[u32; 2]>,
    pub events: Vec<Event>,
    /// Where the first statement of no known kind starts.
    pub unknown: Option<usize>,
    /// How long each of [`LISTS`] must be for its indices.
    pub needs: Totals,
}

impl Statements {
    /// With room for what a file of this size is likely to have. Room that stays untouched costs nothing.
    pub fn for_file_of(size: usize) -> Self {
        let mut all = Self::default();
        all.positions.try_reserve(size / 48).ok();
        all.corners.try_reserve(size / 10).ok();
        ask_for_huge_pages(all.positions.spare_capacity_mut());
        ask_for_huge_pages(all.corners.spare_capacity_mut());
        all
    }

    /// Adds the lines that come next.
    pub fn append(&mut self, mut more: Self) {
        if !more.colours.is_empty() {
            self.colours.resize(self.positions.len(), None);
        }
        if !more.attributes.is_empty() {
            self.attributes.resize(self.corners.len(), [ABSENT; 2]);
        }
        self.positions.append(&mut more.positions);
        self.colours.append(&mut more.colours);
        self.uvs.append(&mut more.uvs);
        self.normals.append(&mut more.normals);
        self.corners.append(&mut more.corners);
        self.attributes.append(&mut more.attributes);
        self.events.append(&mut more.events);
        self.unknown = self.unknown.or(more.unknown);
        self.needs = std::array::from_fn(|list| self.needs[list].max(more.needs[list]));
    }

    pub fn lengths(&self) -> Totals {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    #[inline(always)]
    pub fn add_corner(&mut self, vertex: u32, attributes: [u32; 2]) {
        if attributes != [ABSENT; 2] {
            self.attributes.resize(self.corners.len(), [ABSENT; 2]);
            self.attributes.push(attributes);
        }
        self.corners.push(vertex);
    }

    /// Notes some statements that each use so many of the last corners.
    #[inline(always)]
    pub fn add_shapes(&mut self, kind: Primitive, corners: usize, more: usize) {
        match self.events.last_mut() {
            Some(Event::Shapes {
                kind: last,
                corners: size,
                count,
            }) if (*last, *size) == (kind, corners) => *count += more,
            _ => self.events.push(Event::Shapes {
                kind,
                corners,
                count: more,
            }),
        }
    }
}

pub enum Event {
    /// `count` statements that each use the next `corners` corners.
    Shapes {
        kind: Primitive,
        corners: usize,
        count: usize,
    },
    Object(String),
    Group(String),
    Material(String),
    Library(String),
    Smoothing(u32),
}
