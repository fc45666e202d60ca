// One time step of a velocity at a point. Its names may have a prefix. Twin: src/cpu/cursor.rs.
#import layer $values

// At `rest` keys past `key`. `gain` takes the normalised values to flows.
fn $read_at_key(site: Patch, key: vec3i, rest: vec3f, gradients: mat3x3f, gain: f32) -> Reading {
    work += FIND_COST + $values_cost;
    let element = $values_element(site, $values_find(site, key));
    let local = centred(element, key, rest)[0];
    $values_load(element);
    let size = vec3f(element.high - element.low) * site.fraction_per_key;
    return Reading(gain * $values_vector(local).value, local, size, site.slant, gradients, abs(gain) * element.range.y);
}

#if CURVED
fn $read_at(found: Site, gain: f32) -> Reading {
    let site = $values_patch(found.patch_index);
    let keys = found.fraction * vec3f(site.extent);
    return $read_at_key(site, vec3i(keys), keys - vec3f(vec3i(keys)), found.gradients, gain);
}
#endif
