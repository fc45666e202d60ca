// Where a ray next enters a patch. Twin: src/cpu/render/traversal/entry.rs.
#import bvh facets

// Matches `Facet` in src/model/facets.rs, which says what the fields mean.
struct Facet {
    low: vec3f,
    patch_index: u32,
    high: vec3f,
    element: u32,
    centre: vec3f,
    axis: u32,
    normal: vec3f,
    thickness: f32,
    first_dual: vec3f,
    orientation: f32,
    second_dual: vec3f,
    tilt: f32,
    reach: vec2f,
}

// A shift beyond this many half widths has been clamped to OUTER, however that product rounds.
const NEARLY_OUTER = OUTER - 0.1;

// Puts the cursor on the next entry, if there is one.
fn enter_patch() {
    let last_t = cursor.entry_t;
    let last_facet = cursor.entry_facet;
    let touching = cursor.t + GAP * u.tolerance;
    let inverse = safe_recips(line.direction);
    let end = facets_end();
    // Mostly the next patch touches the last, so a short search comes first.
    var short = cursor.t > -FAR;
    cursor.entry_t = select(ray.far, min(touching, ray.far), short);
    var normal = ray.normal;
    var index = 0u;
    var starts = vec2f(0.0);
    var tries = 0;
    var number = 0u;
    loop {
        // A loop per stage: a software driver would run a branch for the leaves at every node.
        while tries == 0 && index < end {
            var is_leaf = false;
            while !is_leaf && index < end {
                work++;
                let node = facets_nodes(index);
                let ends = slabs(line.origin, inverse, node.low, node.high);
                let near = max(greatest(ends[0]), last_t) <= min(least(ends[1]), cursor.entry_t);
                index = select(node.next, index + 1u, near);
                number = first_item(node);
                // Newton's method would only find the last entry again.
                is_leaf = near && item_count(node) > 0u && (number != last_facet || last_t == -FAR);
            }
            work += 2;
            // The facet lies in a box along its own axes.
            let facet = facets_items(number);
            let axes = mat3x3f(facet.first_dual, facet.second_dual, facet.normal);
            let reach = vec3f(facet.reach, facet.thickness);
            let rates = line.direction * axes;
            let within = slabs((line.origin - facet.centre) * axes, safe_recips(rates), -reach, reach);
            starts = vec2f(greatest(within[0]), least(within[1]));
            let tilt = facet.tilt * line.speed;
            // A grazing ray may have two roots, and Newton's method finds the one on the side it starts from.
            let grazing = rates.z > -tilt;
            let meets = is_leaf && max(starts.x, last_t) <= min(starts.y, cursor.entry_t) && rates.z < tilt;
            tries = select(0, 1 + i32(grazing), meets);
            starts = select(vec2f(0.5 * (starts.x + starts.y)), starts, grazing);
        }
        if tries == 0 {
            if !short || cursor.inside != 0u {
                break;
            }
            short = false;
            index = 0u;
            cursor.entry_t = ray.far;
            continue;
        }
        let facet = facets_items(number);
        let site = maps_patch(facet.patch_index);
        let element = maps_element(site, facet.element);
        let corners = corners_of(site, element);
        maps_load(element);
        let hit = newton(facet, select(starts.y, starts.x, tries == 2));
        tries = select(tries - 1, 0, hit.enters);
        if hit.enters && hit.t < cursor.entry_t && (last_t < hit.t || (last_t == hit.t && last_facet < number)) {
            let size = corners.high - corners.low;
            let gradients = inverse_rows(scale_columns(hit.jacobian, scale_of(corners)));
            cursor = Cursor(gradients, saturate(corners.low + size * 0.5 * (hit.point + 1.0)), hit.t, FIRST_STEP, hit.t, number, 1u, cursor.detours);
            normal = gradients * vec3f(vec3u(facet.axis) == vec3u(0u, 1u, 2u));
            chord.patch_index = facet.patch_index;
        }
    }
    if cursor.inside != 0u && ray.t < cursor.t {
        ray.t = cursor.t;
        if touching < cursor.t {
            enter(cursor.t, normal);
        }
    }
}

// A point of a facet: its `t`, its centred coordinates in the element, and the Jacobian by them.
struct Hit {
    enters: bool,
    t: f32,
    point: vec3f,
    jacobian: mat3x3f,
}

// Newton's method on the loaded element, from the point of the facet nearest to the ray at `start`.
fn newton(facet: Facet, start: f32) -> Hit {
    let numbers = vec3u(0u, 1u, 2u);
    let axes = mat2x3f(vec3f(vec3u((facet.axis + 1u) % 3u) == numbers), vec3f(vec3u((facet.axis + 2u) % 3u) == numbers));
    let middle = 0.5 * (facet.low + facet.high);
    let half = 0.5 * (facet.high - facet.low) * axes;
    let offset = line.origin - facet.centre + start * line.direction;
    var shift = clamp(vec2f(dot(facet.first_dual, offset), dot(facet.second_dual, offset)), -INNER * half, INNER * half);
    var hit: Hit;
    // The count is hidden from the compiler, which might otherwise write the loop out.
    for (var left = NEWTON_TURNS - 2 + i32(budget.two); left > 0; left--) {
        work += 1 + maps_cost;
        let point = middle + axes * shift;
        let mapped = maps_vector(point);
        let tangents = mapped.jacobian * axes;
        let t = dot(mapped.value - line.origin, line.direction) / (line.speed * line.speed);
        let miss = line.origin + t * line.direction - mapped.value;
        let facing = dot(cross(tangents[0], tangents[1]), line.direction);
        if length(miss) <= NOISE {
            let outside = (abs(shift) - half) * vec2f(length(tangents[0]), length(tangents[1]));
            hit = Hit(facing * facet.orientation < 0.0 && all(outside <= vec2f(OVERLAP * NOISE)), t, point, mapped.jacobian);
            break;
        }
        let step = vec2f(dot(cross(miss, tangents[1]), line.direction), dot(cross(tangents[0], miss), line.direction));
        let next = clamp(shift + step * safe_recip(facing), -OUTER * half, OUTER * half);
        if any((next == shift) & (abs(next) > NEARLY_OUTER * half)) {
            break;
        }
        shift = next;
    }
    return hit;
}
