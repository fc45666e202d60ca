// From a position in scene units to a patch and its fractions. Twin: src/model/locate.rs and newton.rs.
// Its names may have a prefix, for a second geometry.
#import map $
#import parts
#import trace/site

// The last position that was inside.
var<private> $found: Site;

// Tries from the last site, and then from each part whose box holds the position.
fn $locate(position: vec3f) -> bool {
    var start = $found.fraction + (position - $found.position) * $found.gradients;
    var reach = vec3f(NEARBY_REACH);
    var patch_index = $found.patch_index;
    var element = ANY_ELEMENT;
    var has_start = $found.known;
    var descent = Descent(1u, 0u, 0u);
    // The guess of a singular part stands if Newton's method finds nothing.
    var fallback: Site;
    var inside = false;
    let step = select(0.0, 2.0 * (distance(position, $found.position) + EDGE_SLACK), $found.known);
    let radius = f32(SURFACE) * clamp(step, HEIGHTS.x, HEIGHTS.y);
    while !inside {
        while !has_start && descent.node != 0u {
            work++;
            let node = $parts_nodes(descent.node);
            let holds = all(position >= node.low - radius) && all(position <= node.high + radius);
            descent = descend(descent, node, holds);
            if holds && item_count(node) > 0u {
                let part = $parts_items(first_item(node));
                start = guess(part, position);
                reach = part.high - part.low + vec3f(0.0, 0.0, f32(SURFACE));
                patch_index = part.patch_index;
                element = part.element;
                let place = abs((position - part.centre) * axes_of(part)) - radius * column_lengths(axes_of(part));
                has_start = greatest(place) <= 1.0 && beyond_cut(part, position) <= radius;
                if has_start && is_singular(part) && greatest(abs((position - part.centre) * axes_of(part))) <= 1.0 {
                    fallback = Site(position, saturate(start), scale_columns(axes_of(part), gains_of(part)), patch_index, true, vec3f(0.0));
                }
            }
        }
        if !has_start {
            break;
        }
        inside = $newton(position, patch_index, element, saturate(start), reach);
        has_start = false;
    }
    if !inside && fallback.known {
        $found = fallback;
    }
    return inside || fallback.known;
}

// It stays in `element`, whose neighbour may be singular.
fn $newton(position: vec3f, patch_index: u32, element: u32, start: vec3f, reach: vec3f) -> bool {
    let site = $maps_patch(patch_index);
    var fraction = start;
    var best = FAR;
    var setbacks = 0;
    while setbacks < MAX_SETBACKS {
        let corners = $load_map(site, select(element, $element_at(site, fraction), element == ANY_ELEMENT));
        fraction = clamp(fraction, corners[0], corners[1]);
        let mapped = $map_at(corners, fraction);
        let gradients = inverse_rows(mapped.jacobian);
#if SURFACE
        let height = across_surface(position - mapped.value, gradients);
#else
        let height = vec3f(0.0);
#endif
        let miss = position - mapped.value - height;
        let distance = length(miss);
        fraction = saturate(fraction + clamp(miss * gradients, -reach, reach));
#if SURFACE
        fraction.z = 0.5;
#endif
        if distance <= LOCATE_NOISE || (distance <= f32(SURFACE) * EDGE_SLACK && distance >= LEAST_GAIN * best) {
#if $maps_has_slants
            if dot(site.slant, fraction) - 1.0 > LOCATE_NOISE * (length(gradients * site.slant) + 1.0) {
                setbacks = MAX_SETBACKS;
                break;
            }
            fraction = confine(site.slant, fraction);
#endif
            $found = Site(position, fraction, gradients, patch_index, true, height);
            break;
        }
        setbacks += i32(!(distance < LEAST_GAIN * best));
        best = min(best, distance);
    }
    return setbacks < MAX_SETBACKS;
}
