//! What is made once for a device, and shared by all that clip on it.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use super::variant::Variant;
use crate::error::Result;
use crate::lock::lock;

#[derive(Clone, Debug)]
pub(super) struct Kernel {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
}

#[derive(Debug, Default)]
pub(super) struct Cache {
    /// By file, entry point and variant.
    pub kernels: Memo<(&'static str, &'static str, Variant), Kernel>,
    /// Empty buffers, by their role.
    pub placeholders: Memo<String, wgpu::Buffer>,
    generation: AtomicU32,
}

impl Cache {
    /// Empties it, because something in it may be invalid.
    pub fn forget(&self) {
        self.kernels.lock().clear();
        self.placeholders.lock().clear();
        self.generation.fetch_add(1, Relaxed);
    }

    /// How often it has been emptied. Bind groups of an earlier generation must not be used again.
    pub fn generation(&self) -> u32 {
        self.generation.load(Relaxed)
    }
}

#[derive(Debug)]
pub(super) struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn lock(&self) -> MutexGuard<'_, HashMap<K, V>> {
        lock(&self.0)
    }

    pub fn get_or_make(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        if let Some(value) = self.lock().get(&key) {
            return Ok(value.clone());
        }
        // Without the lock, so that a slow compiler holds up no other thread's frame.
        let value = make()?;
        Ok(self.lock().entry(key).or_insert(value).clone())
    }
}
