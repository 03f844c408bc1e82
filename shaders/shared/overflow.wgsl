// Whether a result fits. It is for stages whose `Counter` is a plain integer.

#import shared/params
#import shared/state

fn overflowed() -> bool {
    return state.counters.primitives > params.primitive_capacity
        || state.counters.vertices > params.vertex_capacity
        || state.counters.items > params.item_capacity
        || state.counters.most_jobs > params.job_capacity;
}
