// The ray walk: a ray goes from element to element, and looks each one up.
// Twin: src/cpu/render/traversal/walk.rs.
//
// Two sequences of intervals lie along a ray: those that clip planes and the trim mesh keep, and
// chords on which it is a line or a parabola in the parameters of one patch. It is drawn on the runs
// where they overlap, as segments that each lie inside one element.
#import render/traversal/ray
#import render/traversal/chord
#import render/traversal/finder
#if CURVED
#import render/traversal/curved
#endif
#if TERRAIN
#import render/traversal/terrain
#endif

// What a run takes from the budget for starting its loops, however few turns they make.
const RUN_COST = 8;

#if SURFACE
// A surface is all boundary, so the ray only goes from one entry to the next.
fn cast_ray() {
    chord.end = FAR;
    while is_alive() && has_budget() {
        work += RUN_COST;
        let end = kept_chord_end();
#if TERRAIN
        if climb(end) {
            draw_surface(values_patch(0u), chord.gradients.at_start[2], true, true);
            go_past(PAST_SURFACE);
        }
        // It may cross the terrain where that is trimmed away.
        ray.side = select(0.0, ray.side, ray.t < end);
#else
        let entry = find_entry(ray.t, NO_RANK);
        let is_met = ray.t < end && entry.rank != NO_RANK && entry.t <= end;
        ray.t = select(max(ray.t, end), entry.t, is_met);
        if is_met {
            chord = Chord(entry.fraction, parts_items(entry.part).patch_index, vec3f(0.0), FAR, vec3f(0.0), Gradients(entry.gradients, mat3x3f(), entry.t));
            draw_surface(values_patch(chord.patch_index), entry.gradients[2], true, true);
            go_past(PAST_SURFACE);
        }
#endif
    }
}
#else
// Follows the ray to its end, or to that of the budget.
// A software driver runs both sides of a branch, but not more turns of a loop than it needs. So the
// search for a patch has a loop of its own, round that of the chords.
fn cast_ray() {
    while is_alive() && has_budget() {
#if CURVED
        if needs_entry() && is_alive() {
            enter_shape();
        }
        let shape = maps_patch(chord.patch_index);
#endif
        let site = values_patch(chord.patch_index);
        loop {
            work += RUN_COST;
#if CURVED
            if chord.end <= ray.t && cursor.stage != LOST && is_alive() {
                advance(shape);
            }
#endif
            let end = kept_chord_end();
            if ray.t < end {
                draw_run(site, next_run(end));
            }
            if !is_alive() || !has_budget() || needs_entry() {
                break;
            }
        }
    }
}
#endif

// Draws the boundary that the run may start on, its segments, and the slice that it may end on.
fn draw_run(site: Patch, run: Run) {
#if SURFACES
    if ray.entering != 0u && (u.filled_boundary != 0u || u.slice_count == 0u) {
        draw_surface(site, ray.normal, u.filled_boundary != 0u, true);
    }
    ray.entering = 0u;
#endif
#if WALKS
    walk(site, run.end);
#else
    ray.t = run.end;
#endif
#if SURFACES
    if run.sliced && ray.t >= run.end && is_translucent() {
        draw_surface(site, run.normal, true, LIGHTING != 0);
        go_past(PAST_SLICE);
    }
#endif
}

#if SURFACES
fn draw_surface(site: Patch, normal: vec3f, filled: bool, lit: bool) {
    let here = visit(site);
    let point = centred_at(here.corners, ray.t);
    let spot = Spot(ray.t, normal, point, scale_of(here.corners), gradients_at(chord.gradients, ray.t), site.slant);
    shade_edges(spot);
    if filled {
        values_load(here.element);
#if ISOLINES
        shade_isolines(spot);
#endif
        shade_face(spot, lit);
    }
}
#endif

// Where the ray leaves its element, or else `end`. `inverse` is one over the direction of a straight chord.
fn element_exit(corners: Corners, inverse: vec3f, end: f32) -> f32 {
#if CURVED
    let heading = heading_at(ray.t);
    let wider = Corners(corners.low - 2.0 * heading.rounding, corners.high + 2.0 * heading.rounding);
    let exit = ray.t + max(exit_of(wider, heading.point, heading.tangent, chord.bend), NOISE);
    return select(end, exit, exit < end - SLIVER * NOISE);
#else
    let exit = least((select(corners.high, corners.low, inverse < vec3f(0.0)) - chord.origin) * inverse);
    // A ray can be past its exit only at the end of the parameter box.
    return select(end, min(exit, end), ray.t < exit);
#endif
}

// Shades the segments from `ray.t` to `end`.
fn walk(site: Patch, end: f32) {
    let inverse = safe_recips(chord.direction);
    while ray.t < end && is_translucent() && has_budget() {
        // Clear elements have a loop of their own: where lanes run in step, the costly part below
        // then runs only for lanes that need it.
        var here: Visit;
        var exit: f32;
        var shows: bool;
        loop {
            here = visit(site);
            exit = element_exit(here.corners, inverse, end);
            shows = is_wanted(here.element.range);
            if shows || exit >= end || !has_budget() {
                break;
            }
            ray.t = exit;
        }
        if !shows {
            ray.t = exit;
            break;
        }
        let first = centred_at(here.corners, ray.t);
        let half = 0.5 * (centred_at(here.corners, exit) - first);
        let half_t = 0.5 * (exit - ray.t);
#if CURVED
        let bend = chord.bend * scale_of(here.corners) * (half_t * half_t);
#else
        let bend = vec3f(0.0);
#endif
        let segment = Segment(first + half - bend, half, bend, ray.t + half_t, half_t, here.element.range, scale_of(here.corners), chord.gradients);
        values_load(here.element);
        let reached = shade(segment);
        ray.t = select(exit, max(segment.middle_t + reached * half_t, ray.t), reached < 1.0);
    }
}
