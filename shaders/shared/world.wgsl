// A scene's transforms, and its planes in the world's space.

#import shared/params

// Floats, as their bits.
@group(0) @binding(17) var<storage, read> transforms: array<u32>;
@group(0) @binding(18) var<storage, read> world_planes: array<u32>;

fn read_column(instance: u32, column: u32) -> vec4<u32> {
    let start = params.transform_offset + instance * params.transform_stride + 4u * column;
    return vec4(
        transforms[start],
        transforms[start + 1u],
        transforms[start + 2u],
        transforms[start + 3u],
    );
}

fn read_world_plane(volume: u32, index: u32) -> vec4<u32> {
    let start = params.plane_offset + 4u * (volume * params.planes_each + index);
    return vec4(
        world_planes[start],
        world_planes[start + 1u],
        world_planes[start + 2u],
        world_planes[start + 3u],
    );
}
