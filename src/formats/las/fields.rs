//! What a point's record holds after its position. The names are laspy's.

use glam::DVec3;

use super::header::{Kind, double, text};
use super::lattice::Lattice;
use crate::formats::encoding;
use crate::model::column::{Column, Role};
use crate::model::scalar::Scalar::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::model::scalar::copy_each;
use crate::model::scan::Scan;

/// A name, a type, and the number of bits if it has only some of a byte's.
type Group = &'static [(&'static str, Scalar, u8)];

const OLD: Group = &[
    ("intensity", U16, 0),
    ("return_number", U8, 3),
    ("number_of_returns", U8, 3),
    ("scan_direction_flag", U8, 1),
    ("edge_of_flight_line", U8, 1),
    ("classification", U8, 5),
    ("synthetic", U8, 1),
    ("key_point", U8, 1),
    ("withheld", U8, 1),
    ("scan_angle_rank", I8, 0),
    ("user_data", U8, 0),
    ("point_source_id", U16, 0),
];
const NEW: Group = &[
    ("intensity", U16, 0),
    ("return_number", U8, 4),
    ("number_of_returns", U8, 4),
    ("synthetic", U8, 1),
    ("key_point", U8, 1),
    ("withheld", U8, 1),
    ("overlap", U8, 1),
    ("scanner_channel", U8, 2),
    ("scan_direction_flag", U8, 1),
    ("edge_of_flight_line", U8, 1),
    ("classification", U8, 0),
    ("user_data", U8, 0),
    ("scan_angle", I16, 0),
    ("point_source_id", U16, 0),
];
const TIME: Group = &[("gps_time", F64, 0)];
const COLOUR: Group = &[("red", U16, 0), ("green", U16, 0), ("blue", U16, 0)];
const INFRARED: Group = &[("nir", U16, 0)];
const WAVE: Group = &[
    ("wavepacket_index", U8, 0),
    ("wavepacket_offset", U64, 0),
    ("wavepacket_size", U32, 0),
    ("return_point_wave_location", F32, 0),
    ("x_t", F32, 0),
    ("y_t", F32, 0),
    ("z_t", F32, 0),
];

pub const FORMATS: [&[Group]; 11] = [
    &[OLD],
    &[OLD, TIME],
    &[OLD, COLOUR],
    &[OLD, TIME, COLOUR],
    &[OLD, TIME, WAVE],
    &[OLD, TIME, COLOUR, WAVE],
    &[NEW, TIME],
    &[NEW, TIME, COLOUR],
    &[NEW, TIME, COLOUR, INFRARED],
    &[NEW, TIME, WAVE],
    &[NEW, TIME, COLOUR, INFRARED, WAVE],
];

/// The first point format of version 1.4.
pub const FIRST_NEW: u8 = 6;

pub const CHANNELS: [&str; 3] = ["red", "green", "blue"];

/// The description of one field of extra bytes: its size, and where its members start.
pub mod description {
    pub const SIZE: usize = 192;
    pub const TYPE: usize = 2;
    pub const OPTIONS: usize = 3;
    pub const NAME: usize = 4;
    pub const NAME_SIZE: usize = 32;
    pub const SCALE: usize = 112;
    pub const OFFSET: usize = 136;
}

/// The types of extra bytes, from number 1. The next ten are pairs of these, and then come triples.
pub const EXTRA_TYPES: [Scalar; 10] = [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64];

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub scalar: Scalar,
    /// Its first byte in a record.
    pub at: usize,
    /// Its lowest bit and its greatest value, if it shares its byte.
    pub bits: Option<(u8, u8)>,
    /// What is stored is to be multiplied by the first, and the second added.
    scaling: Option<[f64; 2]>,
}

pub fn has_time(point_format: u8) -> bool {
    FORMATS[usize::from(point_format)].contains(&TIME)
}

/// Those that every file of a point format has.
pub fn standard(point_format: u8) -> Vec<Field> {
    // The position comes first.
    let mut next = 3 * i32::BITS as usize;
    let field = |&(name, scalar, bits): &(&str, Scalar, u8)| {
        let (at, lowest) = (next / 8, next as u8 % 8);
        next += if bits > 0 {
            bits.into()
        } else {
            8 * scalar.size()
        };
        Field {
            bits: (bits > 0).then(|| (lowest, (1 << bits) - 1)),
            // A place in a file fits a double, and few readers of PLY know 64-bit integers.
            scaling: (scalar == U64).then_some([1.0, 0.0]),
            ..Field::new(name.into(), scalar, at)
        }
    };
    let groups = FORMATS[usize::from(point_format)].iter().copied();
    groups.flatten().map(field).collect()
}

/// The size of a record that has these.
pub fn end(fields: &[Field]) -> usize {
    fields.last().map_or(0, |last| last.at + last.scalar.size())
}

