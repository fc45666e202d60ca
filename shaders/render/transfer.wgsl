// The transfer function. A few pieces are all evaluated, from uniforms; many are searched in a table.
// Twins: src/plan/ramp.rs and src/cpu/render/transfer.rs.

struct Piece {
    // Start, end, reach and lit reach.
    limits: vec4f,
    base: vec4f,
    change: vec4f,
    rate: vec4f,
}

// The longest step that a piece allows; `rates` are those of value, reach and lit reach.
fn allowed_step(limits: vec4f, value: f32, rates: vec3f) -> f32 {
    let distance = max(limits.x - value, value - limits.y);
    let reachable = limits.x <= crossing.range.y && crossing.range.x <= limits.y;
    return select(2.0, max(distance * rates.x, min(limits.z * rates.y, limits.w * rates.z)), reachable);
}

#if PIECE_SLOTS
fn classify(value: f32) -> vec4f {
    var look = u.first_look;
#unroll i PIECE_SLOTS
    look += u.pieces[i].change * saturate((value - u.pieces[i].limits.x) * u.pieces[i].rate.x);
#end
    return look;
}

fn longest_step(value: f32, rates: vec3f) -> f32 {
    var step = 2.0;
#unroll i PIECE_SLOTS
    step = min(step, allowed_step(u.pieces[i].limits, value, rates));
#end
    return step;
}
#else
var<private> piece: u32;

fn load_piece(index: u32, part: u32) -> vec4f {
    return bitcast<vec4f>(pieces(4u * index + part));
}

// Moves `piece` to `value`, and returns its limits.
fn seek(value: f32) -> vec4f {
    var limits: vec4f;
    loop {
        work++;
        limits = load_piece(piece, 0u);
        let next = piece + u32(value > limits.y) - u32(value < limits.x);
        if next == piece || next >= u.piece_count {
            break;
        }
        piece = next;
    }
    return limits;
}

fn classify(value: f32) -> vec4f {
    let limits = seek(value);
    return load_piece(piece, 1u) + load_piece(piece, 2u) * saturate((value - limits.x) / (limits.y - limits.x));
}

// Looks outwards from the last sample's piece until the pieces on both sides are out of reach.
fn longest_step(value: f32, rates: vec3f) -> f32 {
    var step = 2.0;
    for (var apart = 0u; apart < u.piece_count; apart++) {
        work++;
        let below = load_piece(piece - min(apart, piece), 0u);
        let above = load_piece(min(piece + apart, u.piece_count - 1u), 0u);
        step = min(step, min(allowed_step(below, value, rates), allowed_step(above, value, rates)));
        let reach = step / rates.x;
        if below.x <= max(value - reach, crossing.range.x) && above.y >= min(value + reach, crossing.range.y) {
            break;
        }
    }
    return step;
}
#endif
