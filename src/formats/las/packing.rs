//! Makes LAS records of vertices that came from another format: chooses a point format, a scale and an offset.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::fields::{self, CHANNELS, EXTRA_TYPES, FIRST_NEW, Field, description};
use super::header::{self, Kind, at, set_doubles, set_number};
use super::lattice::{Lattice, set_steps};
use crate::formats::limits;
use crate::formats::warnings::Warnings;
use crate::geometry::united;
use crate::model::column::{Column, Role, TASK_ROWS, TOO_BRIGHT};
use crate::model::error::{Failure, Result, quoted};
use crate::model::scalar::Scalar;
use crate::model::scan::Scan;
use crate::model::{Model, names};

/// A double has no more digits than this.
const MOST_DECIMALS: i32 = 15;

/// In seconds.
const WEEK: f64 = 7.0 * 86_400.0;

/// Of two point formats that hold as much, the one that comes first here is chosen.
const PREFERRED: [u8; 11] = [6, 7, 8, 0, 1, 2, 3, 9, 10, 4, 5];

/// What a file must be able to hold. Those of several chunks add up.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    bounds: Option<[DVec3; 2]>,
    /// So many give back every coordinate.
    decimals: i32,
    /// For each property, the least and the greatest value; or NaN, if one is not a whole number.
    ranges: Vec<[f64; 2]>,
    is_too_bright: bool,
    /// Whether a GPS time cannot be the seconds of a week.
    has_standard_time: bool,
}

/// One number of each vertex.
struct Property<'a> {
    name: String,
    column: &'a Column,
    component: usize,
}

fn properties(model: &Model) -> impl Iterator<Item = Property<'_>> {
    model.columns.iter().flat_map(|column| {
        let names = names::of_components(column).into_iter().enumerate();
        names.map(move |(component, name)| Property {
            name,
            column,
            component,
        })
    })
}

impl Property<'_> {
    fn is_channel(&self) -> bool {
        self.column.role == Role::Colour(0) && self.component < CHANNELS.len()
    }

    /// CloudCompare puts `scalar_` before a name.
    fn is_named(&self, field: &str) -> bool {
        self.name.to_lowercase().trim_start_matches("scalar_") == field
    }

    /// Whether it is this field's value.
    fn belongs_in(&self, field: &Field, range: [f64; 2]) -> bool {
        if self.is_channel() {
            return CHANNELS[self.component] == field.name;
        }
        let fits = |value: f64| {
            field.scalar.holds(value) && field.bits.is_none_or(|(_, most)| value <= most.into())
        };
        let is_exact = match field.scalar {
            _ if range[0] > range[1] => true,
            Scalar::F64 => !matches!(self.column.scalar, Scalar::I64 | Scalar::U64),
            Scalar::F32 => self.column.scalar == Scalar::F32,
            _ => range.into_iter().all(fits),
        };
        is_exact && self.is_named(&field.name)
    }

    fn put(&self, row: usize, field: &Field, record: &mut [u8]) {
        let (column, target) = (self.column, &mut record[field.at..]);
        let value = column.get(row, self.component);
        if let Some((lowest, _)) = field.bits {
            target[0] |= (value as u8) << lowest;
        } else if column.scalar == field.scalar {
            let (size, place) = (field.scalar.size(), row * column.width + self.component);
            target[..size].copy_from_slice(&column.bytes[place * size..][..size]);
        } else if self.is_channel() {
            field
                .scalar
                .put(value / column.scalar.full() * field.scalar.full(), target);
        } else {
            field.scalar.put(value, target);
        }
    }
}

fn widened(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    match a[0].is_nan() || b[0].is_nan() {
        true => [f64::NAN; 2],
        false => [a[0].min(b[0]), a[1].max(b[1])],
    }
}

