//! Values and gradients at points, in f32.

use super::Gpu;
use super::layout::shared_structs;
use super::pass::Pass;
use crate::base::runtime::Progress;
use crate::plan::Channels;
use crate::plan::{Query, Resolver, Rows};
use crate::{Field, Result, Samples};
use glam::{DMat3, DVec3};
use rayon::prelude::*;

/// Points per task on the host.
const RUN: usize = 1024;
/// Values per dispatch.
const BATCH: usize = 1 << 20;
/// Invocations per workgroup.
const WORKGROUP: usize = 64;

shared_structs! {
    #[derive(Default)]
    struct GpuQuery as Query in "probe" {
        /// The key nearest to the point.
        key: [i32; 3],
        patch_index: u32,
        /// From there to the point, in keys.
        rest: [f32; 3],
        padding: u32,
    }
}

type Resolved = Option<(Query, DMat3)>;

impl Gpu {
    pub fn probe(
        &self,
        field: &Field,
        resolver: &Resolver,
        samples: &mut Samples,
        progress: &Progress,
    ) -> Result<()> {
        let (tables, components) = (self.values(&field.values, Channels::All)?, field.components());
        let resolver = &resolver.in_single_precision()?;
        let keys = |query: &Query| &field.values.patches[query.patch].lookup.keys;
        let mut runs = samples.runs(components, RUN);
        progress.expect(runs.len());
        for batch in runs.chunks_mut(BATCH.div_ceil(RUN * components)) {
            let resolved: Vec<Resolved> =
                batch.par_iter_mut().flat_map_iter(|rows| resolve(resolver, rows)).collect();
            let query = |(query, _): &(Query, DMat3)| {
                let key = keys(query).nearest(query.parameters);
                let rest = keys(query).scaled(query.parameters) - DVec3::from(key.map(f64::from));
                GpuQuery {
                    key: key.map(u32::cast_signed),
                    patch_index: query.patch as u32,
                    rest: rest.as_vec3().into(),
                    padding: 0,
                }
            };
            let queries: Vec<_> = resolved
                .par_iter()
                .map(|point| point.as_ref().map(query).unwrap_or_default())
                .collect();
            let jets = self.storage(size_of::<[f32; 4]>() * components * queries.len());
            let mut pass = Pass::new("probe");
            // A component that is chosen at run time cannot come from registers.
            pass.layer("values", &tables)
                .define("WORKGROUP", WORKGROUP)
                .define("values_small", components == 1 && tables.is_small());
            pass.storage::<GpuQuery>("queries", &self.storage_of(&queries))
                .storage::<[f32; 4]>("jets", &jets);
            let groups = [queries.len().div_ceil(WORKGROUP), components];
            let jets: Vec<[f32; 4]> =
                self.run(pass, groups, progress, &|| self.download(&jets))?.to_vec()?;
            let results = resolved.par_chunks(RUN).zip(jets.par_chunks(RUN * components));
            batch.par_iter_mut().zip(results).for_each(|(rows, (resolved, jets))| {
                let mut scaled = Vec::with_capacity(components);
                for (row, (point, jets)) in resolved.iter().zip(jets.chunks(components)).enumerate()
                {
                    let Some((query, chain)) = point else {
                        rows.set_outside(row);
                        continue;
                    };
                    let rates = keys(query).per_parameter;
                    scaled.clear();
                    scaled.extend(jets.iter().map(|jet| {
                        let [du, dv, dw, value] = jet.map(|x| f64::from(x) * tables.scale);
                        [value, du * rates.x, dv * rates.y, dw * rates.z]
                    }));
                    rows.set_values(row, &scaled);
                    if rows.wants_gradients() {
                        rows.set_gradients(row, &scaled, Some(chain));
                    }
                }
            });
            progress.advance(batch.len())?;
        }
        Ok(())
    }
}

fn resolve(resolver: &Resolver, rows: &mut Rows) -> Vec<Resolved> {
    let mut all = Vec::with_capacity(rows.count);
    resolver.resolve_all(rows, |_, _, query, chain| all.push(query.map(|query| (query, *chain))));
    all
}
