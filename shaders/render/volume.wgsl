// Emission and absorption within one element. Twin: src/cpu/render/volume.rs.

fn transparency(opacity: f32, thickness: f32) -> f32 {
    // `log2` need not be accurate near one, so a small opacity takes the series.
    let a = clamp(opacity, 0.0, OPAQUE);
    let logarithm = select(log2(1.0 - a), -1.442695 * a * (1.0 + 0.5 * a), a < 0.004);
    return select(0.0, exp2(max(logarithm * thickness, -60.0)), opacity < OPAQUE);
}

fn lighting_at(s: f32) -> f32 {
#if LIGHTING
    return shade(normal_at(s));
#else
    return 1.0;
#endif
}

// Integrates from `start` to `stop`, and returns how far it came.
#if BOUNDED_STEPS
fn integrate(start: f32, stop: f32) -> f32 {
    let half_length = crossing.half_t * line.speed + 1e-30;
    let slope = slope_bound(max(abs(crossing.range.x), abs(crossing.range.y)));
    let exposure = half_length * ray.light;
    let per_lit_reach = select(1e15, inverseSqrt(length(crossing.half) * LIGHT_RATE * exposure + 1e-30), LIGHTING != 0);
    let rates = vec3f(1.0 / slope, inverseSqrt(slope * exposure + 1e-30), per_lit_reach);
    let least_step = max(u.least_step / half_length, LEAST_STEP);
    let thickness = 0.5 * half_length * u.density;
    var s = start;
    loop {
        work += 2 + 3 * values_loops;
        let step = min(max(longest_step(value_at(s), rates), least_step), stop - s);
#unroll i 2
        let at = s + step * select(GAUSS_POINT, 1.0 - GAUSS_POINT, i == 1);
        let look = classify(value_at(at));
        composite(look.rgb * lighting_at(at), transparency(look.a, step * thickness));
#end
        s = select(stop, s + step, step < stop - s);
        if s >= stop || !is_translucent() || !has_budget() {
            break;
        }
    }
    return s;
}
#else
fn integrate(start: f32, stop: f32) -> f32 {
    let half_length = crossing.half_t * line.speed + 1e-30;
    var step_length = u.step;
#if ELEMENT_STEPS
    let gradients = gradients_at(crossing.middle_t);
    step_length *= least(2.0 / (crossing.rates * column_lengths(gradients)));
#endif
    let full_step = max(step_length / half_length, LEAST_STEP);
    let share = 1.0 / f32(u.supersampling);
    var s = start;
    var before = value_at(s);
    loop {
        work += 3 + i32(u.supersampling) + values_loops;
        let step = min(full_step, stop - s);
        let after = value_at(s + step);
        let brightness = lighting_at(s + 0.5 * step);
        for (var i = 0u; i < u.supersampling; i++) {
            let look = classify(before + (after - before) * (f32(i) + 0.5) * share);
            composite(look.rgb * brightness, transparency(look.a, step * half_length * u.density * share));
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
