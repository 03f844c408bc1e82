//! The parametric line clippers, which narrow a range of `t` and compute the two ends last.

/// Liang and Barsky, "A New Concept and Method for Line Clipping" (1984): a segment against the box
/// from `low` to `high`, in 2D, 3D or more. One that only touches gives nothing.
///
/// ```
/// use outcode::reference::liang_barsky;
///
/// assert_eq!(liang_barsky([[1., -1.], [5., 3.]], [0.; 2], [4.; 2]), Some([[2., 0.], [4., 2.]]));
/// ```
pub fn liang_barsky<const N: usize>(
    segment: [[f64; N]; 2],
    low: [f64; N],
    high: [f64; N],
) -> Option<[[f64; N]; 2]> {
    let [start, end] = segment;
    let sides = |axis: usize| {
        let span = end[axis] - start[axis];
        [
            (-span, start[axis] - low[axis]),
            (span, high[axis] - start[axis]),
        ]
    };
    narrow(segment, (0..N).flat_map(sides))
}

/// Cyrus and Beck, "Generalized Two- and Three-Dimensional Clipping" (1978): a segment against a
/// convex polygon, whose corners run anticlockwise. One that only touches gives nothing.
///
/// ```
/// use outcode::reference::cyrus_beck;
///
/// let diamond = [[2., 0.], [0., 2.], [-2., 0.], [0., -2.]];
/// assert_eq!(cyrus_beck([[-4., 1.], [4., 1.]], &diamond), Some([[-1., 1.], [1., 1.]]));
/// ```
pub fn cyrus_beck(segment: [[f64; 2]; 2], window: &[[f64; 2]]) -> Option<[[f64; 2]; 2]> {
    let [start, end] = segment.map(glam::DVec2::from);
    let edge = |index: usize| {
        let [corner, next] =
            [index, (index + 1) % window.len()].map(|k| glam::DVec2::from(window[k]));
        let inwards = (next - corner).perp();
        (-inwards.dot(end - start), inwards.dot(start - corner))
    };
    narrow(segment, (0..window.len()).map(edge))
}

/// The part of a segment where `p·t ≤ q` for every `(p, q)`.
fn narrow<const N: usize>(
    [start, end]: [[f64; N]; 2],
    limits: impl Iterator<Item = (f64, f64)>,
) -> Option<[[f64; N]; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (p, q) in limits {
        if p < 0.0 {
            enter = enter.max(q / p);
        } else if p > 0.0 {
            leave = leave.min(q / p);
        } else if q < 0.0 {
            // Parallel to this side, and beyond it.
            return None;
        }
    }
    let at = |t: f64| std::array::from_fn(|k| (1.0 - t) * start[k] + t * end[k]);
    (enter < leave).then(|| [at(enter), at(leave)])
}
