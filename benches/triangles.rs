//! Every engine on every scene, as `SCENE/CASE`. Before a case is timed, the area that it keeps is
//! held against the reference's. `benches/compare` adds the peers in Python and prints the ratios.

mod support {
    #[path = "../../tests/library/support/buffers.rs"]
    pub mod buffers;
    pub mod crowd;
    pub mod device;
    pub mod export;
    pub mod footprints;
    pub mod lattice;
    pub mod oracle;
    pub mod parry;
    pub mod scenes;
}

use std::cell::{LazyCell, OnceCell};
use std::sync::LazyLock;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, criterion_group, criterion_main};
use outcode::gpu::{DeviceClipper, OutputOptions};
use outcode::verify::verify;
use outcode::{
    Clipped, Clipper, Engine, Grid, Job, Keep, Mesh, Primitive, Shifted, Source, Volume,
};
use support::crowd::ResidentCrowd;
use support::device::{Baseline, Resident};
use support::footprints::{OUTLINES, Stamp};
use support::oracle::size;
use support::scenes::{SCENES, STACKS, Scene, measure};
use support::{export, oracle, parry};

static GPU: LazyLock<DeviceClipper> = LazyLock::new(|| {
    let gpu = DeviceClipper::open().unwrap_or_else(|error| panic!("{error}"));
    let adapter = gpu.device().adapter_info();
    println!(
        "adapter: {} ({:?}, {:?})",
        adapter.name, adapter.backend, adapter.device_type
    );
    gpu
});

/// One timed call.
type Run<'a> = Box<dyn FnMut() + 'a>;

/// A scene, and the right answer for each of its volumes.
struct Checked {
    scene: Scene,
    sizes: Vec<f64>,
}

impl Checked {
    fn new(name: &str, scene: Scene) -> Self {
        let sizes = oracle::sizes(&scene);
        if let Some(folder) = std::env::var_os("OUTCODE_EXPORT_SCENES") {
            let folder = std::path::Path::new(&folder).join(name);
            export::export(&folder, &scene, &sizes).unwrap();
            if cases(name).contains("cpu-cap") {
                std::fs::write(
                    folder.join("caps.f64"),
                    oracle::cap_area(&scene).to_le_bytes(),
                )
                .unwrap();
            }
        }
        Self { scene, sizes }
    }

    fn check(&self, kept: f64) {
        assert_near(kept, self.sizes[0]);
    }

    fn check_each(&self, parts: &[Clipped]) {
        assert_eq!(parts.len(), self.sizes.len());
        parts
            .iter()
            .zip(&self.sizes)
            .for_each(|(part, &right)| assert_near(size(part), right));
    }

