//! Cameras. The world has z up, and the mesh in its unit ball.

use outcode::glam::camera::rh::{proj::directx, view};
use outcode::glam::{Mat4, Vec2, Vec3, Vec4Swizzles};

/// A camera, and the rectangle of the window that it draws into.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    pub clip_from_world: Mat4,
    pub view_from_world: Mat4,
    pub rect: egui::Rect,
}

impl Viewpoint {
    /// None for a point behind the camera.
    pub fn project(&self, point: Vec3) -> Option<egui::Pos2> {
        let clip = self.clip_from_world * point.extend(1.0);
        let flat = clip.xy() / clip.w;
        (clip.w > 0.0)
            .then(|| self.rect.center() + egui::vec2(flat.x, -flat.y) * self.rect.size() / 2.0)
    }

    /// From −1 to 1 across the rectangle, with y up.
    fn normalised(&self, position: egui::Pos2) -> Vec2 {
        let flat = (position - self.rect.center()) / self.rect.size() * 2.0;
        Vec2::new(flat.x, -flat.y)
    }

    /// The point under `position` that is as far away as `like`.
    pub fn unproject(&self, position: egui::Pos2, like: Vec3) -> Vec3 {
        let depth = self.clip_from_world.project_point3(like).z;
        self.clip_from_world
            .inverse()
            .project_point3(self.normalised(position).extend(depth))
    }

    pub fn eye(&self) -> Vec3 {
        self.view_from_world.inverse().w_axis.xyz()
    }
}

pub fn look_at(eye: Vec3, target: Vec3) -> Mat4 {
    let sight = (target - eye).normalize_or(Vec3::Y);
    let up = if sight.z.abs() > 0.999 {
        Vec3::Y
    } else {
        Vec3::Z
    };
    view::look_to_mat4(eye, sight, up)
}

/// The camera that looks on from outside.
#[derive(Clone, Copy)]
pub struct Orbit {
    target: Vec3,
    yaw: f32,
    pitch: f32,
    distance: f32,
}

const FIELD_OF_VIEW: f32 = 0.6;

impl Orbit {
    pub fn new(target: Vec3, yaw: f32, pitch: f32, distance: f32) -> Self {
        Self {
            target,
            yaw,
            pitch,
            distance,
        }
    }

    pub fn viewpoint(&self, rect: egui::Rect) -> Viewpoint {
        let level = Vec2::from_angle(self.yaw) * self.pitch.cos();
        // In a narrow window, it steps back to keep the sides in view.
        let distance = self.distance / rect.aspect_ratio().min(1.0);
        let view_from_world = look_at(
            self.target + distance * level.extend(self.pitch.sin()),
            self.target,
        );
        let projection = directx::perspective(
            FIELD_OF_VIEW,
            rect.aspect_ratio(),
            distance / 50.0,
            distance + 30.0,
        );
        Viewpoint {
            clip_from_world: projection * view_from_world,
            view_from_world,
            rect,
        }
    }

    /// A drag turns it, a drag with another button pans, and the wheel zooms.
    pub fn steer(&mut self, response: &egui::Response) {
        const RADIANS_PER_POINT: f32 = 0.008;
        let drag = response.drag_delta();
        if response.dragged_by(egui::PointerButton::Primary) {
            self.yaw -= drag.x * RADIANS_PER_POINT;
            self.pitch = (self.pitch + drag.y * RADIANS_PER_POINT).clamp(-1.5, 1.5);
        } else if response.dragged() {
            self.target = self
                .viewpoint(response.rect)
                .unproject(response.rect.center() - drag, self.target);
        }
        if response.hovered() {
            let (wheel, pinch) = response
                .ctx
                .input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()));
            self.distance = (self.distance * (-wheel / 400.0).exp() / pinch).clamp(0.05, 40.0);
        }
    }
}
