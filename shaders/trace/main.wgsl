// Solver steps, a line per invocation. Twins: src/cpu/trace.rs and src/gpu/trace.rs.
#import trace/wide
#import budget
#import trace/flow

// Matches `Uniforms` in src/gpu/trace.rs, which says what the fields mean.
struct Uniforms {
    from_velocity: mat3x3f,
    gradients: mat3x3f,
    next_offset: vec3f,
    next_scale: f32,
    key_wholes: vec3i,
    share: f32,
    key_parts: vec3f,
    rate: f32,
    key_ratios: vec3f,
    rows: array<vec4f, 16>,
    max_time: vec2f,
    gains: vec2f,
    fixed_step: f32,
    element_factor: f32,
    tolerance: f32,
    exponent: f32,
    min_speed: f32,
    least_length: f32,
    least_gap: f32,
    slack: i32,
    controls_error: u32,
    stages: u32,
    capacity: u32,
    zero: u32,
}

// A copy of `given`; see render/main.wgsl.
var<private> u: Uniforms;

// This and `Step` match `State` and `GpuStep` in src/gpu/trace.rs, which say what the fields mean.
struct State {
    high: vec4f,
    low: vec4f,
    sign: f32,
    proposed: f32,
    ending: u32,
    count: u32,
}

struct Step {
    high: vec4f,
    low: vec4f,
    velocity: vec4f,
}

// How a line ends, numbered as in `ENDINGS` in src/gpu/trace.rs.
const GOES_ON = 0u;
const BOUNDARY = 1u;
const TIME = 2u;
const STAGNATION = 3u;

// The row of weights for the error follows those of the stages.
const ERROR_ROW = u32(MAX_STAGES);

var<private> slopes: array<vec3f, MAX_STAGES>;

fn weighted(row: u32) -> vec3f {
    let weights = mat2x4f(given.rows[2u * row], given.rows[2u * row + 1u]);
    var sum = vec3f(0.0);
#unroll i MAX_STAGES
    sum += weights[i / 4][i % 4] * slopes[i];
#end
    return sum;
}

// Each turn of the loop is one evaluation, so that lanes stay in step whatever stage they are in.
// Stage 0 is the point to start from. The results go to other buffers than the states come from,
// so a dispatch can be repeated.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    u = given;
    allowed_work = budget.iterations;
    if id.x >= arrayLength(&states) {
        return;
    }
    var state = states[id.x];
    var position = wide_join(state.high, state.low);
    var here: Sample;
    var stage = 0u;
    var step = 0.0;
    var left = 0.0;
    state.count = 0u;
    while state.ending == GOES_ON {
        let end = wide_add(position, step * vec4f(weighted(stage), 1.0));
        var parts = wide_split(end);
        let time = state.high.w + step * given.rows[2u * stage + 1u].w;
        let there = sample(parts, state.sign, u.share + u.rate * time);
#unroll i MAX_STAGES
        slopes[i] = select(slopes[i], there.velocity, u32(i) == stage && there.inside);
#end
        let pace = greatest(abs(here.velocity)) + here.acceleration * step;
        if !there.inside {
            state.ending = select(GOES_ON, BOUNDARY, step * pace <= BOUNDARY_STEP);
            let to_face = SHORT_OF_FACE * here.times.x;
            step = select(0.5 * step, to_face, to_face < LEAST_SHORTENING * step && to_face * pace > LEAST_FACE_DISTANCE);
            stage = 1u;
            continue;
        }
        if stage != 0u && stage < u.stages {
            stage++;
            continue;
        }
        if stage != 0u && u.controls_error != 0u {
            let room = u.tolerance / max(step * greatest(abs(weighted(ERROR_ROW))), TINY);
            let next = step * max(STEP_SAFETY * pow(room, u.exponent), LEAST_STEP_GROWTH);
            if room < 1.0 && step * pace > u.least_length {
                step = next;
                state.proposed = next;
                stage = 1u;
                continue;
            }
            state.proposed = max(min(next, min(GREATEST_STEP_GROWTH * state.proposed, LONGEST_STEP)), u.least_length / max(pace, LEAST_RATE));
        }

        let arrived = stage != 0u && step >= left;
        let stalled = stage != 0u && parts[0].w == state.high.w && parts[1].w == state.low.w;
        position = end;
#if SURFACE
        position = wide_add(end, vec4f(-found.height, 0.0));
        parts = wide_split(position);
#endif
        here = there;
        state.high = parts[0];
        state.low = parts[1];
        steps[id.x * u.capacity + state.count] = Step(parts[0], parts[1], vec4f(here.velocity, 0.0));
        state.count++;
        left = opaque(u.max_time.x - parts[0]).w + opaque(u.max_time.y - parts[1]).w;
        if arrived || left <= 0.0 {
            state.ending = TIME;
        } else if here.speed <= u.min_speed || stalled {
            state.ending = STAGNATION;
        } else if stage != 0u && (state.count == u.capacity || !has_budget()) {
            break;
        }
        step = min(here.times.x + FACE_OVERSHOOT * here.times.y, here.rise);
        step = min(step, select(u.element_factor * here.times.z, state.proposed, u.controls_error != 0u));
        step = min(select(step, u.fixed_step, u.fixed_step > 0.0), left);
        slopes[0] = here.velocity;
        stage = 1u;
    }
    if loops_were_whole() {
        results[id.x] = state;
    }
}
