//! Probing on either back end.

use super::Device;
use crate::plan::Resolver;
use crate::{Field, Points, ProbeOptions, Result, Samples, cpu};

impl Device {
    /// The values of `field` at `points`: exact to f64 on the CPU, and to f32 on a GPU. On a face
    /// between elements, the element on the upper side counts.
    pub fn probe(&self, field: &Field, points: Points, options: ProbeOptions) -> Result<Samples> {
        let resolver = Resolver::new(field, points)?;
        let mut samples = Samples::new(points.coordinates().len(), field.components(), options)?;
        if self
            .on_gpu(|gpu, progress| gpu.probe(field, &resolver, &mut samples, progress))?
            .is_none()
        {
            cpu::probe(field, &resolver, &mut samples)?;
        }
        if resolver.needs_chain_rule() {
            mend_gradients(field, points, &resolver, &mut samples)?;
        }
        Ok(samples)
    }
}

/// Takes in f64 the gradients that a back end has left NaN.
fn mend_gradients(
    field: &Field,
    points: Points,
    resolver: &Resolver,
    samples: &mut Samples,
) -> Result<()> {
    let components = field.components();
    let rows = samples.gradients.chunks_mut(3 * components).zip(samples.values.chunks(components));
    for ((gradient, value), &point) in rows.zip(points.coordinates()) {
        if gradient[0].is_nan()
            && !value[0].is_nan()
            && let Some(position) = resolver.regular_position(point)
        {
            let mut found =
                Samples::new(1, components, ProbeOptions { gradients: true, locations: false })?;
            cpu::probe(field, &Resolver::new(field, Points::Positions(&[position]))?, &mut found)?;
            gradient.copy_from_slice(&found.gradients);
        }
    }
    Ok(())
}
