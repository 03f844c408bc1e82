//! The library in a browser. `library.test.mjs` calls each public function, and a panic fails it.

#![cfg(target_family = "wasm")]

use outcode::check::DeviceCheck;
use outcode::formats::{Model, ReadOptions};
use outcode::gpu::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, PendingReport,
};
use outcode::samples::{self, Sample};
use outcode::wgpu::{self, util::DeviceExt};
use outcode::{Clipped, Clipper, Engine, Error, Grid, Keep, Pick, Polygons, Primitive, Volume};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(module = "/tests/faults.js")]
extern "C" {
    fn spoil_next_shader();
    fn refuse_next_pipeline();
    fn run_out_of_memory();
}

type Outcome = Result<(), JsError>;

/// A torus on the host and on the device, a box, and what the native engine makes of them.
struct Bench {
    gpu: DeviceClipper,
    torus: Sample,
    mesh: DeviceMesh,
    output: DeviceOutput,
    volume: Volume,
    expected: Clipped,
}

impl Bench {
    async fn new() -> Result<Self, Error> {
        console_error_panic_hook::set_once();
        let (gpu, torus) = (DeviceClipper::open_async().await?, samples::torus(40, 20));
        let upload = |contents| {
            let usage = wgpu::BufferUsages::STORAGE;
            gpu.device()
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label: None,
                    contents,
                    usage,
                })
        };
        let (vertices, indices) = (
            upload(bytemuck::cast_slice(&torus.positions)),
            upload(bytemuck::cast_slice(&torus.triangles)),
        );
        let options = OutputOptions::new(Primitive::Triangles, Capacity::new(4000, 4000));
        let volume = Volume::from_box([-0.3, -2.0, 0.1], [2.0; 3])?;
        Ok(Self {
            mesh: DeviceMesh::new(Primitive::Triangles, &vertices, 800).indexed(
                &indices,
                wgpu::IndexFormat::Uint32,
                0..4800,
            ),
            output: gpu.create_output(options.with_sources())?,
            expected: Clipper::cpu().clip(&torus.mesh(), &volume, Keep::Inside)?,
            gpu,
            torus,
            volume,
        })
    }

    fn frame(&mut self) -> Result<PendingReport, Error> {
        let mut encoder = self
            .gpu
            .device()
            .create_command_encoder(&Default::default());
        self.gpu.clip(
            &mut encoder,
            &self.mesh,
            &self.volume,
            Keep::Inside,
            &mut self.output,
        )?;
        let report = self.output.report(&mut encoder)?;
        // A spoilt kernel makes this submission invalid too, and that error is the caller's own.
        let _scope = self
            .gpu
            .device()
            .push_error_scope(wgpu::ErrorFilter::Validation);
        self.gpu.queue().submit([encoder.finish()]);
        Ok(report)
    }

    async fn clip_async(&self, clipper: &Clipper) -> Result<Clipped, Error> {
        clipper
            .clip_async(&self.torus.mesh(), &self.volume, Keep::Inside)
            .await
    }
}

fn is_spoilt<T>(result: Result<T, Error>) -> bool {
    matches!(result, Err(Error::Device(message)) if message.contains("spoilt"))
}

#[wasm_bindgen]
pub async fn both_engines_give_the_same_bytes() -> Outcome {
    let mut bench = Bench::new().await?;
    assert!(bench.expected.counts().cut > 0);
    for clipper in [Clipper::gpu(&bench.gpu), Clipper::new(Engine::Auto)?] {
        assert_eq!(bench.clip_async(&clipper).await?, bench.expected);
    }

    let (mut earlier, later) = (bench.frame()?, bench.frame()?);
    assert!(earlier.poll().is_none());
    assert_eq!(later.wait_async().await?.counts(), bench.expected.counts());
    assert_eq!(
        bench.output.read_async(&[bench.torus.mesh()]).await?[0],
        bench.expected
    );
    assert_eq!(earlier.poll().unwrap()?.counts(), bench.expected.counts());
    Ok(())
}

#[wasm_bindgen]
pub async fn the_native_engine_dices_and_slices_on_one_thread() -> Outcome {
    const { assert!(cfg!(target_feature = "simd128")) };
    let Bench { torus, .. } = Bench::new().await?;
    let (clipper, mesh) = (Clipper::cpu(), torus.mesh());
    let grid = Grid::dividing([-2.0; 3], [2.0; 3], [2, 2, 1])?;
    let tiles = clipper
        .solid_tiles(&mesh, &grid)
        .collect::<Result<Vec<_>, _>>()?;
    assert_eq!(tiles.len(), 4);
    for (_, tile) in tiles {
        let (positions, triangles) = tile.to_triangles();
        assert!(
            clipper
                .inspect(&outcode::Mesh::triangles(&positions, &triangles)?)?
                .is_closed()
        );
    }
    assert_eq!(
        clipper.sections(&mesh, [0.0, 0.0, 1.0], &[0.55])?[0].len(),
        2
    );
    Ok(())
}

