// For a scene: moves each pair's volume into its instance's own space, so that no vertex is
// transformed. The twin of `Volume::pulled_back_f32`, and of `RoundedVolume::new`.

#import variant
#import shared/lists
#import shared/params
#import shared/range
#import shared/state
#import shared/strict
#import shared/volume
#import shared/world

alias Counter = atomic<u32>;

// Each instance's mesh. Its `first_job` counts the top boxes of the instances before it.
@group(0) @binding(16) var<storage, read> ranges: array<MeshRange>;
// What later stages read as `volumes`.
@group(0) @binding(19) var<storage, read_write> placed: array<RoundedVolume>;

const NORMAL_SIZE = 0.125;
const LARGEST_OFFSET = 0x1.fffffep126f;
const LOWEST = -0x1.fffffep127f;

fn strict_dot(a: vec4<u32>, b: vec4<u32>) -> f32 {
    let terms = product4(flushed4(a), flushed4(b));
    return sum(terms.x, total(terms.yzw));
}

// Which axis a plane is perpendicular to, if it is to one.
fn only_axis(plane: vec4<f32>) -> vec3<bool> {
    let used = plane.xyz != vec3(0.0);
    return used & !used.yzx & !used.zxy;
}

// An axis-aligned plane gets a normal of exactly NORMAL_SIZE. Any other is scaled by a power of
// two.
fn rounded_plane(plane: vec4<f32>) -> vec4<f32> {
    let size = abs(plane);
    let largest = max(size.x, max(size.y, size.z));
    let positives = select(vec4(0.0), vec4(NORMAL_SIZE), plane > vec4(0.0));
    let signs = select(positives, vec4(-NORMAL_SIZE), plane < vec4(0.0));
    if largest == 0.0 {
        return signs;
    } else if any(only_axis(plane)) {
        let exponents = bitcast<vec2<u32>>(vec2(size.w, largest)) >> vec2(23u);
        var offset = select(LARGEST_OFFSET, -LARGEST_OFFSET, plane.w < 0.0);
        if exponents.x < exponents.y + 127u {
            offset = product(quotient(size.w, largest), signs.w);
        }
        return vec4(signs.xyz, offset);
    }
    let exponent = min((bitcast<u32>(largest) + SIGNIFICAND) >> 23u, 249u);
    let scaled_plane = product4(plane, vec4(bitcast<f32>((251u - exponent) << 23u)));
    return clamp(scaled_plane, vec4(-LARGEST_OFFSET), vec4(LARGEST_OFFSET));
}

// The tightest bound on each axis from one side, and the planes that set it.
struct Limit {
    bound: vec3<f32>,
    planes: vec3<u32>,
}

// `side` is 1 for the lower bounds, and −1 for the upper.
fn tightened(limit: Limit, plane: vec4<f32>, bit: u32, side: f32) -> Limit {
    let applies = only_axis(plane) & ((plane.xyz > vec3(0.0)) == vec3(side > 0.0));
    let bound = vec3(product(plane.w, select(8.0, -8.0, side > 0.0)));
    let is_within = select((bound < limit.bound), (bound > limit.bound), side > 0.0);
    let is_tighter = (limit.planes == vec3(0u)) | is_within;
    let is_usable = vec3(abs(plane.w) < 0x1p125f) & applies;
    let with_ties = select(limit.planes, limit.planes | vec3(bit), bound == limit.bound);
    let planes = select(with_ties, vec3(bit), is_tighter);
    return Limit(
        select(limit.bound, bound, is_usable & is_tighter),
        select(limit.planes, planes, is_usable),
    );
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let pair = workgroup_number(workgroup) * WORKGROUP + lane;
    if pair >= params.pair_count {
        return;
    }
    let instance = pair % params.instance_count;
    let volume = select(pair / params.instance_count, instance, params.volume_for_each != 0u);
    let x = read_column(instance, 0u);
    let y = read_column(instance, 1u);
    let z = read_column(instance, 2u);
    let w = read_column(instance, 3u);
    var is_sound = is_finite(x) && is_finite(y) && is_finite(z) && is_finite(w);

    var low = Limit();
    var high = Limit();
    var count = 0u;
    for (var index = 0u; index < MAX_PLANES; index++) {
        var world = vec4(0u);
        if index < params.planes_each {
            world = read_world_plane(volume, index);
        }
        let plane = vec4(
            strict_dot(x, world),
            strict_dot(y, world),
            strict_dot(z, world),
            strict_dot(w, world),
        );
        is_sound = is_sound && is_finite(world) && is_finite(bitcast<vec4<u32>>(plane));
        let own = rounded_plane(select(vec4(0.0), plane, is_sound));
        placed[pair].planes[index] = own;
        count = select(count, index + 1u, any(own != vec4(0.0)));
        low = tightened(low, own, 1u << index, 1.0);
        high = tightened(high, own, 1u << index, -1.0);
    }
    let has_both = (low.planes != vec3(0u)) & (high.planes != vec3(0u));
    let is_bounded = has_both & (low.bound < high.bound);
    placed[pair].low = low.bound;
    placed[pair].plane_count = count;
    placed[pair].high = high.bound;
    placed[pair].least_w = select(LOWEST, 0.0, any(is_bounded));
    placed[pair].low_planes = vec4(low.planes, 0u);
    placed[pair].high_planes = vec4(high.planes, 0u);

    var range = ranges[instance];
    range.bias += params.index_bias;
    range.first_job += pair / params.instance_count * top_jobs_each();
    if !is_sound {
        atomicAdd(&state.counters.dropped, range.primitive_count);
        range.primitive_count = 0u;
    }
    write_range(pair, range);
}