    fn resident(&self, prepared: bool, options: fn(OutputOptions) -> OutputOptions) -> Run<'_> {
        let checked = |plain| options(plain).with_sources().timed();
        let mut trial = Resident::new(&GPU, &self.scene, prepared, checked);
        self.check_each(&trial.parts());
        println!("passes: {:.2?}", trial.report().pass_times());
        let mut resident = Resident::new(&GPU, &self.scene, prepared, options);
        Box::new(move || resident.clip())
    }

    fn crowd(&self, as_scene: bool, options: fn(OutputOptions) -> OutputOptions) -> Run<'_> {
        let mut trial = ResidentCrowd::new(&GPU, as_scene, |plain| {
            options(plain).with_sources().timed()
        });
        self.check(trial.measure());
        let mut crowd = ResidentCrowd::new(&GPU, as_scene, options);
        Box::new(move || crowd.clip())
    }

    fn fresh(&self, clipper: Clipper) -> Run<'_> {
        let mesh = self.scene.mesh();
        self.check_each(&clip(&clipper, &mesh, &self.scene));
        Box::new(move || drop(clip(&clipper, &mesh, &self.scene)))
    }

    /// From positions in f64 to positions in f64, with the copy that the engines sift.
    fn doubles(&self) -> Run<'_> {
        let Scene {
            primitive,
            positions,
            indices,
            volumes,
        } = &self.scene;
        let world = Vec::from_iter(positions.iter().map(|position| position.map(f64::from)));
        let (clipper, job) = (Clipper::cpu(), Job::new(&volumes[0]));
        let cut = move || {
            let shifted = Shifted::new(&world);
            let source = Source::from(&shifted).with(*primitive, indices).unwrap();
            let part = clipper.run(&source, &job).next().unwrap().unwrap();
            part.into_arrays(&source).unwrap().remove(0)
        };
        let kept = cut();
        let narrowed = kept
            .doubles
            .unwrap()
            .into_iter()
            .map(|position| position.map(|x| x as f32));
        self.check(measure(
            *primitive,
            &Vec::from_iter(narrowed),
            &kept.indices,
        ));
        Box::new(move || drop(cut()))
    }

    fn reusing<'a>(&'a self, mesh: Mesh<'a>) -> Run<'a> {
        let (clipper, mut result) = (Clipper::cpu(), Clipped::default());
        self.check_each(&clip(&clipper, &mesh, &self.scene));
        Box::new(move || match &self.scene.volumes[..] {
            [volume] => clipper
                .clip_into(&mesh, volume, Keep::Inside, &mut result)
                .unwrap(),
            _ => drop(clip(&clipper, &mesh, &self.scene)),
        })
    }

    fn capped(&self) -> Run<'_> {
        let (clipper, mesh, volume) = (Clipper::cpu(), self.scene.mesh(), &self.scene.volumes[0]);
        let solid = clipper.clip_solid(&mesh, volume, Keep::Inside).unwrap();
        self.check(size(solid.surface()));
        let caps = solid.caps();
        let area = measure(
            Primitive::Triangles,
            caps.positions(),
            caps.triangles().as_flattened(),
        );
        assert_near(area, oracle::cap_area(&self.scene));
        let found = verify(&mesh, volume, Keep::Inside, &(&solid).into()).unwrap();
        assert!(found.passed(), "{found}");
        Box::new(move || drop(clipper.clip_solid(&mesh, volume, Keep::Inside).unwrap()))
    }

    fn tiled(&self) -> Run<'_> {
        let (clipper, mesh) = (Clipper::cpu(), self.scene.mesh());
        let grid = Grid::dividing([-1.4, -1.4, 0.1], [1.4, 1.4, 0.9], [8; 3]).unwrap();
        let area: f64 = clipper
            .solid_tiles(&mesh, &grid)
            .map(|tile| size(tile.unwrap().1.surface()))
            .sum();
        assert_near(
            area,
            measure(
                self.scene.primitive,
                &self.scene.positions,
                &self.scene.indices,
            ),
        );
        Box::new(move || {
            clipper
                .solid_tiles(&mesh, &grid)
                .for_each(|tile| drop(tile.unwrap()))
        })
    }

    fn copy(&self) -> Run<'_> {
        let copy = Baseline::copy(&GPU, &self.scene);
        assert!(copy.indices().starts_with(&self.scene.indices));
        Box::new(move || copy.run())
    }

    fn naive(&self) -> Run<'_> {
        let naive = Baseline::naive(&GPU, &self.scene);
        self.check(naive.measure());
        Box::new(move || naive.run())
    }

    fn parry(&self) -> Run<'_> {
        let (mesh, volume) = (parry::mesh(&self.scene), &self.scene.volumes[0]);
        self.check(parry::measure(&parry::clip(&mesh, volume).unwrap()));
        Box::new(move || drop(parry::clip(&mesh, volume)))
    }

    fn case(&self, scene: &str, case: &str) -> Run<'_> {
        match case {
            "copy" => self.copy(),
            "naive" => self.naive(),
            "gpu" => self.resident(false, |options| options),
            "gpu-ordered" => self.resident(false, OutputOptions::ordered),
            "gpu-prepared" => self.resident(true, |options| options),
            "gpu-in-place" if scene == "crowd" => self.crowd(true, OutputOptions::in_place),
            "gpu-in-place" => self.resident(true, OutputOptions::in_place),
            "gpu-scene" => self.crowd(true, |options| options),
            "gpu-each" => self.crowd(false, |options| options),
            "gpu-batch" => self.fresh(Clipper::gpu(&GPU)),
            "cpu" => self.reusing(self.scene.mesh()),
            "cpu-prepared" => self.reusing(self.scene.mesh().prepared()),
            "cpu-fresh" => self.fresh(Clipper::cpu()),
            "cpu-doubles" => self.doubles(),
            "cpu-cap" => self.capped(),
            "cpu-cap-tiles" => self.tiled(),
            "reference" => self.fresh(Clipper::new(Engine::Reference).unwrap()),
            "parry3d" => self.parry(),
            _ => unreachable!("there is no case {case}"),
        }
    }
}

fn clip(clipper: &Clipper, mesh: &Mesh<'_>, scene: &Scene) -> Vec<Clipped> {
    match &scene.volumes[..] {
        [volume] => vec![clipper.clip(mesh, volume, Keep::Inside).unwrap()],
        volumes => clipper.clip_many(mesh, volumes, Keep::Inside).unwrap(),
    }
}

fn assert_near(kept: f64, right: f64) {
    assert!(
        (kept - right).abs() <= 1e-4 * right + 1e-9,
        "it keeps {kept}, and not {right}"
    );
}

