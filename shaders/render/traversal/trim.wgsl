// The intervals of a ray that a trim mesh keeps. Twin: src/cpu/render/traversal/trim.rs.

// Matches `Triangle` in src/gpu/records.rs.
struct Triangle {
    a: vec3f,
    b: vec3f,
    c: vec3f,
}

// Sets the end of the kept interval that the ray is in, or moves it to the start of the next one.
fn next_kept() {
    let origin = u.trim_offset + u.trim_scale * line.origin;
    let direction = u.trim_scale * line.direction;
    let inverse = safe_recips(direction);
    let right = cross(line.direction, select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(direction.y) < abs(direction.x)));
    let up = cross(line.direction, right);

    // The number of crossings ahead tells the side; the nearest of them ends the interval.
    var inside = false;
    var nearest = FAR;
    var normal = ray.normal;
    // Each turn either finds the next leaf or takes its next triangle, so that lanes stay in step.
    var descent = Descent(1u, 0u, 0u);
    var items = vec2u(0u);
    loop {
        while items.x == items.y && descent.node != 0u {
            work++;
            let node = trim_nodes(descent.node);
            let ends = slabs(origin, inverse, node.low, node.high);
            let meets = max(greatest(ends[0]), ray.t) <= least(ends[1]);
            items = select(vec2u(0u), first_item(node) + vec2u(0u, item_count(node)), meets);
            descent = descend(descent, node, meets);
        }
        if items.x == items.y {
            break;
        }
        work += 2;
        let triangle = trim_items(items.x);
        let a = triangle.a - origin;
        let b = triangle.b - origin;
        let c = triangle.c - origin;
        items.x++;
        let corners = mat3x3f(a, b, c);
        let x = right * corners + NUDGE.x;
        let y = up * corners + NUDGE.y;
        // The edges ab, bc and ac. Comparing the products leaves nothing for a compiler to fuse.
        let gains = x.xyx * y.yzz;
        let losses = y.xyx * x.yzz;
        let negative = gains < losses;
        let sides = gains - losses;
        let weights = vec3f(sides.y, -sides.z, sides.x);
        let t = dot(direction * corners, weights) / (dot(direction, direction) * dot(weights, vec3f(1.0)));
        if negative.x == negative.y && negative.x != negative.z && ray.t < t {
            inside = !inside;
            normal = select(normal, cross(b - a, c - a), t < nearest);
            nearest = min(nearest, t);
        }
    }
    ray.kept_end = nearest;
    if inside == (u.trim_outside != 0u) {
        enter(nearest, normal);
    }
}
