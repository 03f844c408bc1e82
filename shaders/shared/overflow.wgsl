// How much of a result fits. It is for stages whose `Counter` is a plain integer.

#import shared/params
#import shared/state

// Whether there is nothing to draw. A list between the stages that overflows loses whole jobs or
// items, so what it does hold still gives sound primitives.
fn is_abandoned() -> bool {
    let has_overflowed = state.counters.primitives > params.primitive_capacity
        || state.counters.vertices > params.vertex_capacity
        || state.counters.items > params.item_capacity
        || state.counters.most_jobs > params.job_capacity
        || state.counters.runs > params.run_capacity;
    return has_overflowed && params.draws_what_fits == 0u;
}

// The output primitives and new vertices that were written.
fn written() -> vec2<u32> {
    let wanted = vec2(state.counters.primitives, state.counters.vertices);
    let capacity = vec2(params.primitive_capacity, params.vertex_capacity);
    return select(min(wanted, capacity), vec2(0u), is_abandoned());
}
