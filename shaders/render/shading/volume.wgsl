// Emission and absorption along a segment. Twin: src/cpu/render/shading/volume.rs.

const LOG2_E = 1.442695;
// Below this opacity, two terms of the logarithm's series are within 6e-6 of it.
const SERIES_OPACITY = 0.004;
// Two to this is as good as no light, and its products stay clear of slow denormal numbers.
const LEAST_EXPONENT = -60.0;

fn transparency(opacity: f32, thickness: f32) -> f32 {
    // `log2` need not be accurate near one, so a small opacity takes the series.
    let a = clamp(opacity, 0.0, OPAQUE);
    let logarithm = select(log2(1.0 - a), -LOG2_E * a * (1.0 + 0.5 * a), a < SERIES_OPACITY);
    return select(0.0, exp2(max(logarithm * thickness, LEAST_EXPONENT)), opacity < OPAQUE);
}

// Integrates from `start` to `stop`, and returns how far it came.
#if BOUNDED_STEPS
// Steps are as long as the sections within their reach allow, with two Gauss samples each.
fn integrate(segment: Segment, start: f32, stop: f32) -> f32 {
    let half_length = segment.half_t * line.speed + TINY;
    let slope = slope_bound(size_on(segment));
    let care = min(1.0 + half_length * half_length * (4.0 / (LONG_SEGMENT * LONG_SEGMENT)), GREATEST_CARE);
    // What little light is left scales the error down too.
    let exposure = half_length * care * pixel.light;
    let per_lit_reach = select(UNLIMITED, inverseSqrt(length(segment.half) * LIGHT_RATE * exposure + TINY), LIGHTING != 0);
    let rates = vec3f(1.0 / slope, inverseSqrt(slope * exposure + TINY), per_lit_reach);
    let least_step = max(u.least_step / half_length, LEAST_STEP);
    let thickness = 0.5 * half_length * u.density;
    var s = start;
    var longest = 2.0;
    loop {
        work += 2 + 3 * values_loops;
        let step = min(max(min(longest_step(segment.range, value_at(s), rates), longest), least_step), stop - s);
        // The colour and the transparency of each sample.
        var looks: mat2x4f;
        var normals: mat2x3f;
#unroll i 2
        let at = s + step * select(GAUSS_POINT, 1.0 - GAUSS_POINT, i == 1);
        var look = classify(value_at(at));
#if LIGHTING
        normals[i] = normal_at(segment, at);
        look = vec4f(look.rgb * brightness(normals[i]), look.a);
#endif
        looks[i] = vec4f(look.rgb, transparency(look.a, step * thickness));
#end
#if LIGHTING
        let added = pixel.light * care * (1.0 - looks[0].a * looks[1].a);
        let swing = normals[0] - normals[1];
        let sizes = dot(normals[0], normals[0]) + dot(normals[1], normals[1]);
        if added * added * dot(swing, swing) > 2.0 * GREATEST_SWING * GREATEST_SWING * sizes + TINY && step > least_step {
            longest = 0.5 * step;
            continue;
        }
        longest = min(2.0 * longest, 2.0);
#endif
        composite(looks[0].rgb, looks[0].a);
        composite(looks[1].rgb, looks[1].a);
        s = select(stop, s + step, step < stop - s);
        if s >= stop || !is_translucent() || !has_budget() {
            break;
        }
    }
    return s;
}
#else
// The paper's method: steps of a set length, the transfer function supersampled in between.
fn integrate(segment: Segment, start: f32, stop: f32) -> f32 {
    let half_length = segment.half_t * line.speed + TINY;
    var step_length = u.step;
#if ELEMENT_STEPS
    let gradients = gradients_at(segment.gradients, segment.middle_t);
    step_length *= least(2.0 / (segment.scale * column_lengths(gradients)));
#endif
    let full_step = max(step_length / half_length, LEAST_STEP);
    let share = 1.0 / f32(u.supersampling);
    var s = start;
    var before = value_at(s);
    loop {
        work += 3 + i32(u.supersampling) + values_loops;
        let step = min(full_step, stop - s);
        let after = value_at(s + step);
        let lighting = select(1.0, brightness(normal_at(segment, s + 0.5 * step)), LIGHTING != 0);
        for (var i = 0u; i < u.supersampling; i++) {
            let look = classify(before + (after - before) * (f32(i) + 0.5) * share);
            composite(look.rgb * lighting, transparency(look.a, step * half_length * u.density * share));
        }
        before = after;
        s = select(stop, s + step, step < stop - s);
        if s >= stop || !is_translucent() || !has_budget() {
            break;
        }
    }
    return s;
}
#endif
