// A counting sort, which `sort` and `deal` share. Each thing is counted in its *cell*, `sum_cells` turns
// the counts into starts, and each thing then takes the next place from its cell.

#import shared/params

// How many cells there are, a sum for each block of them, and from `cells_start` on the cells.
@group(0) @binding(22) var<storage, read_write> cells: array<atomic<u32>>;

// A workgroup adds up this many: a row for each thread.
const CELL_BLOCK = WORKGROUP * CLUSTER;

fn cell_count() -> u32 {
    return atomicLoad(&cells[0]);
}

fn clear_row(row: u32) {
    for (var cell = CLUSTER * row; cell < CLUSTER * (row + 1u); cell++) {
        atomicStore(&cells[params.cells_start + cell], 0u);
    }
}

fn count_in(cell: u32) {
    atomicAdd(&cells[params.cells_start + cell], 1u);
}

fn take_place(cell: u32) -> u32 {
    let block_start = atomicLoad(&cells[1u + cell / CELL_BLOCK]);
    return block_start + atomicAdd(&cells[params.cells_start + cell], 1u);
}
