//! Cohen and Sutherland's line clipper (1967), as Newman and Sproull give it.

/// Clips a segment to the box from `low` to `high`, in 2D, 3D or more. Outcodes settle most
/// segments; otherwise an end that is outside moves to a side that it is past, and it tries again.
/// One that only touches gives nothing.
///
/// ```
/// use outcode::reference::cohen_sutherland;
///
/// assert_eq!(cohen_sutherland([[1., -1.], [5., 3.]], [0.; 2], [4.; 2]), Some([[2., 0.], [4., 2.]]));
/// assert_eq!(cohen_sutherland([[5., 5., 1.], [6., -1., 1.]], [0.; 3], [4.; 3]), None);
/// ```
pub fn cohen_sutherland<const N: usize>(
    segment: [[f64; N]; 2],
    low: [f64; N],
    high: [f64; N],
) -> Option<[[f64; N]; 2]> {
    const { assert!(N <= 32, "an outcode has two bits for each axis") };
    // In 2D: left 1, right 2, below 4, above 8.
    let outcode = |point: [f64; N]| -> u64 {
        let bits = |axis: usize| {
            (u64::from(point[axis] < low[axis]) | u64::from(point[axis] > high[axis]) << 1)
                << (2 * axis)
        };
        (0..N).map(bits).sum()
    };
    let mut ends = segment;
    // Each side moves an end once. The bound stops rounding from sending it to and fro at a corner.
    for moves in 0..=2 * N {
        let codes = ends.map(outcode);
        if codes[0] | codes[1] == 0 {
            return (moves == 0 || ends[0] != ends[1]).then_some(ends);
        }
        if codes[0] & codes[1] != 0 {
            return None;
        }
        let end = usize::from(codes[0] == 0);
        let side = codes[end].trailing_zeros() as usize;
        let (axis, bound) = (side / 2, [low, high][side % 2][side / 2]);
        let [start, finish] = segment;
        let t = (bound - start[axis]) / (finish[axis] - start[axis]);
        ends[end] = std::array::from_fn(|k| start[k] + t * (finish[k] - start[k]));
        ends[end][axis] = bound;
    }
    None
}
