//! Catches wgpu's errors in error scopes, and turns them into ours.
//!
//! A native back end answers a scope as soon as it is popped. A browser answers later, after the call has
//! returned. Such an answer is kept, and its error goes to the next readback or the next call.

use std::collections::VecDeque;
use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Poll, Waker, ready};

use wgpu::ErrorFilter;

use super::context::Context;
use super::waiting::IN_BROWSER;
use crate::error::{Error, Result};
use crate::lock::lock;

/// An *answer* is the future result of one guarded call's error scopes.
trait Answer: Future<Output = Result<()>> + wgpu::WasmNotSend {}

impl<T: Future<Output = Result<()>> + wgpu::WasmNotSend> Answer for T {}

/// Answers that are still to come, the oldest first.
#[derive(Default)]
struct Answers(VecDeque<Pin<Box<dyn Answer>>>);

impl Answers {
    /// Ready at the first error, or once all have come. Later errors follow from the first, and are dropped.
    fn poll(&mut self, waker: &Waker) -> Poll<Result<()>> {
        while let Some(answer) = self.0.front_mut() {
            if let Err(error) = ready!(poll(answer.as_mut(), waker)) {
                self.0.clear();
                return Poll::Ready(Err(error));
            }
            self.0.pop_front();
        }
        Poll::Ready(Ok(()))
    }

    /// Whether all have come, or the first error if it has.
    fn have_come(&mut self) -> Result<bool> {
        Ok(self.poll(Waker::noop())?.is_ready())
    }
}

impl fmt::Debug for Answers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} answers to come", self.0.len())
    }
}

/// The answers that no readback has taken on yet.
#[derive(Clone, Debug, Default)]
pub(super) struct Unclaimed(Arc<Mutex<Answers>>);

impl Unclaimed {
    fn lock(&self) -> MutexGuard<'_, Answers> {
        lock(&self.0)
    }

    /// Takes on the answers on all calls so far.
    pub fn claim(&self) -> Claimed {
        Claimed {
            answers: std::mem::take(&mut self.lock()),
            from: self.clone(),
        }
    }
}

/// The answers that one readback waits for.
#[derive(Debug)]
pub(super) struct Claimed {
    answers: Answers,
    from: Unclaimed,
}

impl Claimed {
    /// Takes on those on the calls since it was made, too.
    pub fn extend(&mut self) {
        self.answers.0.append(&mut self.from.lock().0);
    }

    pub fn have_come(&mut self) -> Result<bool> {
        self.answers.have_come()
    }

    pub async fn wait(&mut self) -> Result<()> {
        std::future::poll_fn(|task| self.answers.poll(task.waker())).await
    }
}

impl Drop for Claimed {
    /// An error that nobody has heard must not be lost with its readback.
    fn drop(&mut self) {
        let mut unclaimed = self.from.lock();
        self.answers.0.append(&mut unclaimed.0);
        std::mem::swap(&mut self.answers, &mut unclaimed);
    }
}

impl Context {
    /// Runs wgpu calls, and returns as an error what would otherwise be wgpu's panic.
    pub fn guarded<T>(&self, calls: impl FnOnce() -> Result<T>) -> Result<T> {
        self.unclaimed.lock().have_come()?;
        let push = |filter| self.device.push_error_scope(filter);
        let internal = push(ErrorFilter::Internal);
        let validation = push(ErrorFilter::Validation);
        let memory = push(ErrorFilter::OutOfMemory);
        let result = calls();
        // A failed allocation makes later calls invalid, so it comes first.
        let scopes = [memory, validation, internal].map(wgpu::ErrorScopeGuard::pop);
        // wgpu 30 panics if it reads a browser's internal error, so there that scope is left unread.
        let readable = if IN_BROWSER { 2 } else { 3 };
        self.expect(async move {
            for scope in scopes.into_iter().take(readable) {
                scope.await.map_or(Ok(()), |error| Err(ours(&error)))?;
            }
            Ok(())
        })?;
        result
    }

    /// Returns an answer that has come, and keeps one that has not.
    pub(super) fn expect(
        &self,
        answer: impl Future<Output = Result<()>> + wgpu::WasmNotSend + 'static,
    ) -> Result<()> {
        let mut answer = Box::pin(answer);
        if let Poll::Ready(result) = poll(answer.as_mut(), Waker::noop()) {
            return result;
        }
        // By the time that a late error comes, what failed may have been cached as if it were sound.
        let cache = Arc::clone(&self.cache);
        let late = async move { answer.await.inspect_err(|_| cache.forget()) };
        self.unclaimed.lock().0.push_back(Box::pin(late));
        Ok(())
    }
}

fn poll(answer: Pin<&mut dyn Answer>, waker: &Waker) -> Poll<Result<()>> {
    answer.poll(&mut std::task::Context::from_waker(waker))
}

fn ours(error: &wgpu::Error) -> Error {
    match error {
        wgpu::Error::OutOfMemory { .. } => Error::OutOfMemory,
        _ => Error::Device(Vec::from_iter(error.to_string().split_whitespace()).join(" ")),
    }
}