impl Needs {
    pub fn of(model: &Model) -> Self {
        let (coordinates, rows) = (&model.coordinates, 0..model.coordinates.len());
        let is_double = coordinates.doubles().is_some();
        let is_held = |x: f64, decimals: i32| {
            let decimal = (x * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
            // Another program's doubles are a count of steps times a scale, plus an offset, and so a little off.
            (decimal - x).abs() <= 4.0 * f64::EPSILON * x.abs()
                || !is_double && decimal as f32 == x as f32
        };
        let all = rows.clone().flat_map(|row| coordinates.world(row));
        let decimals = all.filter(|x| x.is_finite()).fold(0, |least, x| {
            (least..=MOST_DECIMALS)
                .find(|&decimals| is_held(x, decimals))
                .unwrap_or(MOST_DECIMALS + 1)
        });
        let range = |property: Property<'_>| {
            let values = rows
                .clone()
                .map(|row| property.column.get(row, property.component));
            let whole = values.map(|value| {
                [if value.round() == value {
                    value
                } else {
                    f64::NAN
                }; 2]
            });
            whole.fold([f64::INFINITY, f64::NEG_INFINITY], widened)
        };
        let is_late = |time: Property<'_>| {
            let mut times = rows.clone().map(|row| time.column.get(row, time.component));
            times.any(|time| !(0.0..=WEEK).contains(&time))
        };
        Self {
            has_standard_time: properties(model)
                .filter(|own| own.is_named("gps_time"))
                .any(is_late),
            bounds: coordinates.bounds(),
            decimals,
            is_too_bright: model
                .column(&Role::Colour(0))
                .is_some_and(Column::is_too_bright),
            ranges: properties(model).map(range).collect(),
        }
    }

    pub fn add(mut self, more: Self) -> Self {
        self.has_standard_time |= more.has_standard_time;
        self.is_too_bright |= more.is_too_bright;
        self.bounds = united(self.bounds, more.bounds);
        self.decimals = self.decimals.max(more.decimals);
        let own = self
            .ranges
            .iter()
            .copied()
            .chain(std::iter::repeat([f64::INFINITY, f64::NEG_INFINITY]));
        self.ranges = own
            .zip(more.ranges)
            .map(|(own, more)| widened(own, more))
            .collect();
        self
    }

    /// The coarsest that holds every position, since finer steps compress badly. Failing that, the finest that spans them.
    fn lattice(&self, warnings: &mut Warnings) -> Result<Lattice> {
        let [low, high] = self.bounds.unwrap_or_default();
        let offset = low.midpoint(high).round();
        let reach = (high - offset).max(offset - low).max_element();
        let spans = |&decimals: &i32| reach * 10f64.powi(decimals) < i32::MAX.into();
        let decimals = (-MOST_DECIMALS..=self.decimals.min(MOST_DECIMALS)).rfind(spans);
        let decimals = decimals
            .ok_or_else(|| Failure::too_large("its positions are too far apart for LAS"))?;
        let scale = 1.0 / 10f64.powi(decimals);
        if decimals < self.decimals {
            warnings.add(format!(
                "LAS holds a position in 32 bits, so each is rounded to {scale:e}"
            ));
        }
        Ok(Lattice {
            scale: DVec3::splat(scale),
            offset,
        })
    }
}

/// How the vertices of some models become records.
#[derive(Debug)]
pub struct Packing {
    pub scan: Arc<Scan>,
    /// The field for each property.
    fields: Vec<Field>,
    /// A record with none of them set.
    blank: Vec<u8>,
}

