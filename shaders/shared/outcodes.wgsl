// Each vertex's outcode: four to a word if NARROW.
//
// A stage may bind only eight buffers, and a prepared mesh has no outcodes. So its *order* takes their
// place: a word that says whether it is sorted, and then its primitives as the clusters take them.

#import shared/params
#import shared/range

@group(0) @binding(4) var<storage, read_write> outcodes: array<u32>;

// For a sorted mesh: the primitive at this place among its clusters.
fn sorted_primitive(range: MeshRange, place: u32) -> u32 {
    return outcodes[1u + GROUP * range.first_group + place];
}