/// Those that are held against peers come last, so that the two are timed close together.
fn cases(scene: &str) -> &'static str {
    match scene {
        "torus-box" => {
            "parry3d reference naive gpu gpu-ordered copy gpu-in-place gpu-prepared gpu-batch cpu cpu-prepared cpu-cap cpu-fresh"
        }
        "torus-plane" => {
            "parry3d reference gpu gpu-prepared gpu-batch cpu cpu-prepared cpu-cap-tiles cpu-cap cpu-doubles cpu-fresh"
        }
        "lattice-plane" | "lattice-box" => "gpu gpu-prepared cpu cpu-cap cpu-fresh",
        "many-boxes" | "torus-tiles" | "shuffled-tiles" => {
            "gpu-prepared gpu-batch cpu-prepared cpu-fresh"
        }
        "round-outline" | "straight-outline" => "cpu-cap",
        "crowd" => "gpu-prepared gpu-scene gpu-in-place gpu-each",
        "large-box" => "gpu-batch cpu-fresh",
        _ => "gpu gpu-prepared gpu-batch cpu cpu-prepared cpu-fresh",
    }
}

fn configure(group: &mut BenchmarkGroup<'_, WallTime>) {
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(300));
    group.measurement_time(Duration::from_millis(1500));
}

fn scenes(criterion: &mut Criterion) {
    for (name, make) in SCENES {
        // Nothing is built for a case that the command line leaves out.
        let checked = LazyCell::new(|| Checked::new(name, make()));
        let mut group = criterion.benchmark_group(name);
        configure(&mut group);
        for case in cases(name).split(' ') {
            let mut run = OnceCell::new();
            group.bench_function(case, |bencher| {
                run.get_or_init(|| checked.case(name, case));
                bencher.iter(run.get_mut().unwrap());
            });
        }
        group.finish();
    }
}

fn sections(scene: &Scene) -> Vec<Vec<outcode::Outline>> {
    let heights = Vec::from_iter(
        scene
            .volumes
            .iter()
            .map(|volume| volume.planes()[0].coefficients()[3]),
    );
    Clipper::cpu()
        .sections(&scene.mesh(), [0.0, 0.0, 1.0], &heights)
        .unwrap()
}

/// Some of its layers are held against one section at a time. The peer is held against the counts of all.
fn checked_stack(name: &str, scene: Scene) -> Scene {
    let counts = Vec::from_iter(
        sections(&scene)
            .iter()
            .map(|outlines| outlines.len() as f64),
    );
    // Through a saddle's own vertex, the section in the plane and the one just above may differ.
    let is_clear = |(volume, _): &(&Volume, _)| {
        let height = volume.planes()[0].coefficients()[3] as f32;
        scene
            .positions
            .iter()
            .all(|position| (position[2] - height).abs() > 2e-6)
    };
    let clear = scene
        .volumes
        .iter()
        .zip(&counts)
        .step_by(13)
        .filter(is_clear);
    assert!(clear.clone().count() > 2);
    for (volume, &count) in clear {
        assert_eq!(
            Clipper::cpu().section(&scene.mesh(), volume).unwrap().len() as f64,
            count
        );
    }
    if let Some(folder) = std::env::var_os("OUTCODE_EXPORT_SCENES") {
        export::export(&std::path::Path::new(&folder).join(name), &scene, &counts).unwrap();
    }
    scene
}

fn stacks(criterion: &mut Criterion) {
    for (name, make) in STACKS {
        let scene = LazyCell::new(|| checked_stack(name, make()));
        let mut group = criterion.benchmark_group(name);
        configure(&mut group);
        group.bench_function("sections", |bencher| {
            let scene = &*scene;
            bencher.iter(|| sections(scene));
        });
        group.finish();
    }
}

fn footprints(criterion: &mut Criterion) {
    for outline in OUTLINES {
        let stamp = LazyCell::new(|| Stamp::new(outline));
        let mut group = criterion.benchmark_group(outline.0);
        configure(&mut group);
        let makers: [fn() -> Clipper; 2] = [|| Clipper::gpu(&GPU), Clipper::cpu];
        for (case, make) in ["gpu-footprint", "cpu-footprint"].into_iter().zip(makers) {
            let clipper = LazyCell::new(make);
            group.bench_function(case, |bencher| {
                let (stamp, clipper) = (&*stamp, &*clipper);
                bencher.iter(|| stamp.cut(clipper));
            });
        }
        group.finish();
    }
}

criterion_group!(benches, scenes, stacks, footprints);
criterion_main!(benches);
