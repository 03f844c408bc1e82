//! `outcode adapters`.

use anyhow::{Result, ensure};
use clap::Args;
use outcode::check::DeviceCheck;
use outcode::gpu::DeviceClipper;
use outcode::wgpu::{self, AdapterInfo};

use crate::console;
use crate::words::describe_adapter;

#[derive(Args)]
pub struct Arguments {
    /// Run a few seconds of clips on each adapter, compare their bytes with the native engine's, and time them
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let adapters = outcode::gpu::adapters();
    if adapters.is_empty() {
        let none = outcode::Error::NoAdapter("no driver answered".into());
        ensure!(!arguments.check, none);
        console::warn(none);
    }
    if arguments.check {
        return check_all();
    }
    adapters
        .iter()
        .try_for_each(|adapter| console::print(describe_with_driver(adapter)))
}

fn check_all() -> Result<()> {
    use std::env::consts::{ARCH, OS};
    let threads = rayon::current_num_threads();
    console::print(format_args!(
        "outcode {}, {OS} on {ARCH}, {threads} threads",
        env!("CARGO_PKG_VERSION")
    ))?;

    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    let mut failures = 0;
    for adapter in &adapters {
        console::print(format_args!(
            "\nadapter    {}",
            describe_with_driver(&adapter.get_info())
        ))?;
        let check = DeviceClipper::open_on(adapter).and_then(|device| DeviceCheck::run(&device));
        failures += usize::from(!check.as_ref().is_ok_and(DeviceCheck::passed));
        match check {
            Ok(check) => console::print(check),
            Err(error) => console::print(format_args!("verdict    FAIL: {error}")),
        }?;
    }
    ensure!(
        failures == 0,
        "{failures} of {} adapters failed the check: please report the lines above",
        adapters.len()
    );
    Ok(())
}

fn describe_with_driver(adapter: &AdapterInfo) -> String {
    let driver = format!("{} {}", adapter.driver, adapter.driver_info);
    format!("{}, driver {}", describe_adapter(adapter), driver.trim())
}
