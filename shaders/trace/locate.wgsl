// From a position in scene units to a patch and its fractions. Twin: src/model/locate.rs.
#import map
#import bvh seeds

struct Site {
    position: vec3f,
    fraction: vec3f,
    gradients: mat3x3f,
    patch_index: u32,
    known: bool,
}

// The last position that was inside.
var<private> found: Site;

const LOCATE_NOISE = 4.0 * EPSILON;

// Tries from the last site, and then from each seed whose hull holds the position.
fn locate(position: vec3f) -> bool {
    var start = saturate(found.fraction + (position - found.position) * found.gradients);
    var reach = vec3f(0.1);
    var patch_index = found.patch_index;
    var has_start = found.known;
    var index = 0u;
    let end = seeds_end();
    var inside = false;
    while !inside {
        while !has_start && index < end {
            work++;
            let node = seeds_node(index);
            let holds = all(position >= node.low) && all(position <= node.high);
            index = select(node.next, index + 1u, holds);
            if holds && node.item_count > 0u {
                let first = seeds_items(2u * node.first_item);
                start = bitcast<vec3f>(first.xyz);
                reach = bitcast<vec3f>(seeds_items(2u * node.first_item + 1u).xyz);
                patch_index = first.w;
                has_start = true;
            }
        }
        if !has_start {
            break;
        }
        inside = newton(position, patch_index, start, reach);
        has_start = false;
    }
    return inside;
}

fn newton(position: vec3f, patch_index: u32, start: vec3f, reach: vec3f) -> bool {
    let site = maps_patch(patch_index);
    var fraction = start;
    var best = FAR;
    var setbacks = 0;
    while setbacks < 4 {
        let mapped = map_fraction(site, fraction);
        let miss = position - mapped.value;
        let distance = length(miss);
        let gradients = inverse_rows(mapped.jacobian);
        fraction = saturate(fraction + clamp(miss * gradients, -reach, reach));
        if distance <= LOCATE_NOISE {
            found = Site(position, fraction, gradients, patch_index, true);
            break;
        }
        setbacks += i32(!(distance < 0.9 * best));
        best = min(best, distance);
    }
    return setbacks < 4;
}
