//! What a recording needs besides the caller's buffers, kept so that a steady frame makes nothing new.
//!
//! A recording's parameters reach the device through `Queue::write_buffer`, which takes effect before
//! the next submission. So two recordings that wait for the same submission must not share a buffer. Each
//! leases a slot, and the lease ends when the device has done that work, or the encoder is dropped.

use std::sync::{Arc, Mutex};

use crate::error::Result;
use crate::lock::lock;

/// A free slot is dropped once this many leases have passed it over, with the buffers that it binds.
/// That is more than one output is used in a frame, and soon enough to free a buffer that was replaced.
const PATIENCE: u32 = 64;

#[derive(Debug)]
struct Slot<K, V> {
    key: K,
    value: Arc<V>,
    passed_over: u32,
}

#[derive(Debug)]
pub(super) struct Slots<K, V>(Mutex<Vec<Slot<K, V>>>);

impl<K, V> Default for Slots<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V> Slots<K, V> {
    /// A free slot that was made for the same key, or else a new one.
    pub fn lease(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let mut slots = lock(&self.0);
        let is_free = |slot: &Slot<K, V>| Arc::strong_count(&slot.value) == 1;
        let found = slots
            .iter()
            .position(|slot| is_free(slot) && slot.key == key);
        let value = match found {
            Some(index) => Arc::clone(&slots[index].value),
            None => Arc::clone(
                &slots
                    .push_mut(Slot {
                        key,
                        value: Arc::new(make()?),
                        passed_over: 0,
                    })
                    .value,
            ),
        };
        slots.retain_mut(|slot| {
            slot.passed_over = if is_free(slot) {
                slot.passed_over + 1
            } else {
                0
            };
            slot.passed_over < PATIENCE
        });
        Ok(value)
    }

    /// Forgets a leased slot that is not fit to be used again.
    pub fn discard(&self, lease: &Arc<V>) {
        let mut slots = lock(&self.0);
        slots.retain(|slot| !Arc::ptr_eq(&slot.value, lease));
    }

    /// Forgets every slot, and so lets go of the buffers that they bind.
    pub fn clear(&self) {
        lock(&self.0).clear();
    }
}

/// Keeps a lease until the work in `encoder` is done.
pub(super) fn hold<V: wgpu::WasmNotSendSync + 'static>(
    encoder: &wgpu::CommandEncoder,
    lease: Arc<V>,
) {
    #[cfg(target_family = "wasm")]
    let lease = super::waiting::Shareable::new(lease);
    encoder.on_submitted_work_done(move || drop(lease));
}
