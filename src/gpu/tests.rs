//! Holds the shaders against naga: they translate for every back end, and their structs and
//! constants are those of the Rust side.

use std::mem::offset_of;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, TypeInner};

use super::layout::{CLUSTER, Counters, Draw, Job, NONE, Params, QUAD, SHARE, Tally, WORKGROUP};
use super::polygons;
use super::stage::{Binding, Grid, Stage, Variant, stages};
use crate::geometry::{Bounds, NewVertex, Part, Walls};

/// Between them, these have every value of every constant.
fn variants() -> [Variant; 4] {
    let variant =
        |corners, dimension, index_bits, max_planes, [prepared, ordered, sources]: [bool; 3]| {
            Variant {
                corners,
                dimension,
                index_bits,
                max_planes,
                many_volumes: prepared && ordered,
                prepared,
                ordered,
                sources,
            }
        };
    [
        Variant::PLAIN,
        variant(3, 4, 16, 32, [true, true, true]),
        variant(2, 3, 0, 1, [true, false, true]),
        variant(1, 4, 32, 32, [false, true, false]),
    ]
}

/// With no capability, as on a device with no optional feature.
fn validated(stage: &Stage, variant: Variant) -> (Module, ModuleInfo) {
    let source = stage.source(variant);
    let parsed = naga::front::wgsl::parse_str(&source);
    let module = parsed.unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    let checked = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = checked.unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    (module, info)
}

fn translate(stage: &Stage, module: &Module, info: &ModuleInfo) {
    use naga::back::{glsl, hlsl, msl, spv};

    let words = spv::write_vec(module, info, &spv::Options::default(), None).unwrap();
    assert_eq!(words[0], 0x0723_0203, "SPIR-V's magic number");

    let options = msl::Options {
        lang_version: (2, 1),
        ..Default::default()
    };
    let (text, translated) =
        msl::write_string(module, info, &options, &Default::default()).unwrap();
    assert!(text.contains("kernel void") && translated.entry_point_names.iter().all(Result::is_ok));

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

/// A WGSL struct's size, and each member's name and offset.
fn wgsl_layout(stage: &Stage, name: &str) -> (usize, Vec<(String, usize)>) {
    let (module, _) = validated(stage, Variant::PLAIN);
    let found = module
        .types
        .iter()
        .find(|(_, ty)| ty.name.as_deref() == Some(name));
    let TypeInner::Struct { members, span } = &found.unwrap().1.inner else {
        panic!("{name} is not a struct");
    };
    let member =
        |member: &naga::StructMember| (member.name.clone().unwrap(), member.offset as usize);
    (*span as usize, members.iter().map(member).collect())
}

macro_rules! assert_twins {
    ($stage:ident, $name:ident { $($($field:ident).+),* }) => {
        let last_word = |path: &str| path.rsplit('.').next().unwrap().trim().to_owned();
        let members = vec![$((last_word(stringify!($($field).+)), offset_of!($name, $($field).+))),*];
        assert_eq!(wgsl_layout(&stages::$stage, stringify!($name)), (size_of::<$name>(), members));
    };
}

#[test]
fn every_struct_has_its_twins_layout() {
    assert_twins!(
        CUT,
        Params {
            vertex_count,
            position_offset,
            position_stride,
            primitive_count,
            index_offset,
            volume_count,
            part,
            row_width,
            primitive_capacity,
            vertex_capacity,
            job_capacity,
            item_capacity,
            jobs_start,
            next_jobs_start,
            items_start,
            sizes_start,
            level_start,
            level_size,
            children_start,
            children_size,
            counting,
            room_for_whole,
            attribute_width,
            attribute_position
        }
    );
    assert_twins!(
        CUT,
        Counters {
            primitives,
            vertices,
            items,
            jobs,
            most_jobs,
            accepted,
            dropped,
            bad_index,
            planned_jobs,
            planned_items,
            planned_primitives,
            planned_vertices,
            finished
        }
    );
    assert_twins!(
        CUT,
        Tally {
            whole,
            crossing,
            primitives,
            vertices
        }
    );
    assert_twins!(
        CUT,
        Job {
            volume,
            cluster,
            planes
        }
    );
    assert_twins!(
        CUT,
        Walls {
            low,
            plane_count,
            high,
            least_w,
            low_planes,
            high_planes,
            planes
        }
    );
    assert_twins!(CUT, NewVertex { position, blend.vertices, blend.weights });
    assert_twins!(CUT, Bounds { low, high });
    assert_twins!(
        FINISH,
        Draw {
            index_count,
            instance_count,
            first_index,
            base_vertex,
            first_instance
        }
    );
    assert_eq!(
        size_of::<Draw>(),
        size_of::<wgpu::util::DrawIndexedIndirectArgs>()
    );

    let (_, state) = wgsl_layout(&stages::CUT, "State");
    assert_eq!(state[1], ("tallies".into(), size_of::<Counters>()));

    let grids = [
        ("for_each_job", Grid::Jobs),
        ("for_each_quad", Grid::Quads),
        ("for_each_slot", Grid::Slots),
        ("for_each_item", Grid::Items),
        ("for_each_new_float", Grid::NewFloats),
        ("for_each_whole_quad", Grid::WholeQuads),
    ];
    let members = grids.map(|(name, grid)| (name.to_owned(), grid.offset() as usize));
    assert_eq!(
        wgsl_layout(&stages::PLAN, "Grids"),
        (Grid::ALL_BYTES as usize, members.into())
    );
}

#[test]
fn every_constant_has_its_twins_value() {
    let modules =
        [&stages::CLASSIFY, &stages::POLYGONS].map(|stage| validated(stage, Variant::PLAIN).0);
    for (name, value) in [
        ("WORKGROUP", WORKGROUP),
        ("QUAD", QUAD),
        ("MAX_CORNERS", polygons::MAX_CORNERS),
        ("KEPT_WHOLE", polygons::KEPT_WHOLE),
        ("NOT_FINITE", polygons::NOT_FINITE),
        ("TOO_MANY_CORNERS", polygons::TOO_MANY_CORNERS),
        ("REJECTED", polygons::REJECTED),
        ("SHARE", SHARE),
        ("PART_MEETING", Part::Meeting as u32),
        ("NOTHING_LEFT", polygons::NOTHING_LEFT),
        ("CLUSTER", CLUSTER),
        ("NONE", NONE),
        ("PART_INSIDE", Part::Inside as u32),
        ("PART_OUTSIDE", Part::Outside as u32),
        ("PART_RIM", Part::Rim as u32),
    ] {
        let expression = modules
            .iter()
            .find_map(|module| {
                let (_, constant) = module
                    .constants
                    .iter()
                    .find(|(_, c)| c.name.as_deref() == Some(name))?;
                Some(&module.global_expressions[constant.init])
            })
            .unwrap();
        assert_eq!(
            *expression,
            naga::Expression::Literal(naga::Literal::U32(value)),
            "{name}"
        );
    }
}
