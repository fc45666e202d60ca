// Types and small functions that every pass uses.

// The spacing of f32 numbers just above one.
const EPSILON = 1.1920929e-7;

// A word of a look-up has its top bit set for a leaf, then two bits for the axis of a split, and an
// index in the rest. These match their namesakes in src/lookup/mod.rs.
const LEAF = 1u << 31u;
const AXIS_SHIFT = 29u;
const INDEX = (1u << AXIS_SHIFT) - 1u;
// The keys of a patch run up to two to this at most, as in src/lookup/keys.rs.
const KEY_BITS = 30u;

// Matches `Node` in src/lookup/mod.rs.
struct TreeNode {
    word: u32,
    split: u32,
}

// Matches `PatchRecord` in src/gpu/records.rs, which says what the fields mean.
struct PatchRecord {
    extent: vec3u,
    first_word: u32,
    blocks: vec3u,
    first_node: u32,
    drop_bits: vec3u,
    first_element: u32,
    factor: vec3u,
    slanted_axes: u32,
    shift: vec3u,
}

// One patch of a layer: its record, and what is worked out from that once.
struct Patch {
    extent: vec3i,
    fraction_per_key: vec3f,
    // One along the axes whose fractions add up to one on a slanted face.
    slant: vec3f,
    record: PatchRecord,
}

// Matches `Header` in src/plan/packed.rs, which says what the fields mean.
struct Header {
    low: vec3i,
    least: f32,
    high: vec3i,
    greatest: f32,
}

struct Element {
    low: vec3i,
    high: vec3i,
    range: vec2f,
    // The texel that they start at.
    coefficients: u32,
}

struct Mapped {
    value: vec3f,
    jacobian: mat3x3f,
}

// Rounding noise of a position.
const NOISE = POSITION_ROUNDING * EPSILON;

// What that noise does to fractions whose gradients are `steepness` long.
fn blur_of(steepness: vec3f) -> vec3f {
    return (steepness + LEAST_STEEPNESS) * NOISE;
}

// The same for the sum of the fractions that `slant` picks, which have `gradients`.
fn slant_blur(slant: vec3f, gradients: mat3x3f) -> f32 {
    return (length(gradients * slant) + LEAST_STEEPNESS) * NOISE;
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
    return 1.0 / select(LEAST_RATE, x, abs(x) > LEAST_RATE);
}

fn safe_recips(v: vec3f) -> vec3f {
    return vec3f(safe_recip(v.x), safe_recip(v.y), safe_recip(v.z));
}

// The first root of the parabola that bounds a `gap`, in the form that does not cancel.
fn safe_step(gap: f32, closing: f32, bend: f32) -> f32 {
    let root = sqrt(closing * closing + 2.0 * bend * gap);
    return select(2.0 * gap / (root + closing), (root - closing) / (bend + TINY), closing <= 0.0);
}

fn column_lengths(m: mat3x3f) -> vec3f {
    return vec3f(length(m[0]), length(m[1]), length(m[2]));
}

// The rows of the inverse, as columns. They are finite where the matrix is singular.
fn inverse_rows(m: mat3x3f) -> mat3x3f {
    let rows = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    let longest = greatest(column_lengths(m));
    let least_volume = longest * longest * longest * LEAST_VOLUME + TINY;
    let volume = dot(rows[0], m[0]);
    return rows * (1.0 / select(least_volume, volume, abs(volume) > least_volume));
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

// `fraction`, drawn towards the origin if it is beyond the slanted face.
fn confine(slant: vec3f, fraction: vec3f) -> vec3f {
    return fraction - fraction * slant * (1.0 - 1.0 / max(dot(slant, fraction), 1.0));
}

// The centred coordinates of the point `rest` keys past `key`, and their rate per key.
fn centred(element: Element, key: vec3i, rest: vec3f) -> mat2x3f {
    let rate = 2.0 / vec3f(element.high - element.low);
    return mat2x3f((vec3f(key - element.low) + rest) * rate - 1.0, rate);
}

// Matches `BvhNode` in src/lookup/bvh.rs, which says what the fields mean.
struct BvhNode {
    low: vec3f,
    axis: u32,
    high: vec3f,
    items: u32,
}

// The low bits of `items` that hold their number, as a leaf has fewer than eight.
const COUNT_BITS = 3u;

fn first_item(node: BvhNode) -> u32 {
    return node.items >> COUNT_BITS;
}

fn item_count(node: BvhNode) -> u32 {
    return node.items & ((1u << COUNT_BITS) - 1u);
}

// A search of a hierarchy. Twin, which says what the fields mean: `Descent` in src/lookup/bvh.rs.
struct Descent {
    node: u32,
    pending: u32,
    octant: u32,
}

// Into `node` if it is met and has children, and else past it.
fn descend(at: Descent, node: BvhNode, is_met: bool) -> Descent {
    let goes_in = is_met && node.items == 0u;
    let levels = countTrailingZeros(at.pending) & 31u;
    let past = select((vec2u(at.node, at.pending) >> vec2u(levels)) ^ vec2u(1u), vec2u(0u), at.pending == 0u);
    let next = select(past, vec2u(2u * at.node + ((at.octant >> node.axis) & 1u), 2u * at.pending + 1u), goes_in);
    return Descent(next.x, next.y, at.octant);
}
