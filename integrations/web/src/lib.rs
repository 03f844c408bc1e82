//! The demo as a web page: what `page/main.js` calls.

#![cfg(target_family = "wasm")]

mod browser;
#[path = "../../../src/bin/outcode/demo/mod.rs"]
mod demo;
#[path = "../../../src/bin/outcode/sample.rs"]
mod sample;
#[path = "../../../src/bin/outcode/words.rs"]
mod words;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use outcode::check::DeviceCheck;
use outcode::gpu::DeviceClipper;
use outcode::wgpu;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::platform::web::{EventLoopExtWebSys, WindowAttributesExtWebSys};
use winit::window::Window;

use crate::browser::{Browser, Page};
use crate::demo::Start;
use crate::demo::window::{Demo, Screen};

/// The demo, once it has started.
#[wasm_bindgen]
pub struct Running {
    browser: Rc<Browser>,
    events: EventLoopProxy<PathBuf>,
}

#[wasm_bindgen]
impl Running {
    /// Shows the file that has this name and these bytes.
    pub fn open(&self, name: &str, bytes: Vec<u8>) -> Result<(), JsError> {
        self.browser.receive(name.into(), bytes);
        Ok(self.events.send_event(name.into())?)
    }
}

/// Starts the demo in a canvas.
#[wasm_bindgen]
pub async fn start(canvas: HtmlCanvasElement, page: Page) -> Result<Running, JsError> {
    console_error_panic_hook::set_once();
    let gpu = DeviceClipper::open_async().await?;
    let instance = wgpu::Instance::default();
    // This only tells the canvas's formats, which are the same for every adapter.
    let adapter = instance.request_adapter(&Default::default()).await?;
    let connect = |event_loop: &ActiveEventLoop| {
        // The browser's own keys must keep working.
        let attributes = Window::default_attributes()
            .with_canvas(Some(canvas))
            .with_prevent_default(false);
        let window = Arc::new(event_loop.create_window(attributes)?);
        let surface = instance.create_surface(Arc::clone(&window))?;
        Ok(Screen {
            window,
            instance,
            surface,
            adapter,
            gpu,
        })
    };

    let event_loop = EventLoop::with_user_event().build()?;
    let running = Running {
        browser: Rc::new(Browser::new(page.clone())),
        events: event_loop.create_proxy(),
    };
    let start = Start {
        host: running.browser.clone(),
        input: None,
        keys: Vec::new(),
    };
    let fail = move |error| page.fail(&format!("{error:#}"));
    event_loop.spawn_app(Demo::new(start, None, connect, fail));
    Ok(running)
}

/// The report of `outcode adapters --check`, for this browser's adapter.
#[wasm_bindgen]
pub async fn check() -> Result<String, JsError> {
    let gpu = DeviceClipper::open_async().await?;
    let adapter = words::describe_adapter(&gpu.device().adapter_info());
    let verdict = match DeviceCheck::run_async(&gpu).await {
        Ok(check) => check.to_string(),
        Err(error) => format!("verdict    FAIL: {error}"),
    };
    gpu.device().destroy();
    let version = env!("CARGO_PKG_VERSION");
    Ok(format!(
        "outcode {version}, WebAssembly, 1 thread\n\nadapter    {adapter}\n{verdict}"
    ))
}
