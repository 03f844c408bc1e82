// Each vertex's outcode: four to a word if NARROW.

@group(0) @binding(4) var<storage, read_write> outcodes: array<u32>;
