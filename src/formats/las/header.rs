//! The header of a LAS file, and its variable-length records.

use glam::DVec3;

use super::fields;
use super::lattice::Lattice;
use crate::formats::encoding;
use crate::model::Format;
use crate::model::error::quoted;
use crate::model::scan::Scan;

pub const SIGNATURE: &[u8] = b"LASF";

/// Where each member of the header starts.
pub mod at {
    pub const GLOBAL_ENCODING: usize = 6;
    pub const VERSION: usize = 24;
    pub const SOFTWARE: usize = 58;
    pub const HEADER_SIZE: usize = 94;
    pub const POINTS_START: usize = 96;
    pub const RECORD_COUNT: usize = 100;
    pub const POINT_FORMAT: usize = 104;
    pub const POINT_SIZE: usize = 105;
    /// Then those of five returns, each of 32 bits.
    pub const SHORT_COUNT: usize = 107;
    pub const SCALE: usize = 131;
    pub const OFFSET: usize = 155;
    /// The high and the low x, and then y and z.
    pub const BOUNDS: usize = 179;
    /// From version 1.3.
    pub const WAVEFORMS_START: usize = 227;
    /// These three are from version 1.4.
    pub const LATE_START: usize = 235;
    pub const LATE_COUNT: usize = 243;
    /// Then those of fifteen returns, each of 64 bits.
    pub const COUNT: usize = 247;
}

/// The least size of a header, by minor version.
pub const SIZES: [usize; 5] = [227, 227, 227, 235, 375];

/// In the point format's byte. Early LAZ files have the lower bit.
pub const COMPRESSED: u8 = 0x80;
const COMPRESSED_ONCE: u8 = 0x40;

/// Bits of the global encoding.
pub const HAS_STANDARD_TIME: u64 = 1;
pub const HAS_WAVEFORM_FILE: u64 = 1 << 2;
pub const HAS_WKT: u64 = 1 << 4;

/// LAS or LAZ, if a file that starts so is either.
pub fn recognise(start: &[u8]) -> Option<Format> {
    start
        .starts_with(SIGNATURE)
        .then(|| match start.get(at::POINT_FORMAT) {
            Some(COMPRESSED_ONCE..) => Format::Laz,
            _ => Format::Las,
        })
}

/// The unsigned number of `size` bytes at a place.
pub fn number(bytes: &[u8], at: usize, size: usize) -> u64 {
    let bytes = bytes[at..at + size].iter().rev();
    bytes.fold(0, |word, &byte| word << u8::BITS | u64::from(byte))
}

pub fn set_number(bytes: &mut [u8], at: usize, size: usize, number: u64) {
    bytes[at..at + size].copy_from_slice(&number.to_le_bytes()[..size]);
}

pub fn double(bytes: &[u8], at: usize) -> f64 {
    f64::from_bits(number(bytes, at, 8))
}

pub fn set_doubles(bytes: &mut [u8], at: usize, doubles: &[f64]) {
    for (place, double) in (at..).step_by(8).zip(doubles) {
        set_number(bytes, place, 8, double.to_bits());
    }
}

