//! Numbers the vertices of a result that is a small part of its mesh, at a cost that follows the result.

use crate::slices::sort_by_bits;

/// Marks a slot with no vertex.
const EMPTY: u32 = u32::MAX;

/// `indices` name the mesh's `vertex_count` vertices, and then new ones. Lists those of the mesh's that are
/// used, in order, and makes `indices` name places in that list, and then the new ones.
pub(super) fn renumber(indices: &mut [u32], vertex_count: u32, kept: &mut Vec<u32>) {
    // Open addressing, at most two thirds full. A slot holds a vertex, and later its number.
    let bits = (indices.len() + indices.len() / 2 + 2)
        .next_power_of_two()
        .trailing_zeros();
    let (mut table, mut used) = (
        vec![EMPTY; 1 << bits],
        Vec::with_capacity(indices.len() / 4),
    );
    let last = table.len() - 1;
    for index in indices.iter_mut() {
        let vertex = *index;
        if let Some(new) = vertex.checked_sub(vertex_count) {
            *index = table.len() as u32 + new;
            continue;
        }
        let mut slot = (vertex.wrapping_mul(0x9e37_79b9) >> (32 - bits)) as usize;
        while table[slot] != vertex {
            if table[slot] == EMPTY {
                table[slot] = vertex;
                used.push(u64::from(vertex) << 32 | slot as u64);
            } else {
                slot = (slot + 1) & last;
            }
        }
        *index = slot as u32;
    }

    sort_by_bits(&mut used, 32..64 - vertex_count.leading_zeros());
    kept.clear();
    kept.extend(used.iter().map(|entry| (entry >> 32) as u32));
    used.iter()
        .zip(0..)
        .for_each(|(&entry, number)| table[entry as u32 as usize] = number);
    for index in indices {
        let new = || *index - table.len() as u32 + kept.len() as u32;
        *index = table.get(*index as usize).copied().unwrap_or_else(new);
    }
}
