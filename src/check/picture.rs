//! The case that draws caps.

use glam::{DVec3, Mat4, Vec2, Vec3};

use super::hash::Hash;
use super::inputs::Random;
use super::subject::Subject;
use crate::error::Result;
use crate::geometry::{Plane, Volume};
use crate::gpu::{CapStyle, Instances, PICTURE_SIDE};
use crate::samples::Sample;

/// Half the sides of a box and of the hollow in it.
const OUTER: f32 = 0.75;
const INNER: f32 = 0.25;

/// Where a second plane ends the caps.
const RIGHT: f32 = 0.5;

fn hollow_box() -> Sample {
    /// Corner `k` is high on axis `a` if bit `a` of `k` is set.
    const FACES: [[u32; 4]; 6] = [
        [0, 4, 6, 2],
        [1, 3, 7, 5],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 2, 3, 1],
        [4, 5, 7, 6],
    ];
    // A negative size turns the inner box inside out.
    let mut hollow = Sample::default();
    for (first, size) in [(0, OUTER), (8, -INNER)] {
        let corner = |k: u32| [1, 2, 4].map(|bit| if k & bit == 0 { -size } else { size });
        hollow.positions.extend((0..8).map(corner));
        let faces = FACES.iter().map(|face| face.map(|corner| first + corner));
        hollow
            .triangles
            .extend(faces.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    }
    hollow
}

/// The outlined caps of two hollow boxes, seen square on. The second is mirrored, and overlaps the first. Every
/// border runs between two rows or columns of pixels, so every rasteriser agrees on the picture.
pub(super) async fn drawn_caps(
    subject: &Subject<'_>,
    _: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    let transforms = [
        Mat4::from_translation(Vec3::Z / 2.0),
        Mat4::from_translation(Vec3::new(-0.5, 0.25, 0.5))
            * Mat4::from_scale(Vec3::new(-0.5, 0.5, 1.0)),
    ];
    let (colours, blue) = (
        [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]],
        [0.0, 0.0, 1.0, 1.0],
    );
    let volume = Volume::new([
        Plane::through(DVec3::Z * 0.4, DVec3::Z)?,
        Plane::through(DVec3::X * f64::from(RIGHT), -DVec3::X)?,
    ])?;

    let pitch = 2.0 / PICTURE_SIDE as f32;
    let covers = |transform: &Mat4, point: Vec2| {
        let own = transform.inverse().transform_point3(point.extend(0.0));
        (INNER..OUTER).contains(&own.x.abs().max(own.y.abs())) && point.x < RIGHT
    };
    let pixel = |number: u32| {
        let place = Vec2::from([number % PICTURE_SIDE, number / PICTURE_SIDE].map(|k| k as f32));
        let point = (pitch * (place + 0.5) - 1.0) * Vec2::new(1.0, -1.0);
        let seen = transforms
            .iter()
            .rposition(|transform| covers(transform, point));
        let colour = seen.map_or([0.0; 4], |instance| {
            let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(Vec2::from);
            let is_within = |&step: &Vec2| covers(&transforms[instance], point + pitch * step);
            if corners.iter().all(is_within) {
                colours[instance]
            } else {
                blue
            }
        });
        u32::from_le_bytes(colour.map(|channel| (255.0 * channel) as u8))
    };
    hash.add(&match subject.device {
        Some(device) => {
            let instances = Instances::new(&[0, 0], &transforms);
            let style = CapStyle::new(&colours).outlined(blue, 1.0);
            device
                .draw_caps(&hollow_box(), instances, &volume, style, subject.waiting)
                .await?
        }
        None => (0..PICTURE_SIDE.pow(2)).map(pixel).collect(),
    });
    Ok(())
}