/// What comes before the first zero.
pub fn text(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// A kind of variable-length record: who defined it, and its number.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind<'a>(pub &'a [u8], pub u16);

impl<'a> Kind<'a> {
    pub const COMPRESSION: Self = Self(b"laszip encoded", 22204);
    pub const EXTRA_BYTES: Self = Self(b"LASF_Spec", 4);
    pub const WAVEFORMS: Self = Self(b"LASF_Spec", 65535);
    const PROJECTION: &'static [u8] = b"LASF_Projection";

    /// Where a record's length is, and the sizes of an ordinary record's header and of an extended one's.
    pub const LENGTH: usize = 20;
    pub const HEADER: usize = 54;
    pub const LATE_HEADER: usize = 60;

    pub fn of(record: &'a [u8]) -> Self {
        Self(text(&record[2..18]), number(record, 18, 2) as u16)
    }

    /// Whether it says where points lie in the file, as COPC's and LAStools' do. A cut makes that untrue.
    pub fn is_index(self) -> bool {
        matches!(self, Self(b"copc", _) | Self(b"LAStools", 30))
    }

    /// An ordinary record of this kind. `data` must be under 64 KiB.
    pub fn record(self, data: &[u8]) -> Vec<u8> {
        let mut record = vec![0; Self::HEADER];
        record[2..][..self.0.len()].copy_from_slice(self.0);
        set_number(&mut record, 18, 2, self.1.into());
        set_number(&mut record, Self::LENGTH, 2, data.len() as u64);
        [&record, data].concat()
    }
}

impl Scan {
    pub(super) fn minor_version(&self) -> u8 {
        self.header[at::VERSION + 1]
    }

    pub(super) fn point_format(&self) -> u8 {
        self.header[at::POINT_FORMAT] & !(COMPRESSED | COMPRESSED_ONCE)
    }

    pub(super) fn is_compressed(&self) -> bool {
        self.header[at::POINT_FORMAT] != self.point_format()
    }

    pub(super) fn point_size(&self) -> usize {
        number(&self.header, at::POINT_SIZE, 2) as usize
    }

    pub(super) fn has_flag(&self, flag: u64) -> bool {
        number(&self.header, at::GLOBAL_ENCODING, 2) & flag != 0
    }

    pub(super) fn lattice(&self) -> Lattice {
        let vector = |at: usize| [0, 8, 16].map(|axis| double(&self.header, at + axis));
        Lattice {
            scale: vector(at::SCALE).into(),
            offset: vector(at::OFFSET).into(),
        }
    }

    /// The header's word for the points' bounds.
    pub(super) fn claimed_bounds(&self) -> [DVec3; 2] {
        let corner = |at: usize| [0, 16, 32].map(|axis| double(&self.header, at + axis));
        let (lattice, corners) = (self.lattice(), [at::BOUNDS + 8, at::BOUNDS].map(corner));
        lattice.bounds(corners.map(|corner| lattice.nearest(corner.into())))
    }

    /// Each record's kind and data.
    pub(super) fn all_records(&self) -> impl Iterator<Item = (Kind<'_>, &[u8])> {
        let early = self.records.iter().map(|all| (all, Kind::HEADER));
        let late = self.late_records.iter().map(|all| (all, Kind::LATE_HEADER));
        let all = early.chain(late);
        all.map(|(record, header)| (Kind::of(record), &record[header..]))
    }

    pub(super) fn record(&self, wanted: Kind<'_>) -> Option<&[u8]> {
        let mut all = self.all_records();
        all.find_map(|(kind, data)| (kind == wanted).then_some(data))
    }

    /// Its records of the reference system, in a form to compare.
    fn reference_system(&self) -> Vec<(u16, &[u8])> {
        let own = self.all_records().filter_map(|(kind, data)| {
            let end = data.iter().rposition(|byte| !b"\0 \r\n".contains(byte))?;
            (kind.0 == Kind::PROJECTION).then_some((kind.1, &data[..=end]))
        });
        let mut own = Vec::from_iter(own);
        own.sort_unstable();
        own
    }

    /// What a file of another format would lack.
    pub(in crate::formats) fn losses(&self) -> impl Iterator<Item = String> {
        let others = self.all_records().map(|(kind, _)| kind);
        let others = others.filter(|&kind| kind != Kind::EXTRA_BYTES);
        others.map(|Kind(owner, number)| match owner {
            Kind::PROJECTION => "the reference system".into(),
            _ => format!("{} {number}", encoding::to_text(owner)),
        })
    }

    /// What keeps its points from sharing a file with those of `other`, if anything does.
    pub(in crate::formats) fn difference(&self, other: &Self) -> Option<String> {
        let has_time = fields::has_time(self.point_format());
        let [own, others] = [self, other].map(Self::lattice);
        let formats = [self, other].map(Self::point_format);
        Some(if self.reference_system() != other.reference_system() {
            "their reference systems differ".into()
        } else if formats[0] != formats[1] {
            format!("their point formats are {} and {}", formats[0], formats[1])
        } else if let [a, b] = [self, other].map(|scan| fields::of(scan).0)
            && a != b
        {
            let odd = a
                .iter()
                .chain(&b)
                .find(|field| !a.contains(field) || !b.contains(field));
            format!(
                "their extra bytes differ, in {}",
                quoted(odd.map_or("", |field| &field.name))
            )
        } else if own.scale != others.scale {
            format!("their scales are {} and {}", own.scale, others.scale)
        } else if own.steps_to(others).is_none() {
            "their offsets are not a whole number of steps apart".into()
        } else if has_time && self.has_flag(HAS_STANDARD_TIME) != other.has_flag(HAS_STANDARD_TIME)
        {
            "one has GPS times of the week, and the other standard ones".into()
        } else if [self, other]
            .iter()
            .any(|scan| scan.has_flag(HAS_WAVEFORM_FILE) || scan.record(Kind::WAVEFORMS).is_some())
        {
            "their points refer to waveforms of their own".into()
        } else {
            return None;
        })
    }
}
