// Types and small functions that every pass uses.

const LEAF = 0x80000000u;
const INDEX = 0x1fffffffu;
const FAR = 1e18;
const EPSILON = 1.1920929e-7;

// One patch of a layer; `patch_record` in src/gpu/layer.rs writes it.
struct Patch {
    extent: vec3i,
    fraction_per_key: vec3f,
    blocks: vec3u,
    drop_bits: vec3u,
    factor: vec3u,
    shift: vec3u,
    first_word: u32,
    first_node: u32,
    first_element: u32,
}

struct Element {
    low: vec3i,
    high: vec3i,
    range: vec2f,
    coefficients: u32,
}

struct Mapped {
    value: vec3f,
    jacobian: mat3x3f,
}

// The jet of a quotient. A jet is a gradient, then a value.
fn divide(above: vec4f, below: vec4f) -> vec4f {
    let value = above.w / below.w;
    return vec4f((above.xyz - value * below.xyz) / below.w, value);
}

fn least(v: vec3f) -> f32 {
    return min(min(v.x, v.y), v.z);
}

fn greatest(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

// Finite even for zero, so that a slab test never multiplies zero by infinity.
fn safe_recip(x: f32) -> f32 {
    return 1.0 / select(1e-25, x, abs(x) > 1e-25);
}

fn safe_recips(v: vec3f) -> vec3f {
    return vec3f(safe_recip(v.x), safe_recip(v.y), safe_recip(v.z));
}

// The rows of the inverse, as columns.
fn inverse_rows(m: mat3x3f) -> mat3x3f {
    let rows = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    return rows * safe_recip(dot(rows[0], m[0]));
}

fn column_lengths(m: mat3x3f) -> vec3f {
    return vec3f(length(m[0]), length(m[1]), length(m[2]));
}

fn scale_columns(m: mat3x3f, factors: vec3f) -> mat3x3f {
    return mat3x3f(m[0] * factors.x, m[1] * factors.y, m[2] * factors.z);
}

// Where a line enters and leaves the slab between `low` and `high` on each axis.
fn slabs(origin: vec3f, inverse: vec3f, low: vec3f, high: vec3f) -> mat2x3f {
    let a = (low - origin) * inverse;
    let b = (high - origin) * inverse;
    return mat2x3f(min(a, b), max(a, b));
}

// The centred coordinates of the point `rest` keys past `key`, and their rate per key.
fn centred(element: Element, key: vec3i, rest: vec3f) -> mat2x3f {
    let rate = 2.0 / vec3f(element.high - element.low);
    return mat2x3f((vec3f(key - element.low) + rest) * rate - 1.0, rate);
}

struct BvhNode {
    low: vec3f,
    high: vec3f,
    next: u32,
    first_item: u32,
    item_count: u32,
}