impl Packing {
    /// For models with the properties of `like`. Each goes in the standard field of its name if all of its values fit
    /// that, and otherwise in extra bytes.
    pub fn new(like: &Model, needs: &Needs, warnings: &mut Warnings) -> Result<Self> {
        let properties = Vec::from_iter(properties(like).zip(needs.ranges.iter().copied()));
        let places = |format: u8| {
            let mut free = fields::standard(format);
            let mut take = |(property, range): &(Property<'_>, _)| {
                let place = free
                    .iter()
                    .position(|field| property.belongs_in(field, *range))?;
                Some(free.remove(place))
            };
            (Vec::from_iter(properties.iter().map(&mut take)), free)
        };
        let lacking = |&format: &u8| places(format).0.iter().filter(|own| own.is_none()).count();
        let formats = PREFERRED.into_iter().filter(|&format| {
            like.scan
                .as_ref()
                .is_none_or(|own| (own.point_format() < FIRST_NEW) == (format < FIRST_NEW))
        });
        let format = formats.min_by_key(lacking).unwrap_or(FIRST_NEW);

        let (mut all, mut descriptions, (own, free)) =
            (fields::standard(format), Vec::new(), places(format));
        let place = |(own, (property, _)): (Option<Field>, &(Property<'_>, _))| {
            own.unwrap_or_else(|| {
                let field = fields::add(&mut all, &property.name, property.column.scalar);
                if field.name != property.name {
                    let [old, new] = [&property.name, &field.name].map(|name| quoted(name));
                    warnings.add(format!("{old} is now {new}: in LAS its name is too long, or is that of a field which cannot hold it"));
                }
                descriptions.extend(describe(field));
                field.clone()
            })
        };
        let fields = Vec::from_iter(own.into_iter().zip(&properties).map(place));
        let most = usize::from(u16::MAX) / description::SIZE;
        limits::check(
            descriptions.len() / description::SIZE,
            most,
            "properties beyond LAS's own",
        )?;
        limits::check(
            fields::end(&all) - fields::end(&fields::standard(format)),
            limits::PROPERTIES,
            "extra bytes",
        )?;
        warnings.add_if(needs.is_too_bright, TOO_BRIGHT);

        // A point is the first return of one, unless it says otherwise.
        let mut blank = vec![0; fields::end(&all)];
        for field in free
            .iter()
            .filter(|field| matches!(&*field.name, "return_number" | "number_of_returns"))
        {
            blank[field.at] |= 1 << field.bits.unwrap_or_default().0;
        }
        let mut scan = like
            .scan
            .as_deref()
            .cloned()
            .unwrap_or_else(|| new_scan(format));
        let lattice = needs.lattice(warnings)?;
        scan.header[at::POINT_FORMAT] = format;
        if needs.has_standard_time && like.scan.is_none() {
            scan.header[at::GLOBAL_ENCODING] |= header::HAS_STANDARD_TIME as u8;
        }
        set_number(&mut scan.header, at::POINT_SIZE, 2, blank.len() as u64);
        set_doubles(&mut scan.header, at::SCALE, &lattice.scale.to_array());
        set_doubles(&mut scan.header, at::OFFSET, &lattice.offset.to_array());
        for records in [&mut scan.records, &mut scan.late_records] {
            records.retain(|record| Kind::of(record) != Kind::EXTRA_BYTES);
        }
        if !descriptions.is_empty() {
            scan.records.push(Kind::EXTRA_BYTES.record(&descriptions));
        }
        Ok(Self {
            scan: scan.into(),
            fields,
            blank,
        })
    }

    pub fn records(&self, model: &Model) -> Result<Vec<u8>> {
        let (lattice, properties) = (self.scan.lattice(), Vec::from_iter(properties(model)));
        let mut records = self.blank.repeat(model.coordinates.len());
        let rows = records.par_chunks_exact_mut(self.blank.len()).enumerate();
        rows.with_min_len(TASK_ROWS).try_for_each(|(row, record)| {
            let position = DVec3::from(model.coordinates.world(row));
            if !position.is_finite() {
                return Err(Failure::unsupported(
                    "LAS cannot hold a position that is not finite",
                ));
            }
            set_steps(record, lattice.nearest(position));
            for (property, field) in properties.iter().zip(&self.fields) {
                property.put(row, field, record);
            }
            Ok(())
        })?;
        Ok(records)
    }
}

fn describe(field: &Field) -> [u8; description::SIZE] {
    let mut bytes = [0; description::SIZE];
    bytes[description::NAME..][..field.name.len()].copy_from_slice(field.name.as_bytes());
    let code = EXTRA_TYPES.iter().position(|&own| own == field.scalar);
    bytes[description::TYPE] = code.map_or(0, |code| code as u8 + 1);
    bytes
}

/// With no date, so that one cut always gives the same bytes.
fn new_scan(point_format: u8) -> Scan {
    const SOFTWARE: &[u8] = b"outcode";
    let minor = match point_format {
        0..=3 => 2,
        4 | 5 => 3,
        _ => 4,
    };
    let size = header::SIZES[usize::from(minor)];
    let mut header = header::SIGNATURE.to_vec();
    header.resize(size, 0);
    header[at::VERSION..][..2].copy_from_slice(&[1, minor]);
    header[at::SOFTWARE..][..SOFTWARE.len()].copy_from_slice(SOFTWARE);
    set_number(&mut header, at::HEADER_SIZE, 2, size as u64);
    if point_format >= FIRST_NEW {
        set_number(&mut header, at::GLOBAL_ENCODING, 2, header::HAS_WKT);
    }
    Scan {
        header,
        ..Scan::default()
    }
}
