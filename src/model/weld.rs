//! Joins things that are equal, and splits vertices whose corners disagree.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Numbers the distinct keys in order of appearance.
///
/// Returns the number of each key, and where each number first appears.
pub(crate) fn weld<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<u32>, Vec<u32>) {
    let (mut known, mut firsts) = (FxHashMap::default(), Vec::new());
    let numbers = keys.enumerate().map(|(at, key)| {
        *known.entry(key).or_insert_with(|| {
            firsts.push(at as u32);
            firsts.len() as u32 - 1
        })
    });
    (numbers.collect(), firsts)
}

/// Sorts items into groups with the same key, in order of appearance.
pub(crate) fn group<T, K: Hash + Eq>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let items: Vec<_> = items.collect();
    let (numbers, keys) = weld(items.iter().map(key));
    let mut groups: Vec<_> = keys.iter().map(|_| Vec::new()).collect();
    for (item, number) in items.into_iter().zip(numbers) {
        groups[number as usize].push(item);
    }
    groups
}

/// The place of `item` in a short list, to which it is added if it is new.
pub(crate) fn intern<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter()
        .rposition(|known| *known == item)
        .unwrap_or_else(|| {
            list.push(item);
            list.len() - 1
        })
}

/// Gives each pairing of a vertex with a corner's attributes a vertex of its own.
///
/// A vertex's first pairing keeps its index, so a mesh without seams is never hashed.
pub(crate) struct Splitter<K> {
    /// The original of each vertex.
    pub originals: Vec<u32>,
    /// The attributes of each vertex that a corner uses.
    pub attributes: Vec<Option<K>>,
    copies: FxHashMap<(u32, K), u32>,
}

impl<K: Copy + Hash + Eq> Splitter<K> {
    pub fn new(vertices: usize) -> Self {
        Self {
            originals: (0..vertices as u32).collect(),
            attributes: vec![None; vertices],
            copies: FxHashMap::default(),
        }
    }

    pub fn vertex_for(&mut self, vertex: u32, attributes: K) -> u32 {
        if *self.attributes[vertex as usize].get_or_insert(attributes) == attributes {
            return vertex;
        }
        *self.copies.entry((vertex, attributes)).or_insert_with(|| {
            self.originals.push(vertex);
            self.attributes.push(Some(attributes));
            self.originals.len() as u32 - 1
        })
    }
}
