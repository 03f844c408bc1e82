// Sizes the indirect dispatches that follow.

#import shared/grids
#import shared/state

alias Counter = u32;

@compute @workgroup_size(1)
fn main() {
    write_grids();
}

// After `classify`, all output so far is whole primitives.
@compute @workgroup_size(1)
fn before_cut() {
    state.counters.accepted += state.counters.primitives;
    write_grids();
}
