// A node of the hierarchy whose name stands for `$`. Twin: src/lookup/bvh.rs.

fn $_node(index: u32) -> BvhNode {
    let low = $_nodes(2u * index);
    let high = $_nodes(2u * index + 1u);
    return BvhNode(bitcast<vec3f>(low.xyz), bitcast<vec3f>(high.xyz), low.w, high.w >> 3u, high.w & 7u);
}

// The number of nodes, which is where the root says to go on.
fn $_end() -> u32 {
    return $_nodes(0u).w;
}
