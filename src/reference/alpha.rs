//! α-clipping: Blinn and Newell, "Clipping Using Homogeneous Coordinates" (1978).

use glam::DVec4;

/// Clips a segment by any planes, in homogeneous coordinates. One that only touches gives nothing.
///
/// ```
/// use outcode::{glam::dvec4, reference::alpha_clip};
///
/// let (start, end) = (dvec4(-2., 0., 0., 2.), dvec4(1., 0., 0., 1.));
/// let [cut, _] = alpha_clip([start, end], &[dvec4(1., 0., 0., 0.)]).unwrap();
/// assert!(cut.abs_diff_eq(dvec4(0., 0., 0., 4. / 3.), 1e-15));
/// ```
pub fn alpha_clip([start, end]: [DVec4; 2], planes: &[DVec4]) -> Option<[DVec4; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for plane in planes {
        let (d0, d1) = (plane.dot(start), plane.dot(end));
        let alpha = d0 / (d0 - d1);
        match (d0 < 0.0, d1 < 0.0) {
            (true, true) => return None,
            (true, false) => enter = enter.max(alpha),
            (false, true) => leave = leave.min(alpha),
            (false, false) => {}
        }
    }
    (enter < leave).then(|| [start.lerp(end, enter), start.lerp(end, leave)])
}
