// Slices and the boundary, with the edges of the elements on them; and the isolines of a surface.
// Twin: src/cpu/render/shading/surface.rs.

// Where a ray meets a surface.
struct Spot {
    t: f32,
    normal: vec3f,
    // In the centred coordinates of the element.
    point: vec3f,
    // Centred coordinates per fraction of the parameter box.
    scale: vec3f,
    // The gradients of those fractions in space.
    gradients: mat3x3f,
    // One along the axes whose fractions add up to one on a slanted face.
    slant: vec3f,
}

// Draws the surface itself, in the colours of the loaded block.
fn shade_face(spot: Spot, lit: bool) {
    composite(classify(scalar_at(spot.point).w).rgb * select(1.0, brightness(spot.normal), lit), 1.0 - u.face_opacity);
    pixel.surface = min(pixel.surface, spot.t);
}

// Draws the nearest edge of the element, over the share of the pixel that it covers.
fn shade_edges(spot: Spot) {
    let gradients = spot.gradients;
    let steps = pixel_steps(spot);
    // How far the spot moves from one pixel to the next, squared: in each fraction, and in space.
    var moves = vec3f(0.0);
    var slanted = 0.0;
    var total = 0.0;
#unroll i 2
    let step = steps[i];
    let change = step * gradients;
    moves += change * change;
    slanted += dot(spot.slant, change) * dot(spot.slant, change);
    total += dot(step, step);
#end
    let steepness = vec3f(dot(gradients[0], gradients[0]), dot(gradients[1], gradients[1]), dot(gradients[2], gradients[2]));
    let pixels = (1.0 - abs(spot.point)) / (sqrt(moves) * spot.scale);
    // A face that the surface lies in is no edge.
    let distances = select(vec3f(FAR), pixels, steepness * total * PARALLEL < moves);
    var nearest = least(distances);
#if values_has_slants
    let across = gradients * spot.slant;
    let depth = 1.0 - 0.5 * dot(spot.slant, spot.point + 1.0);
    nearest = min(nearest, select(FAR, depth / sqrt(slanted), dot(across, across) * total * PARALLEL < slanted));
#endif
    composite(u.edge_colour, 1.0 - cover(nearest, u.edge_width) * u.face_opacity);
}

// Draws each isoline of the loaded block in the same way.
fn shade_isolines(spot: Spot) {
    let jet = scalar_at(spot.point);
    let per_change = 1.0 / (length((spot.gradients * (jet.xyz * spot.scale)) * pixel_steps(spot)) + TINY);
    // A plateau at an isovalue has no line.
    let count = select(0u, u.isosurface_count, greatest(abs(jet.xyz)) > u.noise);
    for (var i = 0u; i < count; i++) {
        let pixels = abs(jet.w - given.levels[i].x) * per_change;
        composite(u.edge_colour, 1.0 - cover(pixels, ISOLINE_WIDTH) * given.looks[i].a * u.face_opacity);
    }
    work += i32(count);
}

// How far the spot moves in space from one pixel to the next: to the right, and down.
fn pixel_steps(spot: Spot) -> mat2x3f {
    let per_height = safe_recip(dot(spot.normal, line.direction));
    var steps: mat2x3f;
#unroll i 2
    let sideways = u.origin[i + 1] + (spot.t + line.moved) * u.direction[i + 1];
    steps[i] = sideways - line.direction * (dot(spot.normal, sideways) * per_height);
#end
    return steps;
}

// The share of a pixel that a line of `width` covers, whose middle is so many `pixels` away.
fn cover(pixels: f32, width: f32) -> f32 {
    return clamp(0.5 * width + 0.5 - pixels, 0.0, min(width, 1.0));
}
