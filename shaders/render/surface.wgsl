// Slices and the boundary, with the edges of the elements on them. Twin: src/cpu/render/surface.rs.

fn draw_surface(site: Patch, normal: vec3f, filled: bool, lit: bool) {
    let here = visit(site);
    let point = local(here, ray.t);
    composite(u.edge_colour, 1.0 - edge_cover(here, point, normal));
    if filled {
        values_load(here.element);
        composite(classify(scalar_at(point).w).rgb * select(1.0, shade(normal), lit), 0.0);
        ray.surface = min(ray.surface, ray.t);
    }
}

fn edge_cover(here: Visit, point: vec3f, normal: vec3f) -> f32 {
    let gradients = gradients_at(ray.t);
    let per_height = safe_recip(dot(normal, line.direction));
    var moves = vec3f(0.0);
    var total = 0.0;
#unroll i 2
    let sideways = u.origin[i + 1] + (ray.t + line.moved) * u.direction[i + 1];
    let step = sideways - line.direction * (dot(normal, sideways) * per_height);
    let change = step * gradients;
    moves += change * change;
    total += dot(step, step);
#end
    let steepness = vec3f(dot(gradients[0], gradients[0]), dot(gradients[1], gradients[1]), dot(gradients[2], gradients[2]));
    let pixels = (1.0 - abs(point)) * 0.5 * (here.high - here.low) / sqrt(moves);
    let distances = select(vec3f(1e9), pixels, steepness * total * 1e-7 < moves);
    return clamp(0.5 * u.edge_width + 0.5 - least(distances), 0.0, min(u.edge_width, 1.0));
}
