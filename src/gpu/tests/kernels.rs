//! Every kernel is valid, translates for every back end, and fits WebGPU's default limits.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use naga::Module;
use naga::valid::ModuleInfo;

use super::{validate, validated, variants};
use crate::geometry::{Keep, Plane, Primitive, Volume};
use crate::gpu::source::FILES;
use crate::gpu::stage::{Binding, Stage, stages};
use crate::gpu::variant::Variant;
use crate::gpu::{Capacity, DeviceClipper, DeviceMesh, OutputOptions};

fn metal(module: &Module, info: &ModuleInfo) -> String {
    let options = naga::back::msl::Options {
        lang_version: (2, 1),
        ..Default::default()
    };
    let (text, translated) =
        naga::back::msl::write_string(module, info, &options, &Default::default()).unwrap();
    assert!(translated.entry_point_names.iter().all(Result::is_ok));
    text
}

fn translate(stage: &Stage, module: &Module, info: &ModuleInfo) {
    use naga::back::{glsl, hlsl, spv};

    let words = spv::write_vec(module, info, &spv::Options::default(), None).unwrap();
    assert_eq!(words[0], 0x0723_0203, "SPIR-V's magic number");

    assert!(metal(module, info).contains("kernel void"));

    let (mut text, options, pipeline) = (String::new(), Default::default(), Default::default());
    let written = hlsl::Writer::new(&mut text, &options, &pipeline).write(module, info, None);
    assert!(written.unwrap().entry_point_names.iter().all(Result::is_ok));
    assert!(text.contains("[numthreads("));

    let (mut text, options) = (String::new(), Default::default());
    let pipeline = glsl::PipelineOptions {
        shader_stage: naga::ShaderStage::Compute,
        entry_point: stage.entry.into(),
        multiview: None,
    };
    let writer = glsl::Writer::new(
        &mut text,
        module,
        info,
        &options,
        &pipeline,
        Default::default(),
    );
    writer.unwrap().write().unwrap();
    assert!(text.contains("local_size_x"));
}

#[test]
fn every_kernel_translates_for_every_back_end() {
    for stage in &stages::ALL {
        for variant in variants() {
            let (module, info) = validated(stage, variant);
            translate(stage, &module, &info);
        }
    }
}

#[test]
fn every_kernel_binds_what_it_uses_within_the_default_limits() {
    let limits = wgpu::Limits::default();
    for stage in &stages::ALL {
        let storage = stage
            .buffers
            .iter()
            .filter(|binding| binding.kind() != wgpu::BufferBindingType::Uniform);
        assert!(storage.count() as u32 <= limits.max_storage_buffers_per_shader_stage);
        for variant in variants() {
            let (module, info) = validated(stage, variant);
            let entry = module
                .entry_points
                .iter()
                .position(|entry| entry.name == stage.entry);
            let uses = info.get_entry_point(entry.unwrap());
            let mut workgroup_bytes = 0;
            for (handle, global) in module.global_variables.iter() {
                if uses[handle].is_empty() {
                    continue;
                }
                if let Some(used) = &global.binding {
                    let mut bound = stage.buffers.iter().chain(&[Binding::Params]);
                    assert!(
                        bound.any(|&binding| binding as u32 == used.binding),
                        "{:?}",
                        global.name
                    );
                } else if global.space == naga::AddressSpace::WorkGroup {
                    workgroup_bytes += module.types[global.ty].inner.size(module.to_ctx());
                }
            }
            assert!(workgroup_bytes <= limits.max_compute_workgroup_storage_size);
        }
    }
}

/// The variants that clips of triangles use most, and then the unusual ones.
fn variants_to_write() -> Vec<Variant> {
    let mut all = Vec::from(variants());
    for max_planes in [1, 6, 32] {
        let plain = Variant {
            max_planes,
            ..Variant::PLAIN
        };
        let ordered = Variant {
            ordered: true,
            sources: true,
            ..plain
        };
        let many = Variant {
            prepared: true,
            many_volumes: true,
            ..ordered
        };
        all.extend([
            plain,
            ordered,
            Variant {
                prepared: true,
                ..plain
            },
            many,
            Variant {
                scene: true,
                ..many
            },
        ]);
    }
    all
}

/// Such as `planes6-ordered-sources`: the number of planes, and whatever else is not plain.
fn label(variant: Variant) -> String {
    let words = [
        (variant.corners == 1, "-points"),
        (variant.corners == 2, "-lines"),
        (variant.dimension == 4, "-homogeneous"),
        (variant.index_bits == 0, "-soup"),
        (variant.index_bits == 16, "-u16"),
        (variant.prepared, "-prepared"),
        (variant.many_volumes, "-many"),
        (variant.scene, "-scene"),
        (variant.ordered, "-ordered"),
        (variant.sources, "-sources"),
    ];
    let words = words
        .into_iter()
        .filter_map(|(is, word)| is.then_some(word));
    format!("planes{}{}", variant.max_planes, String::from_iter(words))
}

