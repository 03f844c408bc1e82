//! How a model's arrays and fixed words are serialised.
//!
//! Python's pickles hold a serialised model, and must open in later releases. So a field that is added to any of a
//! model's types needs a `serde(default)`, and one that is renamed needs an alias.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Mutex;

use bytemuck::Pod;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::lock::lock;

/// An array as its bytes, in the machine's order, which is far quicker than a number at a time.
struct Bytes<T>(T);

impl<T: Pod> Serialize for Bytes<&[T]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytemuck::cast_slice(self.0))
    }
}

impl<'de, T: Pod> Deserialize<'de> for Bytes<Vec<T>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(Self(Vec::new()))
    }
}

impl<'de, T: Pod> Visitor<'de> for Bytes<Vec<T>> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "items of {} bytes", size_of::<T>())
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Self, E> {
        match bytes.len().is_multiple_of(size_of::<T>()) {
            true => Ok(Self(bytemuck::pod_collect_to_vec(bytes))),
            false => Err(E::invalid_length(bytes.len(), &self)),
        }
    }

    /// As JSON has bytes.
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        let bytes = std::iter::from_fn(|| items.next_element().transpose());
        self.visit_bytes(&bytes.collect::<Result<Vec<u8>, _>>()?)
    }
}

pub(crate) mod array {
    use super::*;

    pub fn serialize<T: Pod, S: Serializer>(
        items: &impl AsRef<[T]>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        Bytes(items.as_ref()).serialize(serializer)
    }

    pub fn deserialize<'de, T: Pod, A: From<Vec<T>> + AsRef<[T]>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<A, D::Error> {
        Ok(Bytes::<Vec<T>>::deserialize(from)?.0.into())
    }
}

pub(crate) mod optional_array {
    use super::*;

    pub fn serialize<T: Pod, S: Serializer>(
        items: &Option<Vec<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        items.as_deref().map(Bytes).serialize(serializer)
    }

    pub fn deserialize<'de, T: Pod, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<Vec<T>>, D::Error> {
        Ok(Option::<Bytes<Vec<T>>>::deserialize(from)?.map(|bytes| bytes.0))
    }
}

/// One of the few dozen words that readers know, such as `png`. Under this name, serde does not try to borrow it.
pub(crate) type Word = &'static str;

/// Each distinct word is allocated once, for good.
fn lasting(word: String) -> Word {
    static KNOWN: Mutex<BTreeSet<Word>> = Mutex::new(BTreeSet::new());
    let mut known = lock(&KNOWN);
    let word = known.get(&*word).copied().unwrap_or_else(|| word.leak());
    known.insert(word);
    word
}

pub(crate) fn word<'de, D: Deserializer<'de>>(from: D) -> Result<Word, D::Error> {
    String::deserialize(from).map(lasting)
}

pub(crate) fn optional_word<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Word>, D::Error> {
    Ok(Option::deserialize(from)?.map(lasting))
}
