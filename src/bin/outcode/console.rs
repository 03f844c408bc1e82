//! What the command says: results on stdout, and the rest on stderr.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

/// Flags that make no sense together, found after they were parsed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongUsage(pub String);

impl WrongUsage {
    pub fn of(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

/// Unlike `println!`, this does not panic on a closed pipe or a full disk.
pub fn print(result: impl Display) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    let written = writeln!(stdout, "{result}").and_then(|()| stdout.flush());
    written.context("cannot write to standard output")
}

pub fn warn(warning: impl Display) {
    say(format_args!("warning: {warning}"));
}

pub fn fail(error: &anyhow::Error) -> ExitCode {
    say(format_args!("error: {error:#}"));
    ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
}

/// The LAZ codec panics on some damaged files. The library catches that, and its error says all that there is to say.
pub fn hide_caught_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic
            .location()
            .is_some_and(|at| at.file().contains("laz-"))
        {
            usual(panic);
        }
    }));
}

pub fn say(line: impl Display) {
    // With stderr gone there is nobody to tell.
    writeln!(std::io::stderr(), "{line}").ok();
}

/// Runs `work` with a callback for its share done. A bar appears if it is slow and stderr is a terminal.
pub fn with_progress<T>(label: &'static str, work: impl FnOnce(&mut dyn FnMut(f64)) -> T) -> T {
    /// Anything quicker would only flicker.
    const PATIENCE: Duration = Duration::from_millis(250);
    const STEPS: u64 = 1000;

    let (start, mut bar) = (Instant::now(), None);
    let new_bar = || {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(STEPS)
            .with_style(style)
            .with_message(label)
    };
    let result = work(&mut |share| {
        if start.elapsed() > PATIENCE {
            bar.get_or_insert_with(new_bar)
                .set_position((share * STEPS as f64) as u64);
        }
    });
    bar.inspect(ProgressBar::finish_and_clear);
    result
}

/// Lines of a label and a value. Text from a file cannot break one, or drive the terminal.
pub fn table<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let line = |(label, value): (&str, String)| {
        format!("{label:<10} {}", value.replace(char::is_control, " "))
    };
    Vec::from_iter(rows.into_iter().map(line)).join("\n")
}
