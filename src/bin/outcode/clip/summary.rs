//! What `outcode clip` reports, for people and as JSON.

use std::path::Path;
use std::time::Duration;

use outcode::{Clipped, Clipper, Counts, Model, Part};
use serde::Serialize;
use serde_json::json;

use crate::console;
use crate::words::{describe_adapter, grouped};
use crate::{figures, flags};

pub struct Summary {
    engine: &'static str,
    adapter: Option<String>,
    output: String,
    rest: Option<String>,
    rows: Vec<Row>,
    caps: Option<CapCounts>,
    warnings: Vec<String>,
    pub time: Duration,
    pub verified: bool,
}

#[derive(Clone, Copy, Default, Serialize)]
struct CapCounts {
    triangles: usize,
    unclosed: usize,
    bridged: usize,
    widest_gap: f64,
}

struct Row {
    name: &'static str,
    counts: Counts,
    output: u64,
}

/// By the number of corners.
const NAMES: [&str; 3] = ["points", "lines", "triangles"];

impl Row {
    fn new(surface: &Clipped) -> Self {
        Self {
            name: NAMES[surface.primitive().corners() - 1],
            counts: surface.counts(),
            output: surface.len() as u64,
        }
    }

    fn input(&self) -> u64 {
        self.counts.accepted + self.counts.rejected + self.counts.cut + self.counts.dropped
    }
}

impl Summary {
    pub fn new(output: &Path, rest: Option<&Path>) -> Self {
        Self {
            engine: "",
            adapter: None,
            warnings: Vec::new(),
            output: output.display().to_string(),
            rest: rest.map(|path| path.display().to_string()),
            rows: Vec::new(),
            caps: None,
            time: Duration::ZERO,
            verified: false,
        }
    }

    /// Notes the first part, and the engine that cut it.
    pub fn add(&mut self, clipper: &Clipper, part: &Part) {
        self.engine = flags::engine_name(clipper);
        self.adapter = clipper.adapter().as_ref().map(describe_adapter);
        self.rows = part
            .surfaces()
            .iter()
            .map(Row::new)
            .filter(|row| row.input() > 0)
            .collect();
        self.caps = part.caps().map(|caps| CapCounts {
            triangles: caps.triangles().len(),
            unclosed: caps.unclosed(),
            bridged: caps.bridged(),
            widest_gap: caps.widest_gap(),
        });
        self.warn(part.warnings());
    }

    /// Says these now, and keeps them for the JSON.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.extend(
            warnings
                .into_iter()
                .inspect(|warning| console::warn(warning)),
        );
    }

    pub fn warn_if_empty(&mut self, input: &Model, sides: &[Model]) {
        let causes = [
            "the result is empty: nothing is on the kept side of the volume",
            "the rest is empty: nothing is on the other side of the volume",
        ];
        for (_, cause) in sides
            .iter()
            .zip(causes)
            .filter(|(side, _)| side.positions().is_empty())
        {
            let bounds = figures::describe_bounds(input.bounds());
            self.warn([format!("{cause}. The model's bounds are {bounds}")]);
        }
    }

    pub fn text(&self) -> String {
        let mut rows = Vec::new();
        let mut line = |label, value| rows.push((label, value));
        let adapter = self.adapter.as_ref().map(|adapter| format!(" ({adapter})"));
        let milliseconds = self.time.as_secs_f64() * 1e3;
        line(
            "engine",
            format!(
                "{}{}, {milliseconds:.1} ms",
                self.engine,
                adapter.unwrap_or_default()
            ),
        );
        for row in &self.rows {
            let Counts {
                accepted,
                rejected,
                cut,
                dropped,
                ..
            } = row.counts;
            let [input, output, accepted, rejected, cut, dropped] =
                [row.input(), row.output, accepted, rejected, cut, dropped].map(grouped);
            line(
                row.name,
                format!(
                    "{input} in, {output} out: {accepted} accepted, {rejected} rejected, {cut} cut, {dropped} dropped"
                ),
            );
        }
        if let Some(caps) = self.caps {
            line(
                "caps",
                format!("{} triangles", grouped(caps.triangles as u64)),
            );
        }
        if self.verified {
            line(
                "verified",
                "every primitive agrees with the reference".into(),
            );
        }
        [&self.output]
            .into_iter()
            .chain(&self.rest)
            .for_each(|path| line("wrote", path.clone()));
        console::table(rows)
    }

    pub fn json(&self) -> String {
        let mut summary = json!({
            "engine": self.engine,
            "adapter": self.adapter,
            "milliseconds": self.time.as_secs_f64() * 1e3,
            "verified": self.verified,
            "file": self.output,
            "rest": self.rest,
            "warnings": self.warnings,
            "caps": self.caps,
        });
        let empty = NAMES.map(|name| Row {
            name,
            counts: Counts::default(),
            output: 0,
        });
        for row in empty.iter().chain(&self.rows) {
            summary[row.name] = json!({
                "input": row.input(),
                "output": row.output,
                "accepted": row.counts.accepted,
                "rejected": row.counts.rejected,
                "cut": row.counts.cut,
                "dropped": row.counts.dropped,
            });
        }
        summary.to_string()
    }
}
