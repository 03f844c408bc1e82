//! The flags that describe a volume.

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use outcode::glam::dcamera::rh::{proj::directx, view};
use outcode::glam::{DMat4, DQuat, DVec3, EulerRot};
use outcode::{Depth, Frustum, Plane, Volume};

use crate::console::WrongUsage;
use crate::flags::{direction, numbers, positive};

#[derive(Args)]
#[command(next_help_heading = "Volume (what all of these keep, in the input's coordinates)")]
pub struct VolumeFlags {
    /// Keep a·x + b·y + c·z + d ≥ 0; repeatable
    #[arg(long, value_name = "a,b,c,d", allow_hyphen_values = true, value_parser = plane)]
    plane: Vec<Plane>,
    /// A plane through this point; repeatable, with a --normal for each
    #[arg(long, value_name = "x,y,z", allow_hyphen_values = true, requires = "normal", value_parser = numbers::<3>)]
    through: Vec<[f64; 3]>,
    /// Keep the side of that plane that this direction points to
    #[arg(long, value_name = "a,b,c", allow_hyphen_values = true, requires = "through", value_parser = direction)]
    normal: Vec<DVec3>,
    /// A plane through three points. Keep the side from which they run anticlockwise; repeatable
    #[arg(long, value_name = "x0,y0,z0,…,z2", allow_hyphen_values = true, value_parser = plane_through)]
    points: Vec<Plane>,

    /// A box: its low corner, then its high one
    #[arg(
        id = "box",
        long,
        value_name = "x0,y0,z0,x1,y1,z1",
        allow_hyphen_values = true
    )]
    #[arg(value_parser = numbers::<6>)]
    corners: Option<[f64; 6]>,
    /// Turn the box about its centre: degrees about x, then y, then z
    #[arg(
        long,
        value_name = "x,y,z",
        allow_hyphen_values = true,
        requires = "box"
    )]
    #[arg(value_parser = numbers::<3>)]
    rotate: Option<[f64; 3]>,

    /// What a view-projection matrix sees: 16 numbers, column by column
    #[arg(long, value_name = "m0,…,m15", allow_hyphen_values = true, value_parser = numbers::<16>)]
    frustum: Option<[f64; 16]>,
    /// That matrix's depth range [default: zero-to-one]
    #[arg(long, requires = "frustum")]
    depth: Option<DepthFlag>,

    /// What a perspective camera at this point sees
    #[arg(long, value_name = "x,y,z", allow_hyphen_values = true, requires_all = ["target", "fov"])]
    #[arg(value_parser = numbers::<3>)]
    eye: Option<[f64; 3]>,
    /// The point that the camera looks at
    #[arg(
        long,
        value_name = "x,y,z",
        allow_hyphen_values = true,
        requires = "eye"
    )]
    #[arg(value_parser = numbers::<3>)]
    target: Option<[f64; 3]>,
    /// Its vertical field of view
    #[arg(long, value_name = "DEGREES", requires = "eye", allow_hyphen_values = true, value_parser = positive)]
    fov: Option<f64>,
    /// Its up direction [default: 0,1,0, or 0,0,1 if it looks along y]
    #[arg(
        long,
        value_name = "x,y,z",
        allow_hyphen_values = true,
        requires = "eye"
    )]
    #[arg(value_parser = numbers::<3>)]
    up: Option<[f64; 3]>,
    /// Its width over its height [default: 1]
    #[arg(long, requires = "eye", allow_hyphen_values = true, value_parser = positive)]
    aspect: Option<f64>,
    /// The distance of its near plane [default: a thousandth of the target's]
    #[arg(long, requires = "eye", allow_hyphen_values = true, value_parser = positive)]
    near: Option<f64>,
    /// The distance of its far plane [default: none]
    #[arg(long, requires = "eye", allow_hyphen_values = true, value_parser = positive)]
    far: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DepthFlag {
    ZeroToOne,
    MinusOneToOne,
}

