// Values and gradients at points. Twin: src/gpu/probe.rs.
#import budget
#import layer values

// Matches `GpuQuery` in src/gpu/probe.rs.
struct Query {
    key: vec3i,
    patch_index: u32,
    rest: vec3f,
}

// One invocation per point and component, so that no loop grows with the components.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&queries) {
        return;
    }
    let query = queries[id.x];
    let site = values_patch(query.patch_index);
    let element = values_element(site, values_find(site, query.key));
    let local = centred(element, query.key, query.rest);
    values_load(element);
    let jet = divide(values_channel(i32(id.y), local[0]), values_weight(local[0]));
    if loops_were_whole() {
        jets[id.x * u32(values_components) + id.y] = vec4f(jet.xyz * local[1], jet.w);
    }
}
