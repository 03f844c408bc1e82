// Running sums over a workgroup, by Hillis and Steele's scan (1986).

#import shared/params

var<workgroup> sums: array<vec2<u32>, WORKGROUP>;

// The sum of the values of the lanes up to and including this one.
fn scan_workgroup(lane: u32, value: vec2<u32>) -> vec2<u32> {
    var running = value;
    for (var reach = 1u; reach < WORKGROUP; reach *= 2u) {
        sums[lane] = running;
        workgroupBarrier();
        if lane >= reach {
            running += sums[lane - reach];
        }
        workgroupBarrier();
    }
    return running;
}
