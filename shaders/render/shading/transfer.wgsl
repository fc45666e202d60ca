// The transfer function. A few sections are all evaluated, from uniforms; many are searched in a table.
// Twins: src/plan/ramp.rs and src/cpu/render/shading/transfer.rs.

// Matches `Section` in src/plan/ramp.rs, which says what the fields mean.
struct Section {
    start: f32,
    end: f32,
    reach: f32,
    lit_reach: f32,
    base: vec4f,
    change: vec4f,
    rate: f32,
}

// The length of a segment in `s`, which no step need exceed.
const WHOLE_SEGMENT = 2.0;

// The longest step from `value` that a section allows on an element whose values are in `range`.
// `rates` are steps per unit of value, of reach and of lit reach.
fn allowed_step(section: Section, range: vec2f, value: f32, rates: vec3f) -> f32 {
    let distance = max(section.start - value, value - section.end);
    let reachable = section.start <= range.y && range.x <= section.end;
    let within = min(section.reach * rates.y, section.lit_reach * rates.z);
    return select(WHOLE_SEGMENT, max(distance * rates.x, within), reachable);
}

#if SECTION_SLOTS
fn classify(value: f32) -> vec4f {
    var look = u.first_look;
#unroll i SECTION_SLOTS
    look += u.sections[i].change * saturate((value - u.sections[i].start) * u.sections[i].rate);
#end
    return look;
}

fn longest_step(range: vec2f, value: f32, rates: vec3f) -> f32 {
    var step = WHOLE_SEGMENT;
#unroll i SECTION_SLOTS
    step = min(step, allowed_step(u.sections[i], range, value, rates));
#end
    return step;
}
#else
// Where the last search ended; the next is likely to end nearby.
var<private> last_found: u32;

// Moves `last_found` to the section of `value`, and returns its start and end.
fn seek(value: f32) -> vec2f {
    var limits: vec2f;
    loop {
        work++;
        let section = sections(last_found);
        limits = vec2f(section.start, section.end);
        let next = last_found + u32(value > limits.y) - u32(value < limits.x);
        if next == last_found || next >= u.section_count {
            break;
        }
        last_found = next;
    }
    return limits;
}

fn classify(value: f32) -> vec4f {
    let limits = seek(value);
    let section = sections(last_found);
    return section.base + section.change * saturate((value - limits.x) / (limits.y - limits.x));
}

// Looks outwards from the last sample's section until the sections on both sides are out of reach.
fn longest_step(range: vec2f, value: f32, rates: vec3f) -> f32 {
    var step = WHOLE_SEGMENT;
    for (var apart = 0u; apart < u.section_count; apart++) {
        work++;
        let below = sections(last_found - min(apart, last_found));
        let above = sections(min(last_found + apart, u.section_count - 1u));
        step = min(step, min(allowed_step(below, range, value, rates), allowed_step(above, range, value, rates)));
        let reach = step / rates.x;
        if below.start <= max(value - reach, range.x) && above.end >= min(value + reach, range.y) {
            break;
        }
    }
    return step;
}
#endif
