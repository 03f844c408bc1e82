//! Parses an OBJ file a block of lines on each thread.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::parse::parse;
use super::statements::{LISTS, Statements, Totals};
use crate::formats::chunks::{Seekable, read_at};
use crate::formats::flow::Pace;
use crate::formats::input::Input;
use crate::formats::limits;
use crate::formats::text::Scanner;
use crate::model::error::Result;

/// Bytes in a block of a text in memory: a few milliseconds of work.
const BLOCK_SIZE: usize = if cfg!(fuzzing) { 64 } else { 1 << 20 };

/// Blocks between two reports of progress: enough to keep the threads of a large machine busy.
const BATCH: usize = 64;

/// In one pass, without ever holding the text. `None` if the file counts back from its latest vertex, is not UTF-8, or
/// has anything to warn of or any fault: [`of_text`] must then take it.
pub fn of_file(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Option<Statements> {
    let (pace, size, read) = (
        Pace::gathering(),
        usize::try_from(size).ok()?,
        AtomicUsize::new(0),
    );
    let mut next = |start: usize| {
        let mut text = read_at(file, start as u64, pace.block.min(size - start) as u64).ok()?;
        if start + text.len() < size {
            let end = memchr::memrchr_iter(b'\n', &text).find(|&end| ends_line(&text, end))?;
            text.truncate(end + 1);
        }
        Some(text)
    };
    let blocks = std::iter::from_fn(|| {
        let text = next(Some(read.load(Relaxed)).filter(|&start| start < size)?);
        read.fetch_add(text.as_ref().map_or(0, Vec::len), Relaxed);
        Some(text.ok_or(()))
    });
    let work = |text: Vec<u8>| {
        let statements = parse(Scanner::new(&text, 0), None, [limits::ITEMS; 3]).map_err(drop)?;
        let is_plain =
            statements.unknown.is_none() && (text.is_ascii() || str::from_utf8(&text).is_ok());
        is_plain.then_some(statements).ok_or(())
    };
    let mut all = Statements::for_file_of(size);
    let take = |batch: Vec<Statements>| {
        batch.into_iter().for_each(|more| all.append(more));
        Ok(())
    };
    let report = || {
        input.parsed(read.load(Relaxed), size);
        Ok(())
    };
    pace.flow(blocks, work, take, report).ok()?;
    let fits = |list: usize| (all.needs[list]..=limits::ITEMS).contains(&all.lengths()[list]);
    (!all.positions.is_empty() && (0..LISTS.len()).all(fits)).then_some(all)
}

/// A first pass counts each block's vertices, so that the second can resolve and check every index.
pub fn of_text(text: &[u8], input: &mut Input) -> Result<Statements> {
    let ranges = split(text);
    let scanner = |range: &Range<usize>| Scanner::new(&text[..range.end], range.start);
    let counts: Vec<_> = ranges
        .par_iter()
        .map(|range| count(scanner(range)))
        .collect();
    let (mut totals, mut jobs) = (Totals::default(), Vec::new());
    for (range, counts) in ranges.iter().zip(counts) {
        jobs.push((range, totals));
        totals = std::array::from_fn(|list| totals[list] + counts[list]);
    }
    totals
        .iter()
        .try_for_each(|&total| limits::check(total, limits::ITEMS, "vertices"))?;

    let mut all = Statements::for_file_of(text.len());
    for batch in jobs.chunks(BATCH) {
        let work = |&(range, before): &(_, Totals)| parse(scanner(range), Some(before), totals);
        for more in batch.par_iter().map(work).collect::<Vec<_>>() {
            all.append(more?);
        }
        input.parsed(batch[batch.len() - 1].0.end, text.len());
    }
    Ok(all)
}

/// Whether no backslash continues the line break at `end`.
fn ends_line(text: &[u8], end: usize) -> bool {
    text[..end].iter().rfind(|byte| !b" \t\r".contains(byte)) != Some(&b'\\')
}

fn split(text: &[u8]) -> Vec<Range<usize>> {
    let (mut ranges, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let from = text.len().min(start + BLOCK_SIZE);
        let mut breaks = memchr::memchr_iter(b'\n', &text[from..]).map(|at| from + at);
        let end = breaks.find(|&end| ends_line(text, end));
        ranges.push(start..end.map_or(text.len(), |end| end + 1));
        start = ranges[ranges.len() - 1].end;
    }
    ranges
}

/// Counts the lines that start with each of [`LISTS`]. A continued line that does is an error later.
fn count(mut scanner: Scanner) -> Totals {
    let mut counts = Totals::default();
    while scanner.find_word() {
        match scanner.word() {
            [b'v' | b'V'] => counts[0] += 1,
            [b'v' | b'V', b't' | b'T'] => counts[1] += 1,
            [b'v' | b'V', b'n' | b'N'] => counts[2] += 1,
            _ => {}
        }
        scanner.skip_line();
    }
    counts
}
