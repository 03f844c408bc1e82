// Running sums over a workgroup, by Hillis and Steele's scan (1986).

#import shared/params

// Each lane's `x`, and then each lane's `y`.
var<workgroup> sums: array<atomic<u32>, 2u * WORKGROUP>;

// The sum of the values of the lanes up to and including this one.
fn scan_workgroup(lane: u32, value: vec2<u32>) -> vec2<u32> {
    var running = value;
    for (var reach = 1u; reach < WORKGROUP; reach *= 2u) {
        atomicStore(&sums[lane], running.x);
        atomicStore(&sums[WORKGROUP + lane], running.y);
        workgroupBarrier();
        if lane >= reach {
            let other = lane - reach;
            running += vec2(atomicLoad(&sums[other]), atomicLoad(&sums[WORKGROUP + other]));
        }
        workgroupBarrier();
    }
    return running;
}
