// A ray as a line or a parabola in the parameters of a patch, and the boxes of the elements on it.
// Twin: src/cpu/render/traversal/chord.rs.

// A ray up to `end`, in fractions of a patch's parameter box from the anchor. It is `origin + t * direction
// + t^2 * bend`, with `t` counted from the start of the gradients. Matches `Chord` in src/gpu/saved.rs.
struct Chord {
    origin: vec3f,
    patch_index: u32,
    direction: vec3f,
    end: f32,
    bend: vec3f,
    gradients: Gradients,
}

var<private> chord: Chord;

// The corners of an element, in the coordinates of a chord.
struct Corners {
    low: vec3f,
    high: vec3f,
}

fn corners_of(site: Patch, element: Element) -> Corners {
    let low = vec3f(element.low - u.anchor) * site.fraction_per_key;
    return Corners(low, vec3f(element.high - u.anchor) * site.fraction_per_key);
}

// Centred coordinates per fraction of the parameter box.
fn scale_of(corners: Corners) -> vec3f {
    return 2.0 / (corners.high - corners.low);
}

fn chord_at(t: f32) -> vec3f {
#if CURVED
    let since = t - chord.gradients.start;
    return chord.origin + since * (chord.direction + since * chord.bend);
#else
    return chord.origin + t * chord.direction;
#endif
}

// A point of the chord, with more than its rounding error.
struct Heading {
    point: vec3f,
    tangent: vec3f,
    rounding: vec3f,
}

fn heading_at(t: f32) -> Heading {
#if CURVED
    let tangent = chord.direction + 2.0 * (t - chord.gradients.start) * chord.bend;
    let size = abs(chord_at(t)) + abs(chord.origin);
#else
    let tangent = chord.direction;
    let size = abs(chord.origin);
#endif
    // Twice the CPU's, as a quotient may be off by 2.5 spacings here.
    return Heading(chord_at(t), tangent, (size + abs(t * tangent)) * (2.0 * ROUNDING * EPSILON) + LEAST_PUSH);
}

// The `t` at which `point + t * tangent + t^2 * bend` leaves a box. A face that `point` is beyond already
// does not count.
fn exit_of(corners: Corners, point: vec3f, tangent: vec3f, bend: vec3f) -> f32 {
    let backwards = tangent < vec3f(0.0);
    let ahead = select(corners.high - point, point - corners.low, backwards);
    let behind = select(point - corners.low, corners.high - point, backwards);
    let pull = 4.0 * select(bend, -bend, backwards);
    // If it turns round before the face ahead, it leaves by the one behind. Neither form cancels.
    let arrives = pull * ahead + tangent * tangent >= vec3f(0.0);
    let sum = abs(tangent) + sqrt(max(pull * select(-behind, ahead, arrives) + tangent * tangent, vec3f(0.0)));
    let exits = 2.0 * select(sum, ahead, arrives) / (select(-pull, sum, arrives) + TINY);
    return least(select(vec3f(FAR), exits, ahead > vec3f(0.0)));
}

// The chord's point at `t` in centred coordinates; rounding must not take it out of the element.
fn centred_at(corners: Corners, t: f32) -> vec3f {
    let scaled = (chord_at(t) - corners.low) * scale_of(corners);
    return clamp(scaled - 1.0, vec3f(-1.0), vec3f(1.0));
}

#if STRAIGHT
fn needs_entry() -> bool {
    return false;
}

// The one chord through a box, to which the ray is shortened.
fn first_chord() {
    let site = values_patch(0u);
    let low = vec3f(-u.anchor) * site.fraction_per_key;
    let high = vec3f(site.extent - u.anchor) * site.fraction_per_key;
    let origin = line.origin * u.gradients + u.offset;
    chord.direction = line.direction * u.gradients;
    chord.gradients.at_start = u.gradients;

    // Restart the ray where it meets the box, unless that is on both sides of its origin. It is put
    // exactly on the face, where f32 then has its finest steps.
    let inverse = safe_recips(chord.direction);
    var ends = slabs(origin, inverse, low, high);
    let ahead = greatest(ends[0]) > 0.0;
    let behind = least(ends[1]) < 0.0;
    line.moved = clamp(select(select(0.0, least(ends[1]), behind), greatest(ends[0]), ahead), -FURTHEST_RESTART, FURTHEST_RESTART);
    let backward = inverse < vec3f(0.0);
    chord.origin = origin + line.moved * chord.direction;
    chord.origin = select(chord.origin, select(high, low, backward), vec3(behind) & (ends[1] == vec3f(line.moved)));
    chord.origin = select(chord.origin, select(low, high, backward), vec3(ahead) & (ends[0] == vec3f(line.moved)));
    line.origin += line.moved * line.direction;
    ray.t -= line.moved;

    ends = slabs(chord.origin, inverse, low, high);
    let entry = greatest(ends[0]);
    if ray.t < entry {
        enter(entry, select(select(u.gradients[0], u.gradients[1], ends[0].y == entry), u.gradients[2], ends[0].z == entry));
    }
    chord.end = least(ends[1]);
    ray.far = min(ray.far - line.moved, chord.end);
}
#endif
