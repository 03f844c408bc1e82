//! Tests of the whole process's memory, which therefore have a process of their own and take turns.
#![cfg(target_os = "linux")]

use std::process::Command;
use std::sync::Mutex;

use outcode::gpu::{Capacity, DeviceClipper, OutputOptions};
use outcode::{Clipper, Error, Indices, Keep, Mesh, Primitive, Volume, wgpu};

static TURN: Mutex<()> = Mutex::new(());

/// Without the drivers' debug layers, which a debug build would load, and whose own memory grows.
fn instance(backends: wgpu::Backends) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = backends;
    descriptor.flags -= wgpu::InstanceFlags::debugging();
    wgpu::Instance::new(descriptor)
}

fn kilobytes(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix(field))
        .unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn ten_thousand_clips_do_not_grow_memory() {
    let _turn = TURN.lock();
    let corners = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]].repeat(8);
    let (mesh, volume) = (
        Mesh::triangles(&corners, Indices::SOUP).unwrap(),
        Volume::from_box([-2.0; 3], [2.0; 3]).unwrap(),
    );
    let adapter = outcode::gpu::choose_adapter(
        &instance(wgpu::Backends::from_env().unwrap_or_default()),
        None,
    )
    .unwrap_or_else(|error| panic!("{error}"));
    let gpu = DeviceClipper::open_on(&adapter).unwrap();
    for clipper in [Clipper::cpu(), Clipper::gpu(&gpu)] {
        let resident_after = |clips| {
            (0..clips).for_each(|_| {
                assert_eq!(
                    clipper.clip(&mesh, &volume, Keep::Inside).unwrap().len(),
                    24
                )
            });
            kilobytes("VmRSS:")
        };
        let (before, after) = (resident_after(500), resident_after(10_000));
        // A leak of 200 bytes a clip would show.
        assert!(
            after < before + 2000,
            "{clipper:?}: from {before} kB to {after} kB"
        );
    }
}

#[test]
#[ignore = "needs a software adapter, whose memory a process can limit: tests/run installs one"]
fn a_failed_allocation_is_an_error() {
    let _turn = TURN.lock();
    let software = wgpu::RequestAdapterOptions {
        force_fallback_adapter: true,
        ..Default::default()
    };
    // wgpu's OpenGL back end does not notice a failed allocation.
    let instance = instance(wgpu::Backends::PRIMARY);
    let gpu =
        DeviceClipper::open_on(&pollster::block_on(instance.request_adapter(&software)).unwrap())
            .unwrap();
    let limit = |bytes: &str| {
        let arguments = [
            format!("--pid={}", std::process::id()),
            format!("--as={bytes}:"),
        ];
        assert!(
            Command::new("prlimit")
                .args(arguments)
                .status()
                .unwrap()
                .success()
        );
    };
    let large = OutputOptions::new(Primitive::Triangles, Capacity::new(10_000_000, 3_000_000))
        .with_sources();

    limit(&(1024 * (kilobytes("VmSize:") + 50_000)).to_string());
    let starved = gpu.create_output(large).map(drop);
    limit("unlimited");
    assert_eq!(starved, Err(Error::OutOfMemory));
}
