//! A closed box.

/// They face outwards. Bits 0, 1 and 2 of a corner's number say whether it is on the high side in x, y and z.
pub fn triangles_of_a_box() -> Vec<[u32; 3]> {
    let faces = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    faces
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])
        .collect()
}
