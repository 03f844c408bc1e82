//! What the demo needs from where it runs: a desktop, or a browser.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::rc::Rc;

use anyhow::Result;
use outcode::formats::{Format, Model};

/// Work that waits for the device.
pub type Job = Pin<Box<dyn Future<Output = ()>>>;

pub trait Host {
    /// The model of this name, and the warnings.
    fn read(&self, name: &Path) -> Result<(Model, Vec<String>)>;

    /// Hands a model to the user. Returns a line that says so, and then the warnings.
    fn save(&self, model: &Model, name: &Path, format: Format) -> Result<Vec<String>>;

    /// Shows a command where the user can copy it.
    fn offer(&self, command: &str);

    /// Runs a job, at once or in the background.
    fn run(&self, job: Job);
}

/// How the demo begins.
pub struct Start {
    pub host: Rc<dyn Host>,
    /// A model to open in place of the sample.
    pub input: Option<PathBuf>,
    /// To be pressed, one in each frame.
    pub keys: Vec<egui::Key>,
}
