// How much of a result fits. It is for stages whose `Counter` is a plain integer.

#import shared/params
#import shared/state

// Whether there is nothing to draw. If a list between the stages overflowed, nothing is sound.
fn is_abandoned() -> bool {
    let output_overflowed = state.counters.primitives > params.primitive_capacity
        || state.counters.vertices > params.vertex_capacity;
    return (output_overflowed && params.draws_what_fits == 0u)
        || state.counters.items > params.item_capacity
        || state.counters.most_jobs > params.job_capacity;
}

// The output primitives and new vertices that were written.
fn written() -> vec2<u32> {
    let wanted = vec2(state.counters.primitives, state.counters.vertices);
    let capacity = vec2(params.primitive_capacity, params.vertex_capacity);
    return select(min(wanted, capacity), vec2(0u), is_abandoned());
}
