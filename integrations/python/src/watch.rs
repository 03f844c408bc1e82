//! Lets the caller's thread follow work that is on the pool, and stop it.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

/// Between two looks for a signal. A person does not notice it, and nor do other threads that want the interpreter.
const PAUSE: Duration = Duration::from_millis(50);

/// A Python function that takes the share of a call that is done.
pub type Progress<'a> = Option<&'a Py<PyAny>>;

#[derive(Default)]
pub struct Watch {
    /// The bits of a float that is not negative, which sort as it does.
    share: AtomicU64,
    is_stopped: AtomicBool,
}

impl Watch {
    pub fn tell(&self, share: f64) -> ControlFlow<()> {
        self.share
            .fetch_max(share.clamp(0.0, 1.0).abs().to_bits(), Relaxed);
        match self.is_stopped.load(Relaxed) {
            true => Break(()),
            false => Continue(()),
        }
    }

    /// For a listener that cannot answer. Unwinding runs no panic hook, and drops any file that is half written.
    pub fn tell_or_unwind(&self, share: f64) {
        if self.tell(share).is_break() {
            std::panic::resume_unwind(Box::new(()));
        }
    }

    /// Waits without the interpreter's lock. If a signal's handler or `progress` raises, the work is told to stop. It is
    /// still waited for, since it borrows the caller's arrays.
    pub fn wait<T: Send>(
        &self,
        py: Python<'_>,
        mut outcome: Receiver<T>,
        progress: Progress<'_>,
    ) -> PyResult<T> {
        loop {
            let receiver = &mut outcome;
            match py.detach(move || receiver.recv_timeout(PAUSE)) {
                Ok(done) => return Ok(done),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => unreachable!("the work always answers"),
            }
            if let Err(error) = self.report(py, progress) {
                self.is_stopped.store(true, Relaxed);
                py.detach(move || drop(outcome.recv()));
                return Err(error);
            }
        }
    }

    fn report(&self, py: Python<'_>, progress: Progress<'_>) -> PyResult<()> {
        py.check_signals()?;
        let share = f64::from_bits(self.share.load(Relaxed));
        progress.map_or(Ok(()), |progress| progress.call1(py, (share,)).map(drop))
    }
}
