// The spans of a ray that a trim mesh keeps. Twin: src/cpu/render/trim.rs.
#import bvh trim

fn next_span() {
    let origin = u.trim_offset + u.trim_scale * line.origin;
    let direction = u.trim_scale * line.direction;
    let inverse = safe_recips(direction);
    let right = cross(line.direction, select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(direction.y) < abs(direction.x)));
    let up = cross(line.direction, right);

    var inside = false;
    var nearest = FAR;
    var normal = ray.normal;
    // Each turn either finds the next leaf or takes its next triangle, so that lanes stay in step.
    var index = 0u;
    var items = vec2u(0u);
    let end = trim_end();
    loop {
        while items.x == items.y && index < end {
            work++;
            let node = trim_node(index);
            let ends = slabs(origin, inverse, node.low, node.high);
            let meets = max(greatest(ends[0]), ray.t) <= least(ends[1]);
            items = select(vec2u(0u), node.first_item + vec2u(0u, node.item_count), meets);
            index = select(node.next, index + 1u, meets);
        }
        if items.x == items.y {
            break;
        }
        work += 2;
        let a = bitcast<vec3f>(trim_items(3u * items.x).xyz) - origin;
        let b = bitcast<vec3f>(trim_items(3u * items.x + 1u).xyz) - origin;
        let c = bitcast<vec3f>(trim_items(3u * items.x + 2u).xyz) - origin;
        items.x++;
        let corners = mat3x3f(a, b, c);
        let x = right * corners + 1.3e-12;
        let y = up * corners + 0.7e-12;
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
    ray.span_end = nearest;
    if inside == (u.trim_outside != 0u) {
        enter(nearest, normal);
    }
}
