//! An app with no window, whose pictures and dispatches a test can see.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy::render::view::NoIndirectDrawing;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_outcode::ClipPlugin;

/// Counts the dispatches that wgpu logs, Bevy's own too.
struct Listener {
    dispatches: AtomicUsize,
}

static LISTENER: Listener = Listener {
    dispatches: AtomicUsize::new(0),
};

impl log::Log for Listener {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        if record.level() <= log::Level::Warn {
            eprintln!("{}", record.args());
        } else if record.target() == "wgpu_core::command::compute"
            && record
                .args()
                .to_string()
                .starts_with("ComputePass::dispatch")
        {
            self.dispatches.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn flush(&self) {}
}

#[derive(Resource)]
struct Picture(Image);

pub struct Studio {
    pub app: App,
    pub camera: Entity,
    target: Handle<Image>,
    /// One at a time, since there is one log.
    _turn: MutexGuard<'static, ()>,
}

impl Studio {
    /// With a light, and a camera that looks at the origin from here.
    pub fn new(eye: Vec3) -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        log::set_logger(&LISTENER).ok();
        let windows = WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        };
        let renderer = RenderPlugin {
            synchronous_pipeline_compilation: true,
            ..default()
        };
        let bevy = DefaultPlugins.set(windows).set(renderer);
        let bevy = bevy
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>()
            .disable::<PipelinedRenderingPlugin>();
        let mut app = App::new();
        app.add_plugins((bevy, ClipPlugin));
        app.finish();
        app.cleanup();

        let world = app.world_mut();
        let target = world.add_asset(Image::new_target_texture(
            640,
            400,
            TextureFormat::Rgba8UnormSrgb,
            None,
        ));
        let sun = DirectionalLight {
            illuminance: 3000.0,
            shadow_maps_enabled: true,
            ..default()
        };
        world.spawn((
            sun,
            Transform::from_xyz(-1.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y),
        ));
        let camera = world.spawn((
            Camera3d::default(),
            Tonemapping::Linear,
            RenderTarget::from(target.clone()),
            Transform::from_translation(eye).looking_at(Vec3::ZERO, Vec3::Y),
        ));
        Self {
            camera: camera.id(),
            app,
            target,
            _turn,
        }
    }

    /// Bevy's own dispatches then do not depend on the number of meshes.
    pub fn draw_directly(&mut self) {
        let camera = self.camera;
        self.world().entity_mut(camera).insert(NoIndirectDrawing);
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn frame(&mut self) {
        self.app.update();
        let device = self.app.world().resource::<RenderDevice>();
        device.poll(PollType::wait_indefinitely()).unwrap();
    }

    /// Runs a frame, and counts its dispatches.
    pub fn dispatches(&mut self) -> usize {
        log::set_max_level(log::LevelFilter::Trace);
        LISTENER.dispatches.store(0, Ordering::Relaxed);
        self.frame();
        log::set_max_level(log::LevelFilter::Warn);
        LISTENER.dispatches.load(Ordering::Relaxed)
    }

    pub fn run_until(&mut self, mut is_done: impl FnMut(&mut World) -> bool) {
        for _ in 0..500 {
            self.frame();
            if is_done(self.world()) {
                return;
            }
        }
        panic!("the model did not load, or the picture did not arrive");
    }

    /// Gives pipelines time to compile, and a cut that overflows time to get more room.
    pub fn settle(&mut self) {
        (0..6).for_each(|_| self.frame());
    }

    /// The very next frame.
    pub fn next_picture(&mut self) -> Image {
        let keep = |captured: On<ScreenshotCaptured>, mut commands: Commands| {
            commands.insert_resource(Picture(captured.image.clone()))
        };
        let screenshot = Screenshot::image(self.target.clone());
        self.world().spawn(screenshot).observe(keep);
        self.run_until(|world| world.contains_resource::<Picture>());
        self.world().remove_resource::<Picture>().unwrap().0
    }

    pub fn picture(&mut self) -> Image {
        self.settle();
        self.next_picture()
    }
}

pub fn differing_pixels(a: &Image, b: &Image) -> usize {
    let [a, b] = [a, b].map(|image| image.data.as_ref().unwrap().chunks(4));
    a.zip(b)
        .filter(|(a, b)| (0..3).any(|k| a[k].abs_diff(b[k]) > 8))
        .count()
}
