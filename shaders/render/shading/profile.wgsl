// The field along a segment: a polynomial in `s` per channel.
// Twins: src/cpu/render/shading/profile.rs and src/cpu/render/shading/polynomial.rs.

// Per channel the powers of `s`, and bounds on the size of their sum and of its first two derivatives.
var<private> terms: array<array<f32, TERMS>, values_channels>;
var<private> bounds: array<vec3f, values_channels>;

// What goes to the next two powers when `term` is multiplied by one coordinate of the segment.
fn carry(carried: vec2f, term: f32, half: f32, bend: f32) -> vec2f {
#if CURVED
    return vec2f(term * half + carried.y, term * bend);
#else
    return vec2f(term * half, 0.0);
#endif
}

// Makes this the profile of the loaded block along `middle + s * half + s^2 * bend`, by Horner's rule on
// polynomials. The arrays are as long as they will get; compilers fold the zeros.
fn restrict_block(middle: vec3f, half: vec3f, bend: vec3f) {
    work += values_cost;
#unroll channel values_channels if values_small
    var all = array<f32, TERMS>();
#unroll k values_nw if values_small
    var layer = array<f32, LAYER_TERMS>();
#unroll j values_nv if values_small
    var row = array<f32, ROW_TERMS>();
#unroll i values_nu
    var carried = vec2f(values_coefficient(values_row(channel, j, k) - i), 0.0);
#unroll n ROW_TERMS
    let old = row[n];
    row[n] = old * middle.x + carried.x;
    carried = carry(carried, old, half.x, bend.x);
#end
#end
    var carried = vec2f(0.0);
#unroll n LAYER_TERMS
    let old = layer[n];
    layer[n] = old * middle.y + (carried.x + select(0.0, row[min(n, ROW_TERMS - 1)], n < ROW_TERMS));
    carried = carry(carried, old, half.y, bend.y);
#end
#end
    var carried = vec2f(0.0);
#unroll n TERMS
    let old = all[n];
    all[n] = old * middle.z + (carried.x + select(0.0, layer[min(n, LAYER_TERMS - 1)], n < LAYER_TERMS));
    carried = carry(carried, old, half.z, bend.z);
#end
#end
    var sums = vec3f(0.0, TINY, TINY);
#unroll n TERMS
    sums += abs(all[n]) * vec3f(1.0, f32(n), f32(n * (n - 1)));
    terms[channel][n] = all[n];
#end
    bounds[channel] = sums;
#end
}

// The derivative of one channel at `s`, then its value.
fn channel_at(channel: i32, s: f32) -> vec2f {
    var jet = vec2f(0.0);
#unroll n TERMS
    jet = jet * s + vec2f(jet.y, terms[channel][TERMS - 1 - n]);
#end
    return jet;
}

// The scalar at `s`.
fn value_at(s: f32) -> f32 {
#if MAGNITUDE
    var value = 0.0;
#unroll channel values_components if values_small
    let component = channel_at(channel, s).y;
    value += component * component;
#end
    value = sqrt(value);
#else
    var value = channel_at(0, s).y;
#endif
#if PRINCIPAL
    let normal = vec2f(channel_at(1, s).y, channel_at(2, s).y);
    value += principal(Deviator(normal, vec3f(channel_at(3, s).y, channel_at(4, s).y, channel_at(5, s).y))).value;
#endif
#if values_rational
    value /= channel_at(values_components, s).y;
#endif
    return value;
}

// A bound on the derivative of the scalar by `s`, given one on its size.
fn slope_bound(size: f32) -> f32 {
#if MAGNITUDE
    var slope = 0.0;
#unroll channel values_components if values_small
    slope += bounds[channel].y * bounds[channel].y;
#end
    slope = sqrt(slope) + TINY;
#else
    var slope = bounds[0].y;
#endif
#if PRINCIPAL
    let slopes = Deviator(vec2f(bounds[1].y, bounds[2].y), vec3f(bounds[3].y, bounds[4].y, bounds[5].y));
    slope += PRINCIPAL_RATE * sqrt(deviator_dot(slopes, slopes));
#endif
#if values_rational
    let middle = terms[values_components][0];
    let weight = bounds[values_components];
    slope = (slope + size * weight.y) / max(2.0 * middle - weight.x, LEAST_WEIGHT * middle);
#endif
    return slope;
}

// The scalar as a quotient: for each part its value, its slope and a bound on its second derivative.
fn quotient(s: f32) -> mat2x3f {
    var above = vec3f(0.0);
    var below = vec3f(1.0, 0.0, 0.0);
#unroll channel values_channels if values_small
    let jet = channel_at(channel, s);
    let bound = bounds[channel];
#if MAGNITUDE
    let curve = vec3f(jet.y * jet.y, 2.0 * jet.y * jet.x, 2.0 * (bound.y * bound.y + bound.x * bound.z));
#else
    let curve = vec3f(jet.y, jet.x, bound.z);
#endif
    above += select(vec3f(0.0), curve, channel < values_components);
    below = select(curve, below, channel < values_components);
#end
    return mat2x3f(above, below);
}

// What `quotient` comes to where the scalar is `value`.
fn in_quotient(value: vec2f) -> vec2f {
    return select(value, value * abs(value), MAGNITUDE != 0);
}
