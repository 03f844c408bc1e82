//! The files of one run of `tile`, and what is to be said of them.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use outcode::formats::{Format, Transaction};
use outcode::{Bridges, Model, Part};
use serde_json::{Value, json};

use crate::figures;

pub struct Written<'a> {
    model: &'a Model,
    pub pattern: &'a str,
    format: Format,
    transaction: Transaction,
    /// As `--json` lists them.
    files: Vec<Value>,
    /// Without their files' names, since each comes up in many.
    pub warnings: BTreeSet<String>,
    open: u64,
    sheets: u64,
    dropped: u64,
    bridges: Bridges,
}

impl<'a> Written<'a> {
    pub fn new(model: &'a Model, input: &Path, (pattern, format): (&'a str, Format)) -> Self {
        let mut transaction = Transaction::new();
        transaction.protect(input);
        Self {
            model,
            pattern,
            format,
            transaction,
            files: Vec::new(),
            warnings: BTreeSet::new(),
            open: 0,
            sheets: 0,
            dropped: 0,
            bridges: Bridges::default(),
        }
    }

    /// Writes a part unless there is nothing in it, and returns whether it did. `key` tells it from the others in JSON.
    pub fn add(&mut self, part: Part, name: &str, key: (&str, Value)) -> Result<bool> {
        self.open += u64::from(part.unclosed() > 0);
        self.bridges = [self.bridges, part.bridges()].into_iter().sum();
        self.dropped = self.dropped.max(part.dropped());
        let is_solid = part.caps().is_some() && part.unclosed() == 0;
        let tile = self.model.apply(part)?;
        let is_for_print = matches!(self.format, Format::Stl | Format::StlText | Format::ThreeMf);
        let is_sheet = is_solid && is_for_print && is_flat(&tile);
        self.sheets += u64::from(is_sheet);
        // A cell that had a slicer's modifiers alone is empty now.
        if is_sheet || tile.positions().is_empty() {
            return Ok(false);
        }

        let folder = Path::new(name).parent().unwrap_or(Path::new(""));
        self.transaction.make_folder(folder)?;
        let warnings = self.transaction.add(&tile, name, self.format, |_| {})?;
        let general = |warning: &String| warning.replacen(name, self.pattern, 1);
        self.warnings.extend(warnings.iter().map(general));
        self.files.push(json!({
            "file": name,
            key.0: key.1,
            "bounds": figures::bounds_to_json(tile.bounds()),
            "triangles": tile.triangles().len(),
            "lines": tile.lines().len(),
            "points": tile.points().len(),
        }));
        Ok(true)
    }

    pub fn warn_of(&mut self, what: &str, count: u64) {
        self.warnings.extend(counted((count, what)));
    }

    /// Puts the files in their places, and returns them and the warnings.
    pub fn finish(self, is_by_value: bool) -> Result<(Vec<Value>, Vec<String>)> {
        self.transaction.commit()?;
        let not_finite = self.model.source().not_finite(None);
        let dropped = self.dropped.max(not_finite);
        let without_position = if is_by_value { not_finite } else { dropped };
        let counts = [
            (
                self.open,
                "tiles that may lack a cap, because the mesh is not closed",
            ),
            (
                self.sheets,
                "tiles left out, because they have no thickness to print",
            ),
            (
                without_position,
                "primitives dropped for a position that is not finite",
            ),
            (
                dropped - without_position,
                "primitives dropped for a value that is not a number",
            ),
        ];
        let warnings = self
            .warnings
            .into_iter()
            .chain(counts.into_iter().filter_map(counted));
        Ok((self.files, warnings.chain(self.bridges.warning()).collect()))
    }
}

fn counted((count, what): (u64, &str)) -> Option<String> {
    (count > 0).then(|| format!("{what}: {count}"))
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
