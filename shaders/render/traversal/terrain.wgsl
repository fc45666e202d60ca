// The quick way to terrain: past the clear cells of a pyramid, to a root in an element.
// Twins, with the method: src/cpu/render/traversal/terrain.rs and src/cpu/render/shading/relief.rs.
#import layer heights

// The ray's normalised height at `t = 0`, and its rate.
var<private> altitude: vec2f;

// The one chord over the parameters. The ray is shortened to the box round the terrain.
fn first_chord() {
    restart_far_ray();
    let origin = line.origin * u.gradients + u.offset;
    let direction = line.direction * u.gradients;
    let ends = slabs(origin, safe_recips(direction), vec3f(0.0, 0.0, u.terrain_span.x), vec3f(1.0, 1.0, u.terrain_span.y));
    ray.t = max(ray.t, greatest(ends[0]));
    ray.far = min(ray.far, least(ends[1]));
    chord = Chord(vec3f(origin.xy, 0.5), 0u, vec3f(direction.xy, 0.0), FAR, vec3f(0.0), Gradients(u.gradients, mat3x3f(), 0.0));
    altitude = vec2f(origin.z, direction.z);
}

// Moves the ray to the terrain, to `end`, or to the end of the budget. Returns whether it met the terrain,
// whose normal the chord then has.
fn climb(end: f32) -> bool {
    let site = heights_patch(0u);
    var side = u.first_side;
    var is_met = false;
    var corners: Corners;
    var jet: vec4f;
    while ray.t < end && !is_met && has_budget() {
        side = pass_clear_cells(side, end);
        if ray.t >= end {
            break;
        }
        let element = heights_element(site, heights_find(site, key_ahead(site)));
        heights_load(element);
        corners = corners_of(site, element);
        let exit = element_exit(corners, safe_recips(chord.direction), end);
        let start = centred_at(corners, ray.t);
        let half = 0.5 * (centred_at(corners, exit) - start);
        let half_t = 0.5 * (exit - ray.t);
        let level = altitude.x + altitude.y * ray.t;
        let bend = bend_bound(abs(half.xy));
        // The segment has length 2.
        var s = 0.0;
        loop {
            work += 1 + heights_cost;
            jet = heights_channel(0, start + s * half);
            let clearance = level + altitude.y * half_t * s - jet.w;
            ray.side = select(ray.side, select(-1.0, 1.0, clearance > 0.0), ray.side == 0.0);
            let room = clearance * ray.side;
            is_met = room <= u.terrain_noise;
            let closing = (dot(jet.xy, half.xy) - altitude.y * half_t) * ray.side;
            s += select(max(safe_step(room, closing, bend), RESOLUTION * EPSILON), 0.0, is_met);
            if is_met || s > 2.0 || !has_budget() {
                break;
            }
        }
        ray.t = select(min(ray.t + s * half_t, exit), exit, s > 2.0);
    }
    chord.gradients.at_start[2] = u.gradients * vec3f(-jet.xy * scale_of(corners).xy, 1.0);
    return is_met;
}

// No second derivative of the loaded heights is greater, on a line that advances by `rates` in the element.
fn bend_bound(rates: vec2f) -> f32 {
    var bend = TINY;
    work += heights_cost;
#unroll j heights_nv if heights_small
#unroll i heights_nu
    let along = dot(vec2f(f32(i), f32(j)), rates);
    bend += abs(heights_coefficient(j * heights_nu + i)) * max(along * along - dot(vec2f(f32(i), f32(j)), rates * rates), 0.0);
#end
#end
    return bend;
}

// Moves the ray on to a cell of the finest level that it may meet the terrain in, from the level with
// `first_side`. Returns the side of the level that it ends at.
fn pass_clear_cells(first_side: u32, end: f32) -> u32 {
    // In shares of the pyramid's square, and in its steps of height.
    let origin = chord.origin.xy * u.pyramid_shares;
    let direction = chord.direction.xy * u.pyramid_shares;
    let inverse = safe_recips(chord.direction).xy / u.pyramid_shares;
    let level = (altitude.x + 1.0) * (0.5 * HEIGHT_STEPS);
    let rise = altitude.y * (0.5 * HEIGHT_STEPS);
    let per_rise = safe_recip(rise);
    let forwards = inverse > vec2f(0.0);
    let rounding = heading_at(max(abs(ray.t), abs(end))).rounding.xy;
    let pushed = origin + select(-rounding, rounding, forwards);
    var side = first_side;
    loop {
        work += 1;
        let cell = vec2u(clamp((pushed + direction * ray.t) * f32(side), vec2f(0.0), vec2f(f32(side - 1u))));
        let word = pyramid(cell.y * u.pyramid_stride + side + cell.x);
        let low = f32(word & 0xffffu);
        let high = f32(word >> 16u);
        let walls = cell + vec2u(forwards);
        let exits = (vec2f(walls) / f32(side) - origin) * inverse;
        // A ray can be past its exit only at the end of the square.
        let exit = select(end, min(min(exits.x, exits.y), end), ray.t < min(exits.x, exits.y));

        let at = level + rise * vec2f(ray.t, exit);
        let starts_over = high < at.x && ray.side >= 0.0;
        let starts_under = at.x < low && ray.side <= 0.0;
        let passes = (starts_over && high < at.y) || (starts_under && at.y < low);
        let is_clear = starts_over || starts_under;
        // An empty cell, beyond the domain, tells no side.
        ray.side = select(ray.side, select(-1.0, 1.0, starts_over), is_clear && low <= high);
        let touch = (select(low, high, starts_over) - level) * per_rise;
        ray.t = select(ray.t, select(clamp(touch, ray.t, exit), exit, passes), is_clear);

        // Only a wall of the coarser cell too is worth going up for.
        let climbs = passes && (select(walls.y, walls.x, exits.x <= exits.y) & 1u) == 0u && side > 1u;
        let descends = !passes && side < u.pyramid_side;
        side = select(select(side, side >> 1u, climbs), side << 1u, descends);
        if !descends && (!passes || ray.t >= end || !has_budget()) {
            break;
        }
    }
    return side;
}