/// A field for every bit of a file's records, and whether its description of the extra bytes fits them.
pub fn of(scan: &Scan) -> (Vec<Field>, bool) {
    let mut fields = standard(scan.point_format());
    let descriptions = scan.record(Kind::EXTRA_BYTES).unwrap_or_default();
    let descriptions = descriptions.as_chunks::<{ description::SIZE }>().0;
    let mut fits = true;
    for described in descriptions.iter().flat_map(described) {
        fits = described.is_some_and(|(name, scalar, scaling)| {
            let fits = end(&fields) + scalar.size() <= scan.point_size();
            if fits {
                add(&mut fields, &name, scalar).scaling = scaling;
            }
            fits
        });
        if !fits {
            break;
        }
    }
    for byte in 0..scan.point_size() - end(&fields) {
        add(&mut fields, &format!("extra_{byte}"), U8);
    }
    (fields, fits)
}

type Described = (String, Scalar, Option<[f64; 2]>);

/// The fields of one description. There is a `None` if its type is unknown.
fn described(bytes: &[u8; description::SIZE]) -> Vec<Option<Described>> {
    use description::{NAME, NAME_SIZE, OFFSET, OPTIONS, SCALE, TYPE};
    let name = encoding::to_text(text(&bytes[NAME..][..NAME_SIZE]));
    let (scalar, width, options) = match usize::from(bytes[TYPE]) {
        // Bytes of no type, whose number is in place of the options.
        0 => (U8, usize::from(bytes[OPTIONS]), 0),
        code @ 1..=30 => (
            EXTRA_TYPES[(code - 1) % 10],
            code.div_ceil(10),
            bytes[OPTIONS],
        ),
        _ => return vec![None],
    };
    let field = |place: usize| {
        let option = |bit: u8, at| (options >> bit & 1 == 1).then(|| double(bytes, at + 8 * place));
        let (scale, offset) = (option(3, SCALE), option(4, OFFSET));
        let scaling = [scale.unwrap_or(1.0), offset.unwrap_or(0.0)];
        let name = match width {
            1 => name.to_string(),
            _ => format!("{name}_{place}"),
        };
        Some((name, scalar, (scaling != [1.0, 0.0]).then_some(scaling)))
    };
    (0..width).map(field).collect()
}

/// Adds one at the end, with a name that is one word, its own, and short enough to describe.
pub fn add<'a>(fields: &'a mut Vec<Field>, name: &str, scalar: Scalar) -> &'a mut Field {
    let is_blank = |letter: char| letter.is_whitespace() || letter.is_control() || letter == '\\';
    let wanted = name.replace(is_blank, "_");
    let is_free = |name: &String| {
        !["", "x", "y", "z", "X", "Y", "Z"].contains(&&**name)
            && fields.iter().all(|field| field.name != *name)
    };
    let ends = ["", "_"]
        .map(String::from)
        .into_iter()
        .chain((2..).map(|number| format!("_{number}")));
    let mut names = ends.map(|end| {
        let length = wanted.floor_char_boundary(description::NAME_SIZE - end.len());
        wanted[..length].to_owned() + &end
    });
    let name = names.find(is_free).unwrap_or_default();
    let at = end(fields);
    fields.push_mut(Field::new(name, scalar, at))
}

impl Field {
    fn new(name: String, scalar: Scalar, at: usize) -> Self {
        Self {
            name,
            scalar,
            at,
            bits: None,
            scaling: None,
        }
    }

    /// Its value in each record of `size` bytes.
    pub fn column(&self, records: &[u8], size: usize) -> Column {
        let values = records.chunks_exact(size).map(|record| &record[self.at..]);
        let mut column = Column::new(Role::Custom(self.name.clone()), self.scalar, 1);
        match (self.bits, self.scaling) {
            (Some((lowest, most)), _) => {
                column.bytes = values.map(|value| value[0] >> lowest & most).collect();
            }
            (_, Some(scaling)) => {
                let [scale, offset] = scaling.map(DVec3::splat);
                let scaled = Lattice { scale, offset }.positions();
                column.scalar = F64;
                column.extend(values.map(|value| scaled(DVec3::splat(self.scalar.get(value))).x));
            }
            _ => column = copied(column, values),
        }
        column
    }

    /// The colours that this field and the next two make. They keep their 16 bits in a PLY file.
    pub fn colours(&self, records: &[u8], size: usize) -> Column {
        let column = Column {
            ply_names: CHANNELS.map(String::from).into(),
            ..Column::new(Role::Colour(0), self.scalar, CHANNELS.len())
        };
        copied(
            column,
            records.chunks_exact(size).map(|record| &record[self.at..]),
        )
    }
}

fn copied<'a>(like: Column, values: impl ExactSizeIterator<Item = &'a [u8]>) -> Column {
    let (mut column, size) = (like.zeroed(values.len()), like.row_size());
    copy_each(
        size,
        values
            .map(|value| &value[..size])
            .zip(column.bytes.chunks_exact_mut(size)),
    );
    column
}
