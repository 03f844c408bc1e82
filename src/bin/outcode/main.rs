//! The `outcode` command.

mod adapters;
mod clip;
mod clip2d;
mod console;
#[cfg(feature = "demo")]
mod demo;
#[cfg(feature = "demo")]
mod desktop;
mod figures;
mod flags;
mod info;
mod interrupts;
mod models;
mod region_flags;
mod sample;
mod slice;
mod streams;
mod tile;
mod words;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Fast, watertight clipping of meshes, on the GPU or the CPU.
#[derive(Parser)]
#[command(name = "outcode", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  outcode clip sample:knot -o cut.ply --plane 1,0,0,0 --verify
  outcode clip part.stl -o half.stl --plane 0,0,-1,12.5 --cap
  outcode tile city.glb -o 'tiles/{x}_{y}.glb' --count 8,8,1
  outcode slice part.stl -o layers.svg --axis z --step 0.2
  outcode clip2d parcels.geojson -o tile.svg --rect 4.8,52.3,5.0,52.4
  outcode demo";

#[derive(Subcommand)]
enum Command {
    /// Show a model's bounds, counts and attributes, and whether it is a solid
    Info(info::Arguments),
    /// Clip a mesh, lines or a point cloud by planes, a box, a camera's frustum or a value
    Clip(Box<clip::Arguments>),
    /// Dice a model on a grid, into a file for each cell
    Tile(Box<tile::Arguments>),
    /// Cut a model into parallel layers, as GeoJSON, SVG, DXF or polylines
    Slice(slice::Arguments),
    /// Clip 2D polygons, lines and points by a rectangle or any other window
    Clip2d(clip2d::Arguments),
    /// Watch a volume sweep through a mesh, in a window
    #[cfg(feature = "demo")]
    Demo(desktop::Arguments),
    /// List the GPU adapters that can be used, or check them
    Adapters(adapters::Arguments),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  outcode completions bash > ~/.local/share/bash-completion/completions/outcode"
    )]
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    console::hide_caught_panics();
    let writes = matches!(
        command,
        Command::Clip(_) | Command::Tile(_) | Command::Slice(_) | Command::Clip2d(_)
    );
    let end_if_interrupted = writes.then(interrupts::clean_up_after_them);
    let result = match command {
        Command::Clip(arguments) => clip::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Tile(arguments) => tile::run(&arguments),
        Command::Slice(arguments) => slice::run(&arguments),
        Command::Clip2d(arguments) => clip2d::run(&arguments),
        #[cfg(feature = "demo")]
        Command::Demo(arguments) => desktop::run(&arguments),
        Command::Adapters(arguments) => adapters::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "outcode", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
    };
    end_if_interrupted.inspect(|end| end());
    result.map_or_else(|error| console::fail(&error), |()| ExitCode::SUCCESS)
}
