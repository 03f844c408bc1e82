//! The files of one run, which take their names together.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::plan::{Destination, FileJob, Key, Outputs};
use crate::formats::file::OUTPUT;
use crate::formats::growing::Growing;
use crate::formats::transaction::Transaction;
use crate::geometry::united;
use crate::model::error::{Error, one_line};
use crate::model::{Format, Model};

/// A file that a job has written.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// Its name. That of standard output is empty.
    pub path: PathBuf,
    /// Its part's [number](crate::Part::number).
    pub number: usize,
    /// Its part's [cell](crate::Part::cell).
    pub cell: [i64; 3],
    /// As [`Model::bounds`].
    pub bounds: Option<[DVec3; 2]>,
    /// How many it has, with those of caps.
    pub triangles: u64,
    /// How many it has.
    pub lines: u64,
    /// How many it has.
    pub points: u64,
}

impl Written {
    /// Of a part's model, which uses all of its vertices. It has no path yet.
    pub(super) fn of(model: &Model, key: Key) -> Self {
        Self {
            bounds: model.without_modifiers().coordinates.bounds(),
            ..Self::unmeasured(model, key)
        }
    }

    pub(super) fn unmeasured(model: &Model, (number, cell): Key) -> Self {
        Self {
            path: PathBuf::new(),
            number,
            cell,
            bounds: None,
            triangles: model.triangles().len() as u64,
            lines: model.lines().len() as u64,
            points: model.points().len() as u64,
        }
    }

    pub(super) fn key(&self) -> Key {
        (self.number, self.cell)
    }

    pub(super) fn primitives(&self) -> u64 {
        self.triangles + self.lines + self.points
    }

    pub(super) fn add(&mut self, more: &Self) {
        self.bounds = united(self.bounds, more.bounds);
        self.triangles += more.triangles;
        self.lines += more.lines;
        self.points += more.points;
    }

    /// What messages call it.
    pub(super) fn name(&self) -> &Path {
        match self.path.as_os_str().is_empty() {
            true => Path::new(OUTPUT),
            false => &self.path,
        }
    }
}

pub(super) struct Delivery<'a> {
    pub plan: &'a FileJob,
    transaction: Transaction,
    pub files: Vec<Written>,
    pub warnings: Vec<String>,
    /// The parts that were left out for having no thickness.
    pub sheets: u64,
}

impl<'a> Delivery<'a> {
    pub fn new<'b>(plan: &'a FileJob, inputs: impl Iterator<Item = &'b Path>) -> Self {
        let mut transaction = Transaction::new();
        inputs
            .filter(|_| plan.has_many())
            .for_each(|input| transaction.protect(input));
        Self {
            plan,
            transaction,
            files: Vec::new(),
            warnings: Vec::new(),
            sheets: 0,
        }
    }

    /// Writes a whole part. `is_solid` says that it is capped and closed.
    pub fn put(
        &mut self,
        model: &Model,
        key: Key,
        is_solid: bool,
        progress: impl FnMut(f64),
    ) -> Result<(), Error> {
        let (mut written, format) = (Written::of(model, key), self.plan.format_of(key.0));
        let is_for_print = format.is_stl() || format == Format::ThreeMf;
        let is_sheet = is_solid && is_for_print && is_flat(model);
        // A cell that had a slicer's modifiers alone is empty now.
        if self.plan.has_many() && (is_sheet || model.positions().is_empty()) {
            self.sheets += u64::from(is_sheet);
            return Ok(());
        }
        let warnings = match self.place(&mut written)? {
            true => self.transaction.add(model, &written.path, format, progress),
            false => model.write_to(std::io::stdout(), format),
        };
        self.add(written, warnings?);
        Ok(())
    }

    /// Begins a part that will be written a little at a time.
    pub fn begin(&mut self, written: &mut Written) -> Result<Growing, Error> {
        if !self.place(written)? {
            return Ok(Growing::unnamed());
        }
        let temporary = self.transaction.create_closed(&written.path);
        Ok(Growing::named(
            temporary.map_err(|error| Error::new(&written.path, error))?,
        ))
    }

    /// Gives a part its path and its folder, and returns whether it has them.
    fn place(&mut self, written: &mut Written) -> Result<bool, Error> {
        let Destination::File(path, _) = self.plan.destination(written.key()) else {
            return Ok(false);
        };
        if let Some(folder) = path.parent().filter(|_| self.plan.has_many()) {
            self.transaction.make_folder(folder)?;
        }
        written.path = path;
        Ok(true)
    }

    /// Lists a file that is complete. A warning that many files would repeat is given once, for all of them.
    pub fn add(&mut self, written: Written, warnings: Vec<String>) {
        let name = one_line(&written.name().to_string_lossy());
        for warning in warnings {
            let warning = match &self.plan.outputs {
                Outputs::Each(_) => warning,
                Outputs::Parts(..) => warning.replacen(&name, "the parts", 1),
                Outputs::Tiles(_, pattern, _) => warning.replacen(&name, &pattern.0, 1),
            };
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self.files.push(written);
    }

    /// Puts the files in their places, and returns them and the warnings.
    pub fn commit(mut self) -> Result<(Vec<Written>, Vec<String>), Error> {
        self.transaction.commit()?;
        self.files.sort_by_key(Written::key);
        Ok((self.files, self.warnings))
    }
}

/// As a fold in a flat face is, if a wall cuts it off.
fn is_flat(tile: &Model) -> bool {
    let positions = tile.positions();
    let is_level = |axis: usize| {
        positions
            .iter()
            .all(|position| position[axis] == positions[0][axis])
    };
    !positions.is_empty() && (0..3).any(is_level)
}