/// `tools/write-kernels` runs this with `OUTCODE_KERNELS` set, to get the files.
#[test]
fn every_kernel_stands_alone_under_a_name_of_its_own() {
    let mut kernels = BTreeMap::new();
    for stage in &stages::ALL {
        for variant in variants_to_write().into_iter().map(stage.narrow) {
            let name = format!("{}.{}.{}.wgsl", stage.file, label(variant), stage.entry);
            let source = stage.source(variant);
            let known = kernels.entry(name).or_insert_with(|| {
                let entries = validate(&source).0.entry_points;
                assert!(entries.iter().any(|entry| entry.name == stage.entry));
                source.clone()
            });
            assert_eq!(*known, source);
        }
    }
    if let Some(folder) = std::env::var_os("OUTCODE_KERNELS") {
        for (name, source) in kernels {
            std::fs::write(Path::new(&folder).join(name), source).unwrap();
        }
    }
}

/// On DX12 an atomic load is a read-modify-write of memory that every thread shares.
#[test]
fn no_kernel_loads_an_atomic_from_a_buffer() {
    for (name, text) in FILES {
        assert!(!text.contains("atomicLoad(&state"), "{name}.wgsl");
    }
}

/// Apple's compiler can move a plain load of workgroup memory across a barrier. The polygons of the cut are
/// no message from one thread to another: each reads only what it wrote.
#[test]
fn threads_tell_each_other_things_through_atomics_alone() {
    let mut plain = BTreeSet::new();
    for stage in &stages::ALL {
        let (module, _) = validated(stage, Variant::PLAIN);
        for (_, global) in module.global_variables.iter() {
            let mut inner = &module.types[global.ty].inner;
            while let naga::TypeInner::Array { base, .. } = inner {
                inner = &module.types[*base].inner;
            }
            let is_atomic = matches!(inner, naga::TypeInner::Atomic(_));
            if global.space == naga::AddressSpace::WorkGroup && !is_atomic {
                plain.extend(global.name.clone());
            }
        }
    }
    assert_eq!(Vec::from_iter(plain), ["polygons"]);
}

/// AMD's Vulkan driver for Windows can crash while it compiles a call that passes a pointer to a local variable.
#[test]
fn no_function_takes_a_pointer() {
    for (name, text) in FILES {
        assert!(!text.contains("ptr<"), "{name}.wgsl");
    }
}

/// naga must not turn the `workgroupUniformLoad` of an atomic into a plain load.
#[test]
fn the_cut_loads_its_turns_atomically_on_metal() {
    let (module, info) = validated(&stages::CUT, Variant::PLAIN);
    let text = metal(&module, &info);
    let uses = text
        .lines()
        .filter(|line| line.contains("asked") && line.ends_with(';'));
    let loads =
        Vec::from_iter(uses.filter(|line| line.contains("load") || line.contains("= asked")));
    assert!(
        matches!(loads[..], [line] if line.contains("atomic_load_explicit(&asked")),
        "{loads:?}"
    );
}

#[test]
fn nothing_is_compiled_in_a_frame_after_compiling_ahead() {
    let clipper = DeviceClipper::open().unwrap_or_else(|error| panic!("{error}"));
    let compiled = || clipper.context.cache.kernels.lock().len();
    let buffer = clipper
        .context
        .buffer("", 1 << 20, wgpu::BufferUsages::STORAGE)
        .unwrap();
    let mesh = |vertices| DeviceMesh::new(Primitive::Triangles, &buffer, vertices);
    let options = OutputOptions::new(Primitive::Triangles, Capacity::new(9, 9));
    let plane = Volume::from(Plane::new(1.0, 0.0, 0.0, 0.0).unwrap());
    for volumes in [vec![plane.clone()], vec![plane; 2]] {
        clipper.compile(&mesh(3), &volumes, options).unwrap();
        let ahead = compiled();
        let (mut mesh, mut output) = (mesh(30_000), clipper.create_output(options).unwrap());
        let frame = clipper.context.submit(|encoder| {
            clipper.clip(encoder, &mesh, &volumes[0], Keep::Inside, &mut output)?;
            clipper.prepare(encoder, &mut mesh)?;
            clipper.clip_many(encoder, &mesh, &volumes, Keep::Outside, &mut output)?;
            clipper.interpolate(encoder, &mut output, &buffer, 3)
        });
        assert_eq!((frame, compiled()), (Ok(()), ahead));
    }
}
