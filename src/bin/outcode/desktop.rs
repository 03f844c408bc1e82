//! `outcode demo`: the demo's host on a desktop.

mod screenshot;
mod window;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::Result;
use clap::Args;
use outcode::formats::{Format, Model};

use crate::console;
use crate::demo::{Host, Job, Start};
use crate::models::Source;

/// Of a new window, in points, and of a screenshot.
const SIZE: [u32; 2] = [1280, 800];

const FIRST_INPUT: &str = "sample:knot";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("input", |input| input.required(false).default_value(FIRST_INPUT)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Draw the picture into a PNG file, with no window
    #[arg(long, value_name = "FILE.png")]
    screenshot: Option<PathBuf>,
    /// Exit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Press these keys at the start, one letter each; `_` is the space bar
    #[arg(long, value_name = "KEYS", value_parser = keys)]
    keys: Option<Keys>,
}

const EXAMPLES: &str = "\
Examples:
  outcode demo
  outcode demo part.stl --keys boc --screenshot cut-away.png";

#[derive(Clone, Default)]
struct Keys(Vec<egui::Key>);

fn keys(letters: &str) -> Result<Keys, String> {
    let key = |letter: char| match letter {
        '_' => Ok(egui::Key::Space),
        _ => egui::Key::from_name(&letter.to_string()).ok_or(format!("{letter:?} is not a key")),
    };
    letters.chars().map(key).collect::<Result<_, _>>().map(Keys)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = Start {
        host: Rc::new(Desktop(arguments.source.clone())),
        input: Some(arguments.source.input.clone()).filter(|input| input != FIRST_INPUT),
        keys: arguments.keys.clone().unwrap_or_default().0,
    };
    match &arguments.screenshot {
        Some(path) => screenshot::run(start, arguments.frames, path),
        None => window::run(start, arguments.frames),
    }
}

/// It reads every file under the limits that the command line set.
struct Desktop(Source);

impl Host for Desktop {
    fn read(&self, name: &Path) -> Result<(Model, Vec<String>)> {
        self.0.with_input(name).open()
    }

    fn save(&self, model: &Model, name: &Path, format: Format) -> Result<Vec<String>> {
        let mut lines = model.write_as(name, format, |_| {})?;
        lines.insert(
            0,
            format!("Wrote {}.", std::path::absolute(name)?.display()),
        );
        Ok(lines)
    }

    fn offer(&self, command: &str) {
        console::say(format_args!("the same cut: {command}"));
    }

    fn run(&self, job: Job) {
        pollster::block_on(job);
    }
}
