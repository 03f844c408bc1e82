//! Sutherland and Hodgman, "Reentrant Polygon Clipping" (1974).

use glam::DVec4;

/// Clips a polygon by each plane in turn. What is left with fewer than three corners is nothing.
///
/// A concave polygon that falls apart comes back as one outline, with bridges of no width.
///
/// ```
/// use outcode::{glam::dvec4, reference::sutherland_hodgman};
///
/// let triangle = [dvec4(0., 0., 1., 1.), dvec4(0., 0., -1., 1.), dvec4(-1., 0., -1., 1.)];
/// let below = dvec4(0., 0., -1., 0.);
/// assert_eq!(
///     sutherland_hodgman(&triangle, &[below]),
///     [dvec4(0., 0., 0., 1.), triangle[1], triangle[2], dvec4(-0.5, 0., 0., 1.)],
/// );
/// ```
pub fn sutherland_hodgman(polygon: &[DVec4], planes: &[DVec4]) -> Vec<DVec4> {
    planes.iter().fold(polygon.to_vec(), |polygon, &plane| {
        let distance = |point: &DVec4| plane.dot(*point);
        clip_by(&polygon, distance, |&from, &to| intersect(from, to, plane))
    })
}

/// One step of Sutherland–Hodgman, for any kind of corner.
pub(crate) fn clip_by<Corner: Copy>(
    polygon: &[Corner],
    distance: impl Fn(&Corner) -> f64,
    cut: impl Fn(&Corner, &Corner) -> Corner,
) -> Vec<Corner> {
    let mut kept = Vec::new();
    for (index, corner) in polygon.iter().enumerate() {
        let next = &polygon[(index + 1) % polygon.len()];
        let (here, there) = (distance(corner), distance(next));
        if here >= 0.0 {
            kept.push(*corner);
        }
        // A corner on the plane is its own cut.
        if (here > 0.0 && there < 0.0) || (here < 0.0 && there > 0.0) {
            kept.push(cut(corner, next));
        }
    }
    if kept.len() < 3 {
        kept.clear();
    }
    kept
}

/// The special case of one triangle and one plane: no triangle, one or two, wound as it was.
///
/// ```
/// use outcode::{glam::dvec4, reference::clip_triangle_by_plane};
///
/// let triangle = [dvec4(0., 0., 1., 1.), dvec4(0., 0., -1., 1.), dvec4(-1., 0., -1., 1.)];
/// assert_eq!(clip_triangle_by_plane(triangle, dvec4(0., 0., -1., 0.)).len(), 2);
/// assert_eq!(clip_triangle_by_plane(triangle, dvec4(0., 0., 1., 0.)).len(), 1);
/// ```
pub fn clip_triangle_by_plane(triangle: [DVec4; 3], plane: DVec4) -> Vec<[DVec4; 3]> {
    let inside = triangle.map(|vertex| plane.dot(vertex) >= 0.0);
    // The triangle, turned so that the vertex which is alone on its side comes first.
    let from_the_odd_one = || {
        let odd = (0..3).find(|&k| inside[(k + 1) % 3] == inside[(k + 2) % 3]);
        [0, 1, 2].map(|k| triangle[(odd.unwrap_or(0) + k) % 3])
    };
    let mut pieces = match inside.iter().filter(|&&inside| inside).count() {
        0 => return vec![],
        1 => {
            let [a, b, c] = from_the_odd_one();
            vec![[a, intersect(a, b, plane), intersect(a, c, plane)]]
        }
        2 => {
            let [a, b, c] = from_the_odd_one();
            let (ab, ac) = (intersect(b, a, plane), intersect(c, a, plane));
            vec![[ab, b, c], [ab, c, ac]]
        }
        _ => return vec![triangle],
    };
    // A vertex on the plane is its own cut, which leaves a piece with no area.
    pieces.retain(|[a, b, c]| a != b && b != c && c != a);
    pieces
}

/// Where a plane meets the line through two points: `α = d₀ / (d₀ − d₁)` of the way.
fn intersect(from: DVec4, to: DVec4, plane: DVec4) -> DVec4 {
    let (d0, d1) = (plane.dot(from), plane.dot(to));
    from + d0 / (d0 - d1) * (to - from)
}
