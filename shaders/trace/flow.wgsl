// A velocity field as a solver sees it. Twin: src/cpu/flow.rs.
#import layer values
#if CURVED
#import trace/locate
#endif

struct Sample {
    inside: bool,
    velocity: vec3f,
    speed: f32,
    // The time that the tangent takes to a face, to cross the element, and to pass its shortest side.
    times: vec3f,
}

fn sample(position: mat2x4f, sign: f32) -> Sample {
    work += 12 + values_cost;
#if CURVED
    let inside = locate(position[0].xyz);
    let site = values_patch(found.patch_index);
    let keys = found.fraction * vec3f(site.extent);
    let key = vec3i(keys);
    let rest = keys - vec3f(key);
    let gradients = found.gradients;
#else
    let site = values_patch(0u);
    let keys = clamp(position[0].xyz, vec3f(-1.0), vec3f(1.5)) * 1073741824.0;
    let excess = keys - floor(keys) + position[1].xyz * 1073741824.0;
    let key = vec3i(floor(keys)) + vec3i(floor(excess));
    let rest = excess - floor(excess);
    let inside = all(key >= vec3i(-u.slack)) && all(key <= site.extent + u.slack);
    let gradients = u.gradients;
#endif
    let element = values_element(site, values_find(site, key));
    let local = centred(element, key, rest);
    values_load(element);
    let flow = sign * values_vector(local[0]).value;
    let speed = length(flow);

    let size = vec3f(element.high - element.low) * site.fraction_per_key;
    let rates = flow * gradients;
    let ahead = 0.5 * size * (1.0 - select(local[0], -local[0], rates < vec3f(0.0)));
    let slowness = 1.0 / (abs(rates) + 1e-25);
    let steepness = column_lengths(gradients);
    let times = vec3f(
        least(max(ahead, vec3f(u.least_gap)) * slowness),
        max(least(size * slowness), 1e-6 / (speed + 1e-25)),
        clamp(least(size / steepness), 1e-9, LONGEST_SIDE) / max(speed, SLOWEST_SHARE * element.range.y),
    );
    return Sample(inside, u.from_velocity * flow, speed, times);
}
