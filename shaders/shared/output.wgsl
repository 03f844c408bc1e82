// The compacted primitives.

#import variant
#import shared/params

@group(0) @binding(7) var<storage, read_write> output_indices: array<u32>;
@group(0) @binding(8) var<storage, read_write> output_sources: array<u32>;

// Past the capacity nothing is written: `finish` finds that out from the counters.
fn write_primitive(place: u32, corners: vec3<u32>, source: u32) {
    if place >= params.primitive_capacity {
        return;
    }
    let start = params.output_offset + params.output_corners * place;
    output_indices[start] = corners.x;
    if CORNERS > 1u {
        output_indices[start + 1u] = corners.y;
    }
    // An outline has lines, though it is cut from triangles.
    if CORNERS > 2u && params.output_corners > 2u {
        output_indices[start + 2u] = corners.z;
    }
    if SOURCES {
        output_sources[place] = source;
    }
}
