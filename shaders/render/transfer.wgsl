// The transfer function. A few sections are all evaluated, from uniforms; many are searched in a table.
// Twins: src/plan/ramp.rs and src/cpu/render/transfer.rs.

struct Section {
    // Start, end, reach and lit reach.
    limits: vec4f,
    base: vec4f,
    change: vec4f,
    rate: vec4f,
}

// The longest step that a section allows; `rates` are those of value, reach and lit reach.
fn allowed_step(limits: vec4f, value: f32, rates: vec3f) -> f32 {
    let distance = max(limits.x - value, value - limits.y);
    let reachable = limits.x <= crossing.range.y && crossing.range.x <= limits.y;
    return select(2.0, max(distance * rates.x, min(limits.z * rates.y, limits.w * rates.z)), reachable);
}

#if SECTION_SLOTS
fn classify(value: f32) -> vec4f {
    var look = u.first_look;
#unroll i SECTION_SLOTS
    look += u.sections[i].change * saturate((value - u.sections[i].limits.x) * u.sections[i].rate.x);
#end
    return look;
}

fn longest_step(value: f32, rates: vec3f) -> f32 {
    var step = 2.0;
#unroll i SECTION_SLOTS
    step = min(step, allowed_step(u.sections[i].limits, value, rates));
#end
    return step;
}
#else
var<private> section: u32;

fn load_section(index: u32, part: u32) -> vec4f {
    return bitcast<vec4f>(sections(4u * index + part));
}

// Moves `section` to `value`, and returns its limits.
fn seek(value: f32) -> vec4f {
    var limits: vec4f;
    loop {
        work++;
        limits = load_section(section, 0u);
        let next = section + u32(value > limits.y) - u32(value < limits.x);
        if next == section || next >= u.section_count {
            break;
        }
        section = next;
    }
    return limits;
}

fn classify(value: f32) -> vec4f {
    let limits = seek(value);
    return load_section(section, 1u) + load_section(section, 2u) * saturate((value - limits.x) / (limits.y - limits.x));
}

// Looks outwards from the last sample's section until the sections on both sides are out of reach.
fn longest_step(value: f32, rates: vec3f) -> f32 {
    var step = 2.0;
    for (var apart = 0u; apart < u.section_count; apart++) {
        work++;
        let below = load_section(section - min(apart, section), 0u);
        let above = load_section(min(section + apart, u.section_count - 1u), 0u);
        step = min(step, min(allowed_step(below, value, rates), allowed_step(above, value, rates)));
        let reach = step / rates.x;
        if below.x <= max(value - reach, crossing.range.x) && above.y >= min(value + reach, crossing.range.y) {
            break;
        }
    }
    return step;
}
#endif
