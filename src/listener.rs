//! Tells a caller how far a long call has come, and lets it stop the call.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Error, Result};

/// The default tells nobody, and never stops.
#[derive(Clone, Copy, Default)]
pub(crate) struct Listener<'a>(pub Option<&'a (dyn Fn(f64) -> ControlFlow<()> + Sync)>);

impl<'a> Listener<'a> {
    /// Returns an error if the caller has asked to stop.
    pub fn tell(self, share: f64) -> Result<()> {
        match self.0.is_some_and(|listener| listener(share).is_break()) {
            true => Err(Error::Stopped),
            false => Ok(()),
        }
    }

    /// For `count` steps, which together take the first `share` of the call.
    pub fn steps(self, count: usize, share: f64) -> Steps<'a> {
        Steps {
            listener: self,
            begun: AtomicUsize::new(0),
            each: share / count as f64,
        }
    }
}

/// Steps of about the same size, which any thread may take.
#[derive(Default)]
pub(crate) struct Steps<'a> {
    listener: Listener<'a>,
    begun: AtomicUsize,
    each: f64,
}

impl Steps<'_> {
    /// Returns an error if the caller has asked to stop.
    pub fn begin(&self) -> Result<()> {
        (self.listener).tell(self.begun.fetch_add(1, Relaxed) as f64 * self.each)
    }
}
