// A geometry: from fractions of a patch's parameter box to scene units. Its names may have a prefix.
// Twin: src/cpu/render/traversal/map.rs.
#import layer $maps

fn $element_at(site: Patch, fraction: vec3f) -> u32 {
    work += FIND_COST;
    return $maps_find(site, vec3i(saturate(fraction) * vec3f(site.extent)));
}

// Loads the block of an element, and returns its lower and its upper corner.
fn $load_map(site: Patch, number: u32) -> mat2x3f {
    let element = $maps_element(site, number);
    $maps_load(element);
    return mat2x3f(vec3f(element.low) * site.fraction_per_key, vec3f(element.high) * site.fraction_per_key);
}

// The loaded block, which has `corners`. The derivatives are by the fractions; the third of a surface is a normal.
fn $map_at(corners: mat2x3f, fraction: vec3f) -> Mapped {
    work += 1 + $maps_cost;
    let rates = 2.0 / (corners[1] - corners[0]);
    let mapped = $maps_vector((fraction - corners[0]) * rates - 1.0);
    var jacobian = scale_columns(mapped.jacobian, rates);
#if SURFACE
    let across = cross(jacobian[0], jacobian[1]);
    jacobian[2] = across * inverseSqrt(length(across) + TINY);
#endif
    return Mapped(mapped.value, jacobian);
}
