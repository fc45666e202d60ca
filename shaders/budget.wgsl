// Bounds the work of one dispatch. That keeps a desktop responsive, and it is a must on Mesa's
// lavapipe, which silently ends all loops once a shader has run 65535 iterations in total.
// src/gpu/dispatch.rs is the other half.

// This and `Flags` match their namesakes in src/gpu/dispatch.rs.
struct Budget {
    iterations: i32,
    // 2, but the compiler must not know.
    two: u32,
}

struct Flags {
    paused: atomic<u32>,
    // It has not begun, or must begin again, for want of a place to pause in.
    put_off: atomic<u32>,
    cut_off: atomic<u32>,
}

// The loop iterations that finding an element is taken to need: the depth of a deep tree.
const FIND_COST = 12;

// An estimate of the loop iterations so far.
var<private> work: i32;
var<private> allowed_work: i32;

fn has_budget() -> bool {
    return work < allowed_work;
}

// Whether all loops ran as written. If not, the host is told, and nothing may be stored.
fn loops_were_whole() -> bool {
    // Two turns take this from 1 to 2 to 5.
    var mark = 1u;
    for (var i = 0u; i < budget.two; i++) {
        mark = mark * mark + 1u;
    }
    if mark != 5u {
        atomicStore(&flags.cut_off, 1u);
    }
    return mark == 5u;
}
