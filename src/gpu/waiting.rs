//! How the host waits for a device. Each job is written once, as a future, and is told which way to wait.

use crate::error::{Error, Result};

/// A browser answers only when its event loop runs, so a thread that blocked there would never wake.
pub(super) const IN_BROWSER: bool = cfg!(target_family = "wasm");

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Waiting {
    /// On this thread.
    Block,
    /// So that any executor can run other tasks meanwhile.
    Yield,
}

impl Waiting {
    /// Refuses to block in a browser. `instead` is what the caller should do there.
    pub fn check(self, instead: &str) -> Result<()> {
        if IN_BROWSER && self == Self::Block {
            return Err(Error::Unsupported(format!(
                "this call waits for the GPU, which a browser does not allow: use {instead}"
            )));
        }
        Ok(())
    }
}

/// Runs on this thread a job that needs the device's answer. In a browser it advises `instead`.
pub(crate) fn blocking<T>(instead: &str, job: impl Future<Output = Result<T>>) -> Result<T> {
    Waiting::Block.check(instead)?;
    pollster::block_on(job)
}

/// Lets a value that holds wgpu's types be shared between threads. In a browser those types belong to
/// the thread that made them, and this checks at run time that no other thread uses them.
#[cfg(target_family = "wasm")]
pub(crate) type Shareable<T> = send_wrapper::SendWrapper<T>;

/// Outside a browser, wgpu's types can be shared as they are.
#[cfg(not(target_family = "wasm"))]
pub(crate) type Shareable<T> = Box<T>;