impl VolumeFlags {
    /// The planes in the order of the flags above.
    pub fn volume(&self) -> Result<Volume> {
        let parts = [self.cuboid(), self.matrix(), self.camera()];
        let build = || {
            let counts = [self.through.len(), self.normal.len()];
            ensure!(
                counts[0] == counts[1],
                "each --through needs one --normal, and there are {} and {}",
                counts[0],
                counts[1]
            );
            let through = self
                .through
                .iter()
                .zip(&self.normal)
                .map(|(&point, &normal)| Plane::through(point, normal));
            let through = through.collect::<Result<Vec<_>, _>>()?;
            let planes = Volume::new([&self.plane[..], &through, &self.points].concat())?;
            parts
                .into_iter()
                .flatten()
                .try_fold(planes, |all, part| anyhow::Ok(all.intersection(&part?)?))
        };
        build().map_err(|error| WrongUsage::of(error).into())
    }

    fn cuboid(&self) -> Option<Result<Volume>> {
        let corners = self.corners?;
        let (low, high) = (
            DVec3::from_slice(&corners),
            DVec3::from_slice(&corners[3..]),
        );
        let upright = Volume::from_box(low, high);
        let Some([x, y, z]) = self.rotate.map(|degrees| degrees.map(f64::to_radians)) else {
            return Some(upright.map_err(Into::into));
        };
        let rotation = DQuat::from_euler(EulerRot::XYZEx, x, y, z);
        let turned = upright.and_then(|_| {
            Volume::from_oriented_box(low.midpoint(high), (high - low) / 2.0, rotation)
        });
        Some(turned.map_err(Into::into))
    }

    fn matrix(&self) -> Option<Result<Volume>> {
        let depth = match self.depth {
            Some(DepthFlag::MinusOneToOne) => Depth::MinusOneToOne,
            Some(DepthFlag::ZeroToOne) | None => Depth::ZeroToOne,
        };
        let frustum = Frustum::from_f64(DMat4::from_cols_array(&self.frustum?)).depth(depth);
        Some(Volume::from_frustum(frustum).map_err(Into::into))
    }

    fn camera(&self) -> Option<Result<Volume>> {
        Some(self.perspective(self.eye?.into(), self.target?.into(), self.fov?))
    }

    fn perspective(&self, eye: DVec3, target: DVec3, fov: f64) -> Result<Volume> {
        let sight = target - eye;
        let usual_up = if sight.cross(DVec3::Y) == DVec3::ZERO {
            DVec3::Z
        } else {
            DVec3::Y
        };
        let up = self.up.map_or(usual_up, DVec3::from);
        let near = self.near.unwrap_or(sight.length() / 1000.0);
        ensure!(
            sight != DVec3::ZERO,
            "--eye and --target are the same point"
        );
        ensure!(
            sight.cross(up) != DVec3::ZERO,
            "--up is zero, or along the line of sight"
        );
        ensure!(fov < 180.0, "--fov must be less than 180 degrees");
        ensure!(
            self.far.is_none_or(|far| far > near),
            "--far must be beyond the near plane, at {near}"
        );

        let (fov, aspect) = (fov.to_radians(), self.aspect.unwrap_or(1.0));
        let clip_from_view = match self.far {
            Some(far) => directx::perspective(fov, aspect, near, far),
            None => directx::perspective_infinite(fov, aspect, near),
        };
        let view_from_world = view::look_at_mat4(eye, target, up.normalize());
        Ok(
            Volume::from_frustum(Frustum::from_f64(clip_from_view))?
                .pulled_back(view_from_world)?,
        )
    }
}

fn plane(text: &str) -> Result<Plane, String> {
    let [a, b, c, d] = numbers(text)?;
    Plane::new(a, b, c, d).map_err(|error| error.to_string())
}

fn plane_through(text: &str) -> Result<Plane, String> {
    let numbers = numbers::<9>(text)?;
    let [a, b, c] = [0, 3, 6].map(|first| DVec3::from_slice(&numbers[first..]));
    let normal = (b - a).cross(c - a);
    // Points that were typed in a row miss it by the rounding of their coordinates.
    let reach = a.abs().max(b.abs()).max(c.abs()).max_element();
    if normal.length() <= 4.0 * f64::EPSILON * reach * (a.distance(b) + a.distance(c)) {
        return Err("the three points are on one line".into());
    }
    // Scaled so, a level plane is at the very height of its points.
    Plane::through(a, normal / normal.abs().max_element()).map_err(|error| error.to_string())
}
