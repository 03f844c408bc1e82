//! The shaders' structs and constants are those of the Rust side.

use std::mem::offset_of;

use naga::TypeInner;

use super::validated;
use crate::geometry::{Bounds, Cells, NewVertex, Part, RoundedVolume};
use crate::gpu::layout::{
    CLUSTER, Counters, Draw, Job, MeshRange, NONE, Params, QUAD, SHARE, Tally, WORKGROUP,
};
use crate::gpu::stage::{Grid, Stage, stages};
use crate::gpu::variant::Variant;
use crate::gpu::vertex_layout::{Mix, ON_SCREEN};
use crate::gpu::{footprint, layout, polygons, section};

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
            screen_row,
            vertex_count,
            primitive_count,
            index_offset,
            index_bias,
            position_offset,
            position_stride,
            w_shift,
            infinite_w,
            is_chained,
            pair_count,
            instance_count,
            part,
            row_width,
            primitive_capacity,
            vertex_capacity,
            job_capacity,
            item_capacity,
            run_capacity,
            output_corners,
            output_offset,
            first_new_vertex,
            draw_first_index,
            draw_base_vertex,
            draws_name_instances,
            draws_what_fits,
            staying,
            run_first_index,
            jobs_start,
            next_jobs_start,
            items_start,
            sizes_start,
            crossing_start,
            ranges_start,
            sources_start,
            cells_start,
            may_become_sorted,
            may_be_sorted,
            groups_start,
            tops_start,
            tops_end,
            child_span,
            top_jobs,
            face_capacity,
            transform_offset,
            transform_stride,
            plane_offset,
            planes_each,
            volume_for_each,
            counting,
            room_for_whole,
            attribute_width,
            attribute_position,
            attribute_offset,
            target_offset,
            target_is_apart,
            zero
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
            runs,
            accepted,
            dropped,
            bad_index,
            easy_items,
            hard_items,
            input_primitives,
            is_sorted,
            planned_jobs,
            planned_easy_items,
            planned_primitives,
            planned_vertices,
            planned_parents,
            planned_crossing,
            planned_hard_items,
            planned_earlier_runs,
            drawn_primitives,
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
            pair,
            cluster,
            planes
        }
    );
    assert_twins!(
        CUT,
        RoundedVolume {
            low,
            plane_count,
            high,
            least_w,
            low_planes,
            high_planes,
            planes
        }
    );
    assert_twins!(
        CUT,
        MeshRange {
            first_index,
            primitive_count,
            vertex_count,
            bias,
            first_group,
            first_top,
            first_job
        }
    );
    assert_twins!(CUT, NewVertex { position, blend.vertices, blend.weights });
    assert_twins!(FIT_CLUSTERS, Bounds { low, high });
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

    let (face, _) = wgsl_layout(&stages::FILL_BANDS, "CapFace");
    let (_, faces) = wgsl_layout(&stages::FILL_BANDS, "CapFaces");
    assert_eq!(
        [faces[4].1, face].map(|size| size as u64),
        section::FACE_BYTES
    );

    let (_, state) = wgsl_layout(&stages::CUT, "State");
    assert_eq!(state[1], ("tallies".into(), size_of::<Counters>()));

    let grids = [
        ("for_each_job", Grid::Jobs),
        ("for_each_quad", Grid::Quads),
        ("for_each_slot", Grid::Slots),
        ("for_each_easy_item", Grid::EasyItems),
        ("for_each_new_float", Grid::NewFloats),
        ("for_each_hard_item", Grid::HardItems),
        ("for_each_whole_quad", Grid::WholeQuads),
        ("for_each_parent", Grid::Parents),
        ("for_each_face", Grid::Faces),
        ("for_each_sorted_slot", Grid::SortedSlots),
        ("for_each_sorted_row", Grid::SortedRows),
        ("once_if_sorted", Grid::OnceIfSorted),
    ];
    let members = grids.map(|(name, grid)| (name.to_owned(), grid.offset() as usize));
    assert_eq!(
        wgsl_layout(&stages::PLAN, "Grids"),
        (Grid::ALL_BYTES as usize, members.into())
    );
}

#[test]
fn every_constant_has_its_twins_value() {
    let modules = [
        &stages::CLASSIFY,
        &stages::POLYGONS,
        &stages::INTERPOLATE,
        &stages::LOCATE,
        &stages::FILL_BANDS,
    ]
    .map(|stage| validated(stage, Variant::PLAIN).0);
    for (name, value) in [
        ("WORKGROUP", WORKGROUP),
        ("QUAD", QUAD),
        ("MAX_CORNERS", polygons::MAX_CORNERS),
        ("POLYGON_WORKGROUP", polygons::POLYGON_WORKGROUP),
        ("KEPT_WHOLE", polygons::KEPT_WHOLE),
        ("NOT_FINITE", polygons::NOT_FINITE),
        ("TOO_MANY_CORNERS", polygons::TOO_MANY_CORNERS),
        ("REJECTED", polygons::REJECTED),
        ("CELL_BITS", Cells::BITS),
        ("UNKNOWN_CELL", Cells::UNKNOWN),
        ("MOST_EDGES", footprint::MOST_EDGES),
        ("SHARE", SHARE),
        ("PART_MEETING", Part::Meeting as u32),
        ("NOTHING_LEFT", polygons::NOTHING_LEFT),
        ("CLUSTER", CLUSTER),
        ("GROUP", layout::GROUP),
        ("TOP", layout::TOP),
        ("NONE", NONE),
        ("CAP_ROOM", section::ROOM),
        ("STAY_NOTHING", layout::STAY_NOTHING),
        ("STAY_INSTANCES", layout::STAY_INSTANCES),
        ("STAY_RUNS", layout::STAY_RUNS),
        ("FORMAT_NEAREST", Mix::Nearest as u32),
        ("FORMAT_FLOAT", Mix::Float as u32),
        ("FORMAT_HALF", Mix::Half as u32),
        ("FORMAT_UNORM8", Mix::Unorm8 as u32),
        ("FORMAT_SNORM8", Mix::Snorm8 as u32),
        ("FORMAT_UNORM16", Mix::Unorm16 as u32),
        ("FORMAT_SNORM16", Mix::Snorm16 as u32),
        ("FORMAT_UNORM10", Mix::Unorm10 as u32),
        ("FORMAT_ON_SCREEN", ON_SCREEN.into()),
        ("PART_INSIDE", Part::Inside as u32),
        ("PART_OUTSIDE", Part::Outside as u32),
        ("PART_WITHIN", Part::Within as u32),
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
