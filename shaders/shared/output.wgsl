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
    output_indices[CORNERS * place] = corners.x;
    if CORNERS > 1u {
        output_indices[CORNERS * place + 1u] = corners.y;
    }
    if CORNERS > 2u {
        output_indices[CORNERS * place + 2u] = corners.z;
    }
    if SOURCES {
        output_sources[place] = source;
    }
}
