// Finding the element that a ray is in. Twin: src/cpu/render/traversal/finder.rs.

// A key is clamped this far outside the parameter box: enough to cover the rounding of the limits
// to f32, which is up to 64 keys each time, and little enough to fit an i32.
const KEY_MARGIN = 256.0;

struct Visit {
    element: Element,
    corners: Corners,
}

// The key at which the chord goes on from `ray.t`.
fn key_ahead(site: Patch) -> vec3i {
    // The point is pushed ahead by more than its rounding error, so a ray on a face is found beyond it.
    let heading = heading_at(ray.t);
    let point = heading.point + select(heading.rounding, -heading.rounding, heading.tangent < vec3f(0.0));
    let anchor = vec3f(u.anchor);
    let keys = clamp(floor(point * vec3f(site.extent)), -anchor - KEY_MARGIN, vec3f(site.extent) - anchor + KEY_MARGIN);
    work += FIND_COST;
    return vec3i(keys) + u.anchor;
}

// The element of the field there.
fn visit(site: Patch) -> Visit {
    let element = values_element(site, values_find(site, key_ahead(site)));
    return Visit(element, corners_of(site, element));
}

// Whether an element with values in `range` may show volume or hold an isosurface.
fn is_wanted(range: vec2f) -> bool {
    let overlaps = (u.visible_starts < vec4f(range.y)) & (vec4f(range.x) < u.visible_ends);
    let has_volume = VOLUME != 0 && (u.skipping == 0u || any(overlaps));
    return has_volume || (ISOSURFACES != 0 && (range.x < pixel.bracket.x || pixel.bracket.y < range.y));
}
