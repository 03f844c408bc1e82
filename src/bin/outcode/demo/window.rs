//! The demo in a window.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail};
use outcode::gpu::DeviceClipper;
use outcode::wgpu::{self, CurrentSurfaceTexture as Acquired};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::gui::{FIRST_SIZE, Gui};
use crate::models::Source;

pub fn run(input: &Source, keys: Vec<egui::Key>, frames: Option<u32>) -> Result<()> {
    let advice = "no display to open a window on: set DISPLAY or WAYLAND_DISPLAY, or draw into a file with --screenshot FILE.png";
    // winit's own message starts with a path in its source, so only its end is kept.
    let brief = |error: String| {
        anyhow!(
            "{advice} ({})",
            error.rsplit(": ").next().unwrap_or_default()
        )
    };
    let events = EventLoop::new().map_err(|error| brief(error.to_string()))?;
    let mut demo = Demo {
        input,
        keys,
        frames_left: frames,
        open: None,
        result: Ok(()),
    };
    events.run_app(&mut demo)?;
    demo.result
}

struct Demo<'a> {
    input: &'a Source,
    keys: Vec<egui::Key>,
    frames_left: Option<u32>,
    open: Option<Open>,
    result: Result<()>,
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

impl Demo<'_> {
    fn stop(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        self.result = result;
        event_loop.exit();
    }
}

impl ApplicationHandler for Demo<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            match Open::new(event_loop, self.input, std::mem::take(&mut self.keys)) {
                Ok(open) => self.open = Some(open),
                Err(error) => self.stop(event_loop, Err(error)),
            }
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
                    (Err(error), _) => self.stop(event_loop, Err(error)),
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
    fn new(event_loop: &ActiveEventLoop, input: &Source, keys: Vec<egui::Key>) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("outcode")
            .with_inner_size(LogicalSize::<u32>::from(FIRST_SIZE));
        let window = Arc::new(
            event_loop
                .create_window(attributes)
                .context("cannot open a window")?,
        );
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let no_adapter =
            |error: wgpu::CreateSurfaceError| outcode::Error::NoAdapter(error.to_string());
        let surface = instance
            .create_surface(Arc::clone(&window))
            .map_err(no_adapter)?;
        let adapter = outcode::gpu::choose_adapter(&instance, Some(&surface))?;

        let mut configuration = surface
            .get_default_config(&adapter, 1, 1)
            .context("the adapter cannot draw into this window")?;
        configuration.format =
            egui_wgpu::preferred_framebuffer_format(&surface.get_capabilities(&adapter).formats)?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;

        let gui = Gui::new(
            DeviceClipper::open_on(&adapter)?,
            configuration.format,
            input,
            keys,
        )?;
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
