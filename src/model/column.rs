//! A typed property of every vertex, or of every primitive of one kind.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::scalar::{Scalar, copy_each};
use crate::geometry::{Blend, bounded};

/// Rows in one parallel task: enough to hide its cost, and few enough to stay in the L2 cache.
pub(crate) const TASK_ROWS: usize = 1 << 14;

pub(crate) const TOO_BRIGHT: &str =
    "colour channels above 1 become 1: in PLY, those from 0 to 255 should be `uchar`";

/// What a column means, which decides how it is interpolated and where a file puts it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// Zero where a vertex has none.
    Normal,
    /// With its handedness last. Zero where a vertex has none.
    Tangent,
    /// RGB or RGBA, of the numbered set.
    Colour(u32),
    /// Texture coordinates of the numbered set.
    Uv(u32),
    /// An OBJ face's smoothing group.
    Smoothing,
    /// The plane that made a cap's triangle, or -1.
    CapPlane,
    Custom(String),
    /// A point as its LAS file had it. The other columns have the same values, so this one has no name.
    Record,
}

impl Role {
    /// The name in messages, and of a property that the format has no word for.
    pub fn name(&self) -> String {
        match self {
            Self::Normal => "normal".into(),
            Self::Tangent => "tangent".into(),
            Self::Colour(0) => "colour".into(),
            Self::Colour(set) => format!("colour{set}"),
            Self::Uv(0) => "uv".into(),
            Self::Uv(set) => format!("uv{set}"),
            Self::Smoothing => "smoothing_group".into(),
            Self::CapPlane => "cap_plane".into(),
            Self::Custom(name) => name.clone(),
            Self::Record => String::new(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Column {
    pub role: Role,
    pub scalar: Scalar,
    /// Components in a row.
    pub width: usize,
    /// The components' names, if they came from a PLY file.
    pub ply_names: Vec<String>,
    #[serde(with = "super::stored::array")]
    pub bytes: Vec<u8>,
}

impl Column {
    pub fn new(role: Role, scalar: Scalar, width: usize) -> Self {
        Self {
            role,
            scalar,
            width,
            ply_names: Vec::new(),
            bytes: Vec::new(),
        }
    }

    pub fn of_floats<const N: usize>(role: Role, rows: impl Iterator<Item = [f32; N]>) -> Self {
        let mut column = Self::new(role, Scalar::F32, N);
        column.bytes.reserve(rows.size_hint().0 * column.row_size());
        for row in rows {
            column
                .bytes
                .extend(row.map(f32::to_le_bytes).as_flattened());
        }
        column
    }

    /// A column of the same type with `rows` rows of zeros.
    pub fn zeroed(&self, rows: usize) -> Self {
        Self {
            role: self.role.clone(),
            ply_names: self.ply_names.clone(),
            bytes: vec![0; rows * self.row_size()],
            ..*self
        }
    }

    pub fn row_size(&self) -> usize {
        self.width * self.scalar.size()
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.row_size()
    }

    #[inline]
    pub fn get(&self, row: usize, component: usize) -> f64 {
        self.scalar
            .get(&self.bytes[(row * self.width + component) * self.scalar.size()..])
    }

    pub fn set(&mut self, row: usize, component: usize, value: f64) {
        let start = (row * self.width + component) * self.scalar.size();
        self.scalar.put(value, &mut self.bytes[start..]);
    }

    /// A component at a new vertex, as a cut by its value sees it: linear, and finite unless it is NaN.
    pub fn mixed(&self, component: usize, blend: &Blend) -> f64 {
        blend.linear(|row| bounded(self.get(row, component)))
    }

    /// A row as floats. Colours run from 0 to 1, and a missing component is 1: an opaque alpha.
    #[inline]
    pub fn floats<const N: usize>(&self, row: usize) -> [f32; N] {
        let full = if self.is_colour() {
            self.scalar.full()
        } else {
            1.0
        };
        std::array::from_fn(|i| {
            if i < self.width {
                (self.get(row, i) / full) as f32
            } else {
                1.0
            }
        })
    }

    /// Every component of every row.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.bytes
            .chunks_exact(self.scalar.size())
            .map(|bytes| self.scalar.get(bytes))
    }

    pub fn converted(&self, scalar: Scalar, convert: impl Fn(f64) -> f64) -> Self {
        let mut converted = Self::new(self.role.clone(), scalar, self.width);
        converted.extend(self.values().map(convert));
        converted
    }

    pub fn is_colour(&self) -> bool {
        matches!(self.role, Role::Colour(_))
    }

    /// Whether it has colours that a format which ends at white would lose.
    pub fn is_too_bright(&self) -> bool {
        self.is_colour() && self.values().any(|value| value > self.scalar.full())
    }

    pub fn extend(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            self.scalar.push(value, &mut self.bytes);
        }
    }

    /// Grows to `rows` rows, with `value` in every new component.
    pub fn fill_to(&mut self, rows: usize, value: f64) {
        let (start, size) = (self.bytes.len(), self.scalar.size());
        self.bytes.resize(rows * self.row_size(), 0);
        let new = self.bytes[start..].chunks_exact_mut(size);
        let mut component = [0; 8];
        self.scalar.put(value, &mut component);
        copy_each(size, std::iter::repeat(&component[..]).zip(new));
    }

    /// Grows to `rows` rows that have no effect: white for a colour, and otherwise zero.
    pub fn pad_to(&mut self, rows: usize) {
        self.fill_to(
            rows,
            if self.is_colour() {
                self.scalar.full()
            } else {
                0.0
            },
        );
    }

    /// Copies the given rows to the start of `target`.
    pub fn gather_into(&self, rows: &[u32], target: &mut [u8]) {
        /// Most rows of a tidy model are kept in longer runs than this, which are copied whole.
        const RUN: usize = 32;
        let size = self.row_size();
        let tasks = rows
            .par_chunks(TASK_ROWS)
            .zip(target.par_chunks_mut(TASK_ROWS * size));
        tasks.for_each(|(rows, target)| {
            for (rows, target) in rows.chunks(RUN).zip(target.chunks_mut(RUN * size)) {
                let from = |row: u32| &self.bytes[row as usize * size..];
                match rows
                    .iter()
                    .zip(rows[0]..)
                    .fold(true, |all, (&row, next)| all & (row == next))
                {
                    true => target[..rows.len() * size]
                        .copy_from_slice(&from(rows[0])[..rows.len() * size]),
                    false => copy_each(
                        size,
                        rows.iter()
                            .map(|&row| from(row))
                            .zip(target.chunks_exact_mut(size)),
                    ),
                }
            }
        });
    }

    pub fn gather(&self, rows: &[u32]) -> Self {
        let mut gathered = self.zeroed(rows.len());
        self.gather_into(rows, &mut gathered.bytes);
        gathered
    }
}

pub(crate) fn find<'a>(columns: &'a [Column], role: &Role) -> Option<&'a Column> {
    columns.iter().find(|column| column.role == *role)
}
