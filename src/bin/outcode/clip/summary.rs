//! What `outcode clip` reports, for people and as JSON.

use std::path::Path;

use outcode::formats::Report;
use outcode::{Clipper, Counts, Primitive};
use serde_json::json;

use crate::console;
use crate::flags::engine_name;
use crate::words::{describe_adapter, grouped};

pub struct Summary<'a> {
    pub report: Report,
    pub clipper: &'a Clipper,
    pub output: &'a Path,
    pub rest: Option<&'a Path>,
    pub verified: bool,
}

impl Summary<'_> {
    /// Each kind's name, its counts, and how many went in and came out.
    fn rows(&self) -> [(&'static str, Counts, u64, u64); 3] {
        let kinds = [
            ("triangles", Primitive::Triangles),
            ("lines", Primitive::Lines),
            ("points", Primitive::Points),
        ];
        kinds.map(|(name, kind)| {
            let counts = self.report.tally.counts(kind);
            let input = counts.accepted + counts.rejected + counts.cut + counts.dropped;
            (name, counts, input, self.report.tally.kept(kind))
        })
    }

    fn adapter(&self) -> Option<String> {
        self.clipper.adapter().as_ref().map(describe_adapter)
    }

    pub fn text(&self) -> String {
        let mut rows = Vec::new();
        let mut line = |label, value| rows.push((label, value));
        let adapter = self.adapter().map(|adapter| format!(" ({adapter})"));
        let (engine, milliseconds) = (
            engine_name(self.clipper),
            self.report.time.as_secs_f64() * 1e3,
        );
        line(
            "engine",
            format!(
                "{engine}{}, {milliseconds:.1} ms",
                adapter.unwrap_or_default()
            ),
        );
        for (name, counts, input, output) in self.rows().into_iter().filter(|row| row.2 > 0) {
            let [input, output, accepted, rejected, cut, dropped] = [
                input,
                output,
                counts.accepted,
                counts.rejected,
                counts.cut,
                counts.dropped,
            ]
            .map(grouped);
            line(
                name,
                format!(
                    "{input} in, {output} out: {accepted} accepted, {rejected} rejected, {cut} cut, {dropped} dropped"
                ),
            );
        }
        if let Some(triangles) = self.report.tally.cap_triangles {
            line("caps", format!("{} triangles", grouped(triangles as u64)));
        }
        if self.verified {
            line(
                "verified",
                "every primitive agrees with the reference".into(),
            );
        }
        for path in [self.output].into_iter().chain(self.rest) {
            line("wrote", path.display().to_string());
        }
        console::table(rows)
    }

    pub fn json(&self) -> String {
        let Report {
            tally,
            warnings,
            time,
            ..
        } = &self.report;
        let caps = tally.cap_triangles.map(|triangles| {
            json!({
                "triangles": triangles,
                "unclosed": tally.unclosed,
                "bridged": tally.bridges.count,
                "widest_gap": tally.bridges.widest,
            })
        });
        let mut summary = json!({
            "engine": engine_name(self.clipper),
            "adapter": self.adapter(),
            "milliseconds": time.as_secs_f64() * 1e3,
            "verified": self.verified,
            "file": self.output.to_string_lossy(),
            "rest": self.rest.map(Path::to_string_lossy),
            "warnings": warnings,
            "caps": caps,
        });
        for (name, counts, input, output) in self.rows() {
            summary[name] = json!({
                "input": input,
                "output": output,
                "accepted": counts.accepted,
                "rejected": counts.rejected,
                "cut": counts.cut,
                "dropped": counts.dropped,
            });
        }
        summary.to_string()
    }
}
