// Each vertex's outcode: four to a word if NARROW.
//
// A stage may bind only eight buffers, and a prepared mesh has no outcodes. So its *order* takes their
// place: a word that says whether it is sorted, then its primitives as the clusters take them, and
// then a word for each top box.

#import shared/params
#import shared/range

@group(0) @binding(4) var<storage, read_write> outcodes: array<u32>;

// For a sorted mesh: the primitive at this place among its clusters.
fn sorted_primitive(range: MeshRange, place: u32) -> u32 {
    return outcodes[1u + GROUP * range.first_group + place];
}

// The word that says whether one mesh of a sorted scene is scattered. The others keep their order.
fn scattered_word(range: MeshRange) -> u32 {
    return 1u + CLUSTER * params.groups_start + range.first_top;
}
