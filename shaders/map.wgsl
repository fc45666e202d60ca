// The geometry: from fractions of a patch's parameter box to scene units.
#import layer maps

// The derivatives are by the fractions.
fn map_fraction(site: Patch, fraction: vec3f) -> Mapped {
    work += FIND_COST + maps_cost;
    let element = maps_element(site, maps_find(site, vec3i(saturate(fraction) * vec3f(site.extent))));
    let low = vec3f(element.low) * site.fraction_per_key;
    let rates = 2.0 / (vec3f(element.high - element.low) * site.fraction_per_key);
    maps_load(element);
    let mapped = maps_vector((fraction - low) * rates - 1.0);
    return Mapped(mapped.value, scale_columns(mapped.jacobian, rates));
}
