// From a position in scene units to a patch and its fractions. Twin: src/model/locate.rs.
#import map
#import bvh seeds

// Matches `Seed` in src/model/locate.rs, which says what the fields mean.
struct Seed {
    start: vec3f,
    patch_index: u32,
    reach: vec3f,
}

struct Site {
    position: vec3f,
    fraction: vec3f,
    gradients: mat3x3f,
    patch_index: u32,
    known: bool,
}

// The last position that was inside.
var<private> found: Site;

// A position is found once the miss is no more than the rounding of the map.
const LOCATE_NOISE = 4.0 * EPSILON;
// The longest Newton step from the last site, as a share of the parameter box: the position is near.
const NEARBY_REACH = 0.1;
// A step that leaves more than this share of the best miss so far is a setback.
const LEAST_GAIN = 0.9;
// After this many setbacks, the position is taken to be outside the patch.
const MAX_SETBACKS = 4;

// Tries from the last site, and then from each seed whose hull holds the position.
fn locate(position: vec3f) -> bool {
    var start = saturate(found.fraction + (position - found.position) * found.gradients);
    var reach = vec3f(NEARBY_REACH);
    var patch_index = found.patch_index;
    var has_start = found.known;
    var index = 0u;
    let end = seeds_end();
    var inside = false;
    while !inside {
        while !has_start && index < end {
            work++;
            let node = seeds_nodes(index);
            let holds = all(position >= node.low) && all(position <= node.high);
            index = select(node.next, index + 1u, holds);
            if holds && item_count(node) > 0u {
                let seed = seeds_items(first_item(node));
                start = seed.start;
                reach = seed.reach;
                patch_index = seed.patch_index;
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
    while setbacks < MAX_SETBACKS {
        let mapped = map_fraction(site, fraction);
        let miss = position - mapped.value;
        let distance = length(miss);
        let gradients = inverse_rows(mapped.jacobian);
        fraction = saturate(fraction + clamp(miss * gradients, -reach, reach));
        if distance <= LOCATE_NOISE {
            found = Site(position, fraction, gradients, patch_index, true);
            break;
        }
        setbacks += i32(!(distance < LEAST_GAIN * best));
        best = min(best, distance);
    }
    return setbacks < MAX_SETBACKS;
}
