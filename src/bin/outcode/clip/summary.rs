//! What `outcode clip` reports, for people and as JSON.

use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use outcode::{Caps, Clipped, Clipper, Counts, Primitive};
use serde_json::json;

use crate::adapters;
use crate::console::grouped;

pub struct Summary {
    engine: String,
    adapter: Option<String>,
    output: String,
    rows: Vec<Row>,
    /// Cap triangles, and outlines left open.
    caps: Option<(usize, usize)>,
    time: Duration,
    pub verified: bool,
}

struct Row {
    name: &'static str,
    counts: Counts,
    output: u64,
}

impl Row {
    fn input(&self) -> u64 {
        self.counts.accepted + self.counts.rejected + self.counts.cut + self.counts.dropped
    }
}

impl Summary {
    pub fn new(clipper: &Clipper, output: &Path) -> Self {
        Self {
            engine: format!("{:?}", clipper.engine()).to_lowercase(),
            adapter: clipper.adapter().as_ref().map(adapters::describe),
            output: output.display().to_string(),
            rows: Vec::new(),
            caps: None,
            time: Duration::ZERO,
            verified: false,
        }
    }

    pub fn add(&mut self, clipped: &Clipped, time: Duration) {
        let name = match clipped.primitive() {
            Primitive::Points => "points",
            Primitive::Lines => "lines",
            _ => "triangles",
        };
        self.time += time;
        self.rows.push(Row {
            name,
            counts: clipped.counts(),
            output: clipped.len() as u64,
        });
    }

    pub fn add_caps(&mut self, caps: &Caps) {
        self.caps = Some((caps.triangles().len(), caps.unclosed()));
    }

    pub fn warnings(&self) -> Vec<String> {
        let dropped = self.rows.iter().filter(|row| row.counts.dropped > 0);
        let dropped = dropped.map(|row| {
            format!(
                "{} dropped for a position that is not finite: {}",
                row.name, row.counts.dropped
            )
        });
        let mut warnings: Vec<String> = dropped.collect();
        let (cap_triangles, unclosed) = self.caps.unwrap_or_default();
        if unclosed > 0 {
            warnings.push(format!(
                "outlines left without a cap, because the mesh is not closed there: {unclosed}"
            ));
        }
        if cap_triangles == 0 && self.rows.iter().all(|row| row.output == 0) {
            warnings.push("the result is empty: nothing is on the kept side of the volume".into());
        }
        warnings
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        let mut line = |label: &str, value: String| _ = writeln!(text, "{label:<10} {value}");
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
        if let Some((triangles, _)) = self.caps {
            line("caps", format!("{} triangles", grouped(triangles as u64)));
        }
        if self.verified {
            line(
                "verified",
                "every primitive agrees with the reference".into(),
            );
        }
        line("wrote", self.output.clone());
        text.trim_end().into()
    }

    pub fn json(&self) -> String {
        let mut summary = json!({
            "engine": self.engine,
            "adapter": self.adapter,
            "milliseconds": self.time.as_secs_f64() * 1e3,
            "verified": self.verified,
            "output": self.output,
        });
        for row in &self.rows {
            summary[row.name] = json!({
                "input": row.input(),
                "output": row.output,
                "accepted": row.counts.accepted,
                "rejected": row.counts.rejected,
                "cut": row.counts.cut,
                "dropped": row.counts.dropped,
            });
        }
        if let Some((triangles, unclosed)) = self.caps {
            summary["caps"] = json!({ "triangles": triangles, "unclosed": unclosed });
        }
        summary.to_string()
    }
}
