// Tubes: an instanced quad per capsule, whose pixels cast a ray at it. Twin: src/cpu/tubes.rs.
// Instance 0 covers the picture with the depth that is there already.

// Matches `Uniforms` in src/gpu/tubes.rs.
struct Uniforms {
    origin: mat3x3f,
    direction: mat3x3f,
    to_picture: mat3x3f,
    reach: vec3f,
    radius: f32,
    size: vec2f,
    divisor: vec2f,
    near: f32,
    depth_at_zero: f32,
    depth_rate: f32,
    // No tube is further than this from `t` = 0.
    t_range: f32,
    palette: array<vec4f, PALETTE_SIZE>,
}

// Matches `Capsule` in src/plan/tubes.rs: each end is a position, then its place in the palette.
struct Capsule {
    start: vec4f,
    end: vec4f,
}

// Beyond every position and depth, yet finite.
const HUGE = 1e30;
// The `t` of a ray that meets nothing.
const MISSED = HUGE;
// A corner behind the eye is taken this far in front of it, which throws it far off the picture.
const LEAST_DIVISOR = 1e-9;
// A quad is this many pixels wider on each side, since the rasteriser rounds its corners.
const QUAD_MARGIN = 0.1;
// A capsule that is a ball has its axis divided by this, whose square is still an f32.
const LEAST_AXIS = 1e-18;
// A ray whose squared speed across the axis is less than this runs along it, and meets only a ball.
const LEAST_ACROSS = 1e-12;
// `pow` is not defined for a base of zero.
const LEAST_FACING = 1e-9;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) a: vec4f,
    @location(1) @interpolate(flat) b: vec4f,
    @location(2) @interpolate(flat) instance: u32,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) instance: u32) -> Corner {
    let capsule = capsules(max(instance, 1u) - 1u);
    let ends = mat2x4f(capsule.start, capsule.end);
    var low = vec2f(HUGE);
    var high = vec2f(-HUGE);
    var in_front = false;
#unroll i 4
    let centre = u.to_picture * (ends[i / 2].xyz - u.origin[0]);
    in_front = in_front || centre.z + u.reach.z >= u.near;
    let w = max(u.divisor.x + u.divisor.y * (centre.z + f32(2 * (i % 2) - 1) * u.reach.z), LEAST_DIVISOR);
    low = min(low, (centre.xy - u.reach.xy) / w);
    high = max(high, (centre.xy + u.reach.xy) / w);
#end
    let upper = vec2((corner & 1u) != 0u, (corner & 2u) != 0u);
    let own = clamp(2.0 * select(low - QUAD_MARGIN, high + QUAD_MARGIN, upper) / u.size, vec2f(-1.0), vec2f(1.0)) * f32(in_front);
    let place = select(own, select(vec2f(-1.0), vec2f(1.0), upper), instance == 0u);
    return Corner(vec4f(place.x, -place.y, 0.0, 1.0), ends[0], ends[1], instance);
}

struct Pixel {
    @location(0) colour: vec4f,
    @location(1) depth: f32,
    @builtin(frag_depth) order: f32,
}

fn enter_ball(offset: vec3f, direction: vec3f) -> f32 {
    let speed = dot(direction, direction);
    let nearest = -dot(offset, direction) / speed;
    let gap = offset + nearest * direction;
    let inside = u.radius * u.radius - dot(gap, gap);
    return select(MISSED, nearest - sqrt(inside / speed), inside >= 0.0);
}

fn meet_capsule(offset: vec3f, direction: vec3f, span: vec3f) -> f32 {
    let span_length = length(span);
    let axis = span / max(span_length, LEAST_AXIS);
    let across = direction - dot(direction, axis) * axis;
    var along = -dot(direction, axis);
    if dot(across, across) > LEAST_ACROSS {
        let t = enter_ball(offset - dot(offset, axis) * axis, across);
        along = dot(offset + t * direction, axis);
        if t == MISSED || (along >= 0.0 && along <= span_length) {
            return t;
        }
    }
    return enter_ball(select(offset, offset - span, along > 0.0), direction);
}

fn order_of(t: f32) -> f32 {
    return saturate(0.5 + 0.5 * t / u.t_range);
}

@fragment
fn fragment(corner: Corner) -> Pixel {
    if corner.instance == 0u {
        let limit = textureLoad(behind_depth, min(vec2u(corner.position.xy), textureDimensions(behind_depth) - 1u), 0).x;
        return Pixel(vec4f(0.0), limit, order_of((min(limit, HUGE) - u.depth_at_zero) / u.depth_rate));
    }
    let place = vec3f(1.0, corner.position.xy - 0.5 * u.size);
    let offset = u.origin * place - corner.a.xyz;
    let direction = u.direction * place;
    let span = corner.b - corner.a;
    let t = meet_capsule(offset, direction, span.xyz);
    if t == MISSED || t < u.near {
        discard;
    }
    let point = offset + t * direction;
    let centre = span * saturate(dot(point, span.xyz) / max(dot(span.xyz, span.xyz), TINY));
    let facing = max(-dot(normalize(point - centre.xyz), normalize(direction)), LEAST_FACING);
    let colour = u.palette[u32(f32(PALETTE_SIZE - 1) * (corner.a.w + centre.w) + 0.5)].rgb;
    let lit = colour * mix(TUBE_AMBIENT, 1.0, facing) + TUBE_SPECULAR * pow(facing, TUBE_SHININESS);
    return Pixel(vec4f(min(lit, vec3f(1.0)), 1.0), u.depth_at_zero + t * u.depth_rate, order_of(t));
}