#[wasm_bindgen]
pub async fn sizes_do_not_wrap_at_32_bits() -> Outcome {
    console_error_panic_hook::set_once();
    // A row of 2¹⁸ bytes, and a thread takes 2¹⁴ rows.
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty float x\nproperty float y\n\
        property float z\nproperty list uint uchar other\nend_header\n";
    let file = [
        header.as_bytes(),
        &[0; 12],
        &262_128u32.to_le_bytes(),
        &[0; 262_128],
    ]
    .concat();
    assert_eq!(
        Model::read_from(&file[..], ReadOptions::new())?
            .0
            .positions(),
        [[0.0; 3]]
    );

    // Each triangle crosses every plane, which makes 2³² segments.
    let (corners, triangles) = (
        [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]],
        vec![[0u32, 1, 2]; 1 << 16],
    );
    let heights = Vec::from_iter((0..1 << 16).map(|layer| 0.1 + f64::from(layer) * 1e-5));
    let layers = Clipper::cpu().sections(
        &outcode::Mesh::triangles(&corners, &triangles)?,
        [0.0, 0.0, 1.0],
        &heights,
    );
    assert!(matches!(layers, Err(Error::TooLarge(text)) if text.contains("4294967296 segments")));
    Ok(())
}

#[wasm_bindgen]
pub async fn a_call_that_would_block_says_what_to_use() -> Outcome {
    let mut bench = Bench::new().await?;
    let (clipper, report) = (Clipper::gpu(&bench.gpu), bench.frame()?);
    let (mesh, volume, keep) = (bench.torus.mesh(), &bench.volume, Keep::Inside);
    let polygons = Polygons::new(&bench.torus.positions[..4], &[0, 4])?;
    let instance = wgpu::Instance::default();
    let adapter = instance.request_adapter(&Default::default()).await?;
    let refusals = [
        (DeviceClipper::open().err(), "open_async"),
        (DeviceClipper::open_on(&adapter).err(), "open_async"),
        (
            outcode::gpu::choose_adapter(&instance, None).err(),
            "open_async",
        ),
        (Clipper::new(Engine::Gpu).err(), "open_async"),
        (report.wait().err(), "wait_async"),
        (bench.output.read(&mesh).err(), "read_async"),
        (DeviceCheck::run(&bench.gpu).err(), "run_async"),
        (clipper.clip(&mesh, volume, keep).err(), "clip_async"),
        (clipper.split(&mesh, volume).err(), "clip_async"),
        (
            clipper
                .clip_many(&mesh, std::slice::from_ref(volume), keep)
                .err(),
            "cpu engine",
        ),
        (clipper.clip_solid(&mesh, volume, keep).err(), "cpu engine"),
        (clipper.clip_polygons(&polygons, volume).err(), "cpu engine"),
        (
            clipper.pick(&mesh, volume, Pick::Meeting).err(),
            "cpu engine",
        ),
    ];
    for (error, advice) in refusals {
        let is_clear = matches!(&error, Some(Error::Unsupported(text)) if text.contains(advice));
        assert!(is_clear, "{error:?} does not advise {advice}");
    }
    assert!(outcode::gpu::adapters().is_empty() && DeviceClipper::open_hardware().is_none());
    assert_eq!(bench.clip_async(&clipper).await?, bench.expected);
    Ok(())
}

#[wasm_bindgen]
pub async fn a_refused_kernel_fails_one_clip_and_is_compiled_again() -> Outcome {
    let bench = Bench::new().await?;
    let clipper = Clipper::gpu(&bench.gpu);
    spoil_next_shader();
    assert!(is_spoilt(bench.clip_async(&clipper).await));
    assert_eq!(bench.clip_async(&clipper).await?, bench.expected);
    Ok(())
}

#[wasm_bindgen]
pub async fn a_refused_kernel_fails_one_report_and_is_compiled_again() -> Outcome {
    let mut bench = Bench::new().await?;
    refuse_next_pipeline();
    assert!(
        matches!(bench.frame()?.wait_async().await, Err(Error::Device(text)) if text.contains("nvalid"))
    );
    spoil_next_shader();
    assert!(is_spoilt(bench.frame()?.wait_async().await));
    assert_eq!(
        bench.frame()?.wait_async().await?.counts(),
        bench.expected.counts()
    );
    Ok(())
}

#[wasm_bindgen]
pub async fn lack_of_memory_fails_a_report_and_halves_a_batch() -> Outcome {
    let mut bench = Bench::new().await?;
    run_out_of_memory();
    assert_eq!(
        bench.frame()?.wait_async().await.err(),
        Some(Error::OutOfMemory)
    );
    run_out_of_memory();
    assert_eq!(
        bench.clip_async(&Clipper::gpu(&bench.gpu)).await?,
        bench.expected
    );
    Ok(())
}

#[wasm_bindgen]
pub async fn a_destroyed_device_gives_errors() -> Outcome {
    let mut bench = Bench::new().await?;
    bench.gpu.device().destroy();
    let clipped = bench.clip_async(&Clipper::gpu(&bench.gpu)).await;
    let report = async { bench.frame()?.wait_async().await }.await;
    assert!(matches!(
        (clipped, report),
        (Err(Error::Device(_)), Err(Error::Device(_)))
    ));
    Ok(())
}
