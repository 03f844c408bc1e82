//! Working memory that no call is using. Each call takes its own, so none waits for another.

use std::sync::Mutex;

use crate::lock::lock;

pub(super) struct Pool<T>(Mutex<Vec<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub fn lend<R>(&self, work: impl FnOnce(&mut T) -> R) -> R
    where
        T: Default,
    {
        let mut item = self.take_or(T::default);
        let result = work(&mut item);
        self.put_back(item);
        result
    }

    pub fn take_or(&self, make: impl FnOnce() -> T) -> T {
        let idle = lock(&self.0).pop();
        idle.unwrap_or_else(make)
    }

    pub fn put_back(&self, item: T) {
        lock(&self.0).push(item);
    }
}
