//! `outcode demo`. It uses the library's public API and nothing else.

mod app;
mod camera;
mod canvas;
mod crowd_page;
mod cutter;
mod flat_page;
mod gui;
mod mesh_page;
mod order_page;
mod palette;
mod screenshot;
mod shapes;
mod widgets;
mod window;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::models::Source;

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("input", |input| input.required(false).default_value("sample:knot")))]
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
    let keys = arguments.keys.clone().unwrap_or_default().0;
    match &arguments.screenshot {
        Some(path) => screenshot::run(&arguments.source, keys, arguments.frames, path),
        None => window::run(&arguments.source, keys, arguments.frames),
    }
}
