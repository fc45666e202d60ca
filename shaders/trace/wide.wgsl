// Position and time, in more precision than the spline is evaluated in.
#if WIDE_F64
enable wgpu_f64;

alias Wide = vec4<f64>;

fn wide_join(high: vec4f, low: vec4f) -> Wide {
    return Wide(high) + Wide(low);
}

fn wide_add(sum: Wide, term: vec4f) -> Wide {
    return sum + Wide(term);
}

fn wide_split(sum: Wide) -> mat2x4f {
    let high = opaque(vec4f(sum));
    return mat2x4f(high, vec4f(sum - Wide(high)));
}
#else
alias Wide = mat2x4f;

fn wide_join(high: vec4f, low: vec4f) -> Wide {
    return Wide(high, low * f32(COMPENSATED));
}

fn wide_add(sum: Wide, term: vec4f) -> Wide {
#if COMPENSATED
    // Knuth's two-sum of the high part and all that is small.
    let small = opaque(term + sum[1]);
    let high = opaque(sum[0] + small);
    let taken = opaque(high - sum[0]);
    return Wide(high, opaque(sum[0] - opaque(high - taken)) + opaque(small - taken));
#else
    return Wide(opaque(sum[0] + term), vec4f(0.0));
#endif
}

fn wide_split(sum: Wide) -> mat2x4f {
    return sum;
}
#endif

// Optimisers take floats for real numbers, and would find the rounding error to be zero.
fn opaque(x: vec4f) -> vec4f {
    return bitcast<vec4f>(bitcast<vec4u>(x) ^ vec4u(u.zero));
}
