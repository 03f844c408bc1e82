//! Tells the caller how far a run has come, and lets it stop the run.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use crate::model::error::Error;

pub(super) struct Progress<'a> {
    listener: &'a mut dyn FnMut(f64) -> ControlFlow<()>,
    /// The shares of the run at which this step starts and ends.
    step: [f64; 2],
    is_stopped: bool,
}

impl<'a> Progress<'a> {
    pub fn new(listener: &'a mut dyn FnMut(f64) -> ControlFlow<()>) -> Self {
        Self {
            listener,
            step: [0.0; 2],
            is_stopped: false,
        }
    }

    /// Begins a step that takes this share of what is left. After the last one, it starts again from zero.
    pub fn step(&mut self, share: f64) -> &mut Self {
        let start = self.step[1].fract();
        self.step = [start, 1.0 - (1.0 - share) * (1.0 - start)];
        self
    }

    /// For work that cannot be stopped. `share` is of this step.
    pub fn note(&mut self, share: f64) {
        let [start, end] = self.step;
        self.is_stopped |= (self.listener)(start + share.min(1.0) * (end - start)).is_break();
    }

    /// The same, with an error if the caller has asked to stop.
    pub fn tell(&mut self, share: f64) -> Result<(), Error> {
        self.note(share);
        let stopped = || {
            io::Error::new(
                io::ErrorKind::Interrupted,
                "it was stopped, so no file is changed",
            )
        };
        match self.is_stopped {
            true => Err(Error::new(Path::new("the job"), stopped())),
            false => Ok(()),
        }
    }
}
