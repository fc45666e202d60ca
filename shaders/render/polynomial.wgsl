// The loaded block of the field at a point, and along a crossing. Twin: src/cpu/render/polynomial.rs.
#if PRINCIPAL
#import render/tensor
#endif

// Per channel the powers of `s`, and bounds on the size of their sum and of its first two derivatives.
var<private> terms: array<array<f32, TERMS>, values_channels>;
var<private> bounds: array<vec3f, values_channels>;

// The gradient up to a positive factor, then the scalar.
fn scalar_at(point: vec3f) -> vec4f {
    work += values_cost;
#if MAGNITUDE
    var sum = vec4f(0.0);
#unroll channel values_components if values_small
    let component = values_channel(channel, point);
    sum += component * component.w;
#end
    let size = sqrt(sum.w);
    return divide(vec4f(sum.xyz / (size + 1e-30), size), values_weight(point));
#else
    var jet = values_channel(0, point);
#if PRINCIPAL
    let normal = mat2x4f(values_channel(1, point), values_channel(2, point));
    let shear = mat3x4f(values_channel(3, point), values_channel(4, point), values_channel(5, point));
    let excess = principal(Deviator(transpose(normal)[3], transpose(shear)[3]));
    jet += vec4f((normal * excess.slopes.normal + shear * excess.slopes.shear).xyz, excess.value);
#endif
    return divide(jet, values_weight(point));
#endif
}

// Horner's rule on polynomials. The arrays are as long as they will get; compilers fold the zeros.
fn restrict_block() {
    work += values_cost;
    let middle = crossing.middle;
    let half = crossing.half;
#unroll channel values_channels if values_small
    var all = array<f32, TERMS>();
#unroll k values_nw if values_small
    var layer = array<f32, LAYER_TERMS>();
#unroll j values_nv if values_small
    var row = array<f32, values_nu>();
#unroll i values_nu
    var carried = values_coefficient(values_row(channel, j, k) - i);
#unroll n values_nu
    let old = row[n];
    row[n] = old * middle.x + carried;
    carried = old * half.x;
#end
#end
    var carried = 0.0;
#unroll n LAYER_TERMS
    let old = layer[n];
    layer[n] = old * middle.y + (carried + select(0.0, row[min(n, values_nu - 1)], n < values_nu));
    carried = old * half.y;
#end
#end
    var carried = 0.0;
#unroll n TERMS
    let old = all[n];
    all[n] = old * middle.z + (carried + select(0.0, layer[min(n, LAYER_TERMS - 1)], n < LAYER_TERMS));
    carried = old * half.z;
#end
#end
    var sums = vec3f(0.0, 1e-30, 1e-30);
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

fn slope_bound(size: f32) -> f32 {
#if MAGNITUDE
    var slope = 0.0;
#unroll channel values_components if values_small
    slope += bounds[channel].y * bounds[channel].y;
#end
    slope = sqrt(slope) + 1e-30;
#else
    var slope = bounds[0].y;
#endif
#if PRINCIPAL
    let slopes = Deviator(vec2f(bounds[1].y, bounds[2].y), vec3f(bounds[3].y, bounds[4].y, bounds[5].y));
    slope += 2.0 / 3.0 * sqrt(deviator_dot(slopes, slopes));
#endif
#if values_rational
    let middle = terms[values_components][0];
    let weight = bounds[values_components];
    slope = (slope + size * weight.y) / max(2.0 * middle - weight.x, 0.1 * middle);
#endif
    return slope;
}
