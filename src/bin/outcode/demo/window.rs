//! The demo in a window.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use outcode::gpu::DeviceClipper;
use outcode::wgpu::{self, CurrentSurfaceTexture as Acquired};
use web_time::Instant;
use winit::application::ApplicationHandler;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::{Window, WindowId};

use super::gui::Gui;
use super::host::Start;

/// A window, and what draws into it.
pub struct Screen {
    pub window: Arc<Window>,
    pub instance: wgpu::Instance,
    pub surface: wgpu::Surface<'static>,
    pub adapter: wgpu::Adapter,
    pub gpu: DeviceClipper,
}

/// What an event loop runs. A user event names a model to open.
pub struct Demo<Connect, Fail> {
    /// Until the window is open.
    start: Option<(Start, Connect)>,
    fail: Fail,
    frames_left: Option<u32>,
    open: Option<Open>,
}

struct Open {
    window: Arc<Window>,
    instance: wgpu::Instance,
    /// None once it is lost.
    surface: Option<wgpu::Surface<'static>>,
    configuration: wgpu::SurfaceConfiguration,
    configured: bool,
    events: egui_winit::State,
    gui: Gui,
}

impl<Connect, Fail> Demo<Connect, Fail>
where
    Connect: FnOnce(&ActiveEventLoop) -> Result<Screen>,
    Fail: FnMut(anyhow::Error),
{
    /// It ends after so many `frames`, or once it has given `fail` an error.
    pub fn new(start: Start, frames: Option<u32>, connect: Connect, fail: Fail) -> Self {
        Self {
            start: Some((start, connect)),
            fail,
            frames_left: frames,
            open: None,
        }
    }

    fn stop(&mut self, event_loop: &ActiveEventLoop, error: anyhow::Error) {
        (self.fail)(error);
        event_loop.exit();
    }
}

impl<Connect, Fail> ApplicationHandler<PathBuf> for Demo<Connect, Fail>
where
    Connect: FnOnce(&ActiveEventLoop) -> Result<Screen>,
    Fail: FnMut(anyhow::Error),
{
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some((start, connect)) = self.start.take() {
            match connect(event_loop).and_then(|screen| Open::new(screen, start)) {
                Ok(open) => self.open = Some(open),
                Err(error) => self.stop(event_loop, error),
            }
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, input: PathBuf) {
        if let Some(open) = &mut self.open {
            open.gui.app.open(&input);
            open.window.request_redraw();
        }
    }

    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if let (StartCause::ResumeTimeReached { .. }, Some(open)) = (cause, &self.open) {
            event_loop.set_control_flow(ControlFlow::Wait);
            open.window.request_redraw();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else {
            return;
        };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                match (open.redraw(event_loop), &mut self.frames_left) {
                    (Err(error), _) => self.stop(event_loop, error),
                    (Ok(true), Some(1)) => event_loop.exit(),
                    (Ok(true), Some(left)) => {
                        *left -= 1;
                        open.window.request_redraw();
                    }
                    (Ok(_), _) => {}
                }
            }
            event => {
                if open.events.on_window_event(&open.window, &event).repaint {
                    open.window.request_redraw();
                }
            }
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go while the connection to the display is still there.
        self.open = None;
    }
}

impl Open {
    fn new(screen: Screen, start: Start) -> Result<Self> {
        let Screen {
            window,
            instance,
            surface,
            adapter,
            gpu,
        } = screen;
        let mut configuration = surface
            .get_default_config(&adapter, 1, 1)
            .context("the adapter cannot draw into this window")?;
        configuration.format =
            egui_wgpu::preferred_framebuffer_format(&surface.get_capabilities(&adapter).formats)?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;

        let gui = Gui::new(gpu, configuration.format, start)?;
        // A job in the background asks for a frame when it is done, and the event loop may be resting.
        let sleeper = Arc::downgrade(&window);
        gui.context.set_request_repaint_callback(move |request| {
            if let Some(window) = sleeper.upgrade().filter(|_| request.delay.is_zero()) {
                window.request_redraw();
            }
        });
        let largest = gui.gpu.device().limits().max_texture_dimension_2d as usize;
        let scale = Some(window.scale_factor() as f32);
        let events = egui_winit::State::new(
            gui.context.clone(),
            egui::ViewportId::ROOT,
            &window,
            scale,
            None,
            Some(largest),
        );
        window.request_redraw();
        Ok(Self {
            window,
            instance,
            surface: Some(surface),
            configuration,
            configured: false,
            events,
            gui,
        })
    }

    /// Returns whether a frame was shown.
    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<bool> {
        let Some(picture) = self.acquire()? else {
            return Ok(false);
        };
        let output = self
            .gui
            .frame(self.events.take_egui_input(&self.window), &picture.texture);
        self.window.pre_present_notify();
        self.gui.gpu.queue().present(picture);
        self.events
            .handle_platform_output(&self.window, output.platform_output);

        // With nothing moving, the delay is endless and the demo rests until an event comes.
        let delay = output
            .viewport_output
            .values()
            .map(|viewport| viewport.repaint_delay)
            .min();
        let next = delay.and_then(|delay| Instant::now().checked_add(delay));
        event_loop.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        Ok(true)
    }

    /// The texture to draw into. None if the window cannot be seen, or must be asked again.
    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let device = self.gui.gpu.device();
        let largest = device.limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(largest));
        if size.contains(&0) || self.window.is_minimized() == Some(true) {
            return Ok(None);
        }
        let surface = match &mut self.surface {
            Some(surface) => surface,
            lost => lost.insert(self.instance.create_surface(Arc::clone(&self.window))?),
        };
        if !self.configured || size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            surface.configure(device, &self.configuration);
            self.configured = true;
        }
        match surface.get_current_texture() {
            Acquired::Success(picture) => return Ok(Some(picture)),
            Acquired::Suboptimal(picture) => {
                self.configured = false;
                return Ok(Some(picture));
            }
            Acquired::Occluded => return Ok(None),
            Acquired::Timeout => {}
            Acquired::Outdated => self.configured = false,
            Acquired::Lost => (self.surface, self.configured) = (None, false),
            Acquired::Validation => bail!("the driver refuses to draw into this window"),
        }
        self.window.request_redraw();
        Ok(None)
    }
}
