//! The names of tiles: a path with `{x}`, `{y}` and `{z}` for a cell's numbers.

use std::path::{Path, PathBuf};

use crate::model::error::{Failure, Result};
use crate::solid::Grid;

const PLACES: [&str; 3] = ["{x}", "{y}", "{z}"];

#[derive(Clone, Debug)]
pub(super) struct Pattern(pub String);

/// The numbers of a cell that are known so far.
type Numbers = [Option<i64>; 3];

impl Pattern {
    /// That it gives each cell a name of its own.
    pub fn check(&self, grid: &Grid) -> Result<()> {
        for (cells, place) in grid.cells().into_iter().zip(PLACES) {
            let count = cells.end - cells.start;
            if count > 1 && !self.0.contains(place) {
                return Err(Failure::new(format!(
                    "the output's name needs {place} in it, since there are {count} cells along that axis"
                )));
            }
        }
        // Or cell 1,11 and cell 11,1 would share a name.
        let bare = self.0.replace(|letter: char| letter.is_ascii_digit(), "");
        let is_followed = |first| {
            PLACES
                .iter()
                .any(|second| bare.contains(&format!("{first}{second}")))
        };
        match PLACES.iter().any(is_followed) {
            true => Err(Failure::new(
                "the output's name needs something between a cell's numbers, as in {x}_{y}",
            )),
            false => Ok(()),
        }
    }

    pub fn name(&self, cell: [i64; 3]) -> String {
        let fill =
            |name: String, (place, number): (&str, i64)| name.replace(place, &number.to_string());
        PLACES.into_iter().zip(cell).fold(self.0.clone(), fill)
    }

    /// The cell with a zero for each number that its name leaves out.
    pub fn named_part(&self, cell: [i64; 3]) -> [i64; 3] {
        [0, 1, 2].map(|axis| cell[axis] * i64::from(self.0.contains(PLACES[axis])))
    }

    /// The files that have the name of some cell, each with the [named part](Self::named_part) of that.
    pub fn files(&self) -> Vec<([i64; 3], PathBuf)> {
        let mut found = vec![(Numbers::default(), PathBuf::new())];
        for part in Path::new(&self.0).components() {
            let text = part.as_os_str().to_string_lossy();
            let step = |(numbers, folder): (Numbers, PathBuf)| {
                if !PLACES.iter().any(|place| text.contains(place)) {
                    return vec![(numbers, folder.join(part))];
                }
                let entries = folder.join(".").read_dir().into_iter().flatten().flatten();
                let fitting = |name: std::ffi::OsString| {
                    Some((fit(&text, name.to_str()?, numbers)?, folder.join(name)))
                };
                entries
                    .filter_map(|entry| fitting(entry.file_name()))
                    .collect()
            };
            found = found.into_iter().flat_map(step).collect();
        }
        let files = found.into_iter().filter(|(_, path)| path.is_file());
        files
            .map(|(numbers, path)| (numbers.map(Option::unwrap_or_default), path))
            .collect()
    }
}

/// The numbers for which `pattern` gives `name`, if any agree with those that are known.
fn fit(pattern: &str, name: &str, known: Numbers) -> Option<Numbers> {
    let places = (0..3).filter_map(|axis| Some((pattern.find(PLACES[axis])?, axis)));
    let Some((start, axis)) = places.min() else {
        return (pattern == name).then_some(known);
    };
    let (name, rest) = (
        name.strip_prefix(&pattern[..start])?,
        &pattern[start + PLACES[axis].len()..],
    );
    (1..=name.len()).find_map(|length| {
        let (digits, after) = name.split_at_checked(length)?;
        let number = digits
            .parse()
            .ok()
            .filter(|number: &i64| number.to_string() == digits)?;
        let mut known = known;
        (*known[axis].get_or_insert(number) == number).then(|| fit(rest, after, known))?
    })
}
