// Averages noise along the directions of a picture. Twin, with the method: src/cpu/lic.rs.
#import budget

// Matches `Uniforms` in src/gpu/lic.rs.
struct LicUniforms {
    margin: u32,
    samples: u32,
    step: f32,
}

// Interpolated at `place` pixels from `start`.
fn texel_at(start: vec2i, place: vec2f) -> vec4f {
    let corner = clamp(start + vec2i(floor(place)), vec2i(0), vec2i(textureDimensions(texels)) - 2);
    let shares = place - floor(place);
    let upper = mix(textureLoad(texels, corner, 0), textureLoad(texels, corner + vec2i(1, 0), 0), shares.x);
    let lower = mix(textureLoad(texels, corner + vec2i(0, 1), 0), textureLoad(texels, corner + 1, 0), shares.x);
    return mix(upper, lower, shares.y);
}

@compute @workgroup_size(TILE, TILE)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let u = given;
    if any(id.xy >= textureDimensions(shades)) {
        return;
    }
    let start = vec2i(id.xy + u.margin);
    let centre = textureLoad(texels, start, 0);
    var sum = centre.z;
    var squares = 1.0;
#unroll way 2
    let sign = f32(1 - 2 * way);
    var place = vec2f(0.0);
    var direction = sign * centre.xy;
    var before = direction;
    for (var sample = 1u; sample <= u.samples && centre.w == 0.0; sample++) {
        place += u.step * (1.5 * direction - 0.5 * before);
        let found = texel_at(start, place);
        if found.w >= 0.5 || sign * dot(found.xy, direction) <= LEAST_ALIGNMENT {
            break;
        }
        before = direction;
        direction = sign * normalize(found.xy);
        let share = f32(sample) / f32(u.samples + 1u);
        let weight = 1.0 - share * share;
        sum += weight * found.z;
        squares += weight * weight;
    }
#end
    if loops_were_whole() {
        textureStore(shades, id.xy, vec4f(sum * inverseSqrt(squares * min(squares, ALIKE_SAMPLES))));
    }
}
