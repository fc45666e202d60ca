// Finds and evaluates the elements of one layer, whose name stands for `$`.
// Twins: src/lookup/mod.rs, src/plan/packed.rs and src/cpu/render/shading/polynomial.rs.
#import common

fn $_patch(index: u32) -> Patch {
    let record = $_patches(index);
    let slant = vec3f(vec3u(0u, 1u, 2u) < vec3u(record.slanted_axes));
    return Patch(vec3i(record.extent), 1.0 / vec3f(record.extent), slant, record);
}

// The element that holds `unclamped`, numbered within its patch.
fn $_find(site: Patch, unclamped: vec3i) -> u32 {
    let key = vec3u(clamp(unclamped, vec3i(0), site.extent - 1));
#if $_octree
    var word = $_words(site.record.first_word);
    for (var bit = KEY_BITS - 1u; word < LEAF; bit--) {
        word = $_words(site.record.first_word + word + dot((key >> vec3u(bit)) & vec3u(1u), vec3u(1u, 2u, 4u)));
    }
#else
    let block = ((key >> site.record.drop_bits) * site.record.factor) >> site.record.shift;
    var word = $_words(site.record.first_word + (block.z * site.record.blocks.y + block.y) * site.record.blocks.x + block.x);
#if $_has_trees
    var index = word & INDEX;
    while word < LEAF {
        let node = $_nodes(site.record.first_node + index);
        word = node.word;
        let axis = (word >> AXIS_SHIFT) & 3u;
        let along = select(select(key.x, key.y, axis == 1u), key.z, axis == 2u);
        index = (word & INDEX) + u32(along >= node.split);
    }
#endif
#endif
    return word & INDEX;
}

fn $_element(site: Patch, number: u32) -> Element {
    let index = site.record.first_element + number;
    let header = $_elements(index);
    return Element(header.low, header.high, vec2f(header.least, header.greatest), $_elements_rest(index));
}

// Small blocks are fetched once per element; large ones would not fit in registers.
#if $_small
var<private> $_block: array<vec4f, $_texels>;

fn $_load(element: Element) {
#unroll i $_texels
    $_block[i] = bitcast<vec4f>($_elements_texel(element.coefficients + u32(i)));
#end
}

fn $_coefficient(index: i32) -> f32 {
    return $_block[index >> 2u][index & 3];
}
#else
var<private> $_block: u32;

fn $_load(element: Element) {
    $_block = element.coefficients;
}

fn $_coefficient(index: i32) -> f32 {
    return bitcast<f32>($_elements_texel($_block + u32(index >> 2u))[index & 3]);
}
#endif

// The index of the coefficient that Horner's rule starts row `j` of layer `k` with.
fn $_row(channel: i32, j: i32, k: i32) -> i32 {
    return channel * $_channel_size + $_nu * ($_nv * ($_nw - k) - j) - 1;
}

// A hardware compiler that knew it would write the loop out, and keep the whole block in registers
// from one evaluation to the next.
fn $_layer_count() -> i32 {
    return $_nw + $_on_hardware * (i32(budget.two) - 2);
}

// One channel of the loaded block at centred coordinates: the gradient, then the value.
fn $_channel(channel: i32, point: vec3f) -> vec4f {
    var jet = vec4f(0.0);
#unroll k $_nw if $_small else $_layer_count()
    var layer = vec3f(0.0);
#unroll j $_nv if $_small
    var row = vec2f(0.0);
#unroll i $_nu
    row = row * point.x + vec2f(row.y, $_coefficient($_row(channel, j, k) - i));
#end
    layer = layer * point.y + vec3f(row.x, layer.z, row.y);
#end
    jet = jet * point.z + vec4f(layer.xy, jet.w, layer.z);
#end
    return jet;
}

// The jet of the weight, which is one unless the layer is rational.
fn $_weight(point: vec3f) -> vec4f {
#if $_rational
    return $_channel($_components, point);
#else
    return vec4f(0.0, 0.0, 0.0, 1.0);
#endif
}

// The first three components, and their derivatives by the centred coordinates as columns.
fn $_vector(point: vec3f) -> Mapped {
    let weight = $_weight(point);
    let x = divide($_channel(0, point), weight);
    let y = divide($_channel(1, point), weight);
    let z = divide($_channel(2, point), weight);
    return Mapped(vec3f(x.w, y.w, z.w), transpose(mat3x3f(x.xyz, y.xyz, z.xyz)));
}
