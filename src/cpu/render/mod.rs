//! Ray casting with packets of neighbouring rays in SIMD lanes.
//!
//! [`traversal`] turns rays into segments, each inside one element. [`shading`] turns a segment into
//! light, and knows nothing of how it was found. Both have twins in `shaders/render/`.

mod canvas;
mod shading;
mod traversal;

use crate::base::lanes::{Double, Lanes, Packet, Real, Simd};
use crate::base::runtime::Progress;
use crate::model::Parts;
use crate::plan::{Channels, Ordered, Packed, Path, Plan, Table};
use crate::{Frame, Result, Sampling};
use canvas::{Canvas, packet_size};
use parking_lot::Mutex;
use rayon::prelude::*;
use std::sync::{Arc, LazyLock};
use traversal::{Cells, Climber, ElementOrder, Hops, RayWalk, TILE};

/// The height of the tallest packet.
const PACKET_ROWS: usize = 4;

/// What the kernel reads.
struct Tables<'a, R> {
    plan: &'a Plan,
    values: Arc<Packed<R>>,
    geometry: Option<Geometry<R>>,
    hops: Option<Hops>,
}

struct Geometry<R> {
    maps: Arc<Packed<R>>,
    parts: Arc<Parts>,
}

/// Draws the field of `plan` over `frame`, each ray ending at the depth that is there.
pub(super) fn cast_rays(plan: &Plan, frame: &mut Frame, progress: &Progress) -> Result<()> {
    if plan.precise {
        let tables = Tables::<f64>::new(plan)?;
        return for_each_strip(frame, progress, |strip| walk_rays(Double::SIMD, &tables, strip));
    }
    if let Some(terrain) = &plan.terrain {
        let (tables, heights) =
            (Tables::new(plan)?, Packed::of_values(&terrain.heights, Channels::One(0))?);
        return for_each_strip(
            frame,
            progress,
            |strip| with_simd!(level => Climber::new(Packet::on(level), &tables, terrain, &heights).draw(strip)),
        );
    }
    // These come first, while there is room for what it takes to build them.
    let cells = Cells::of(plan)?;
    let mut tables = Tables::new(plan)?;
    tables.hops = cells.map(|cells| Hops::new(plan, cells, &tables.values)).transpose()?;
    if prefers_element_order(plan) {
        return draw_in_element_order(&tables, frame, progress);
    }
    for_each_strip(
        frame,
        progress,
        |strip| with_simd!(level => walk_rays(Packet::on(level), &tables, strip)),
    )
}

impl<'a, R: Real> Tables<'a, R> {
    fn new(plan: &'a Plan) -> Result<Self> {
        let shape = &plan.field.shape;
        let geometry = match plan.path {
            Path::Curved { .. } if plan.terrain.is_none() => {
                // The parts come first, while there is room for what it takes to build them.
                Some(Geometry { parts: shape.parts()?, maps: Packed::of_shape(shape)? })
            }
            _ => None,
        };
        Ok(Self {
            plan,
            values: Packed::of_values(&plan.layer, plan.channels)?,
            geometry,
            hops: None,
        })
    }
}

/// The ray walk keeps curved shapes and the paper's samplings, and is quicker where no element is shaded
/// or elements are tiny. `LRVIS_TRAVERSAL=rays` or `elements` overrides the last, for tests.
fn prefers_element_order(plan: &Plan) -> bool {
    /// Below this many pixels along an element's side, most lanes of its packets miss it.
    const LEAST_SIDE: f64 = 0.75;
    static CHOICE: LazyLock<Option<bool>> =
        LazyLock::new(|| std::env::var("LRVIS_TRAVERSAL").ok().map(|name| name == "elements"));
    let has_segments = plan.volume || !plan.isosurfaces.is_empty();
    let is_possible = matches!(plan.path, Path::Straight { .. }) && plan.sampling == Sampling::Auto;
    has_segments
        && is_possible
        && CHOICE.unwrap_or_else(|| plan.typical_side() >= LEAST_SIDE * plan.rays.pixel_width())
}

fn draw_in_element_order(
    tables: &Tables<f32>,
    frame: &mut Frame,
    progress: &Progress,
) -> Result<()> {
    let (plan, values) = (tables.plan, &tables.values);
    let ordered = Ordered::of(&plan.layer, plan.channels, values)?;
    let table = Table::applies(plan, values).then(|| Table::new(plan, ordered.summaries[0].range));
    let tiles = Mutex::new(Canvas::divide(frame, [TILE; 2]));
    progress.expect(tiles.lock().len());
    let next_tile = || tiles.lock().pop();
    let draw_tiles = |_| {
        with_simd!(level => {
            let Some(mut order) = ElementOrder::new(Packet::on(level), tables, &ordered, table.as_ref()) else {
                return Ok(0);
            };
            while let Some(mut tile) = next_tile() {
                order.draw(&mut tile);
                progress.advance(1)?;
            }
            Ok(order.segments())
        })
    };
    let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
    let segments = threads.map(draw_tiles).sum::<Result<u64>>()?;
    log::debug!("shaded {segments} segments in element order");
    Ok(())
}

fn for_each_strip(
    frame: &mut Frame,
    progress: &Progress,
    draw: impl Fn(Canvas) + Sync,
) -> Result<()> {
    // In a tall strip, packets find their elements in the cache; but each thread needs several strips.
    const STRIPS_PER_THREAD: usize = 12;
    let packets =
        frame.size[1] as usize / (STRIPS_PER_THREAD * PACKET_ROWS * rayon::current_num_threads());
    let strips = Canvas::divide(frame, [usize::MAX, PACKET_ROWS * packets.clamp(1, 4)]);
    progress.expect(strips.len());
    strips.into_par_iter().with_max_len(1).try_for_each(|strip| {
        draw(strip);
        progress.advance(1)
    })
}

#[inline(always)]
fn walk_rays<V: Lanes>(simd: Simd<V>, tables: &Tables<V::Real>, mut canvas: Canvas) {
    let (plan, [width, height]) = (tables.plan, packet_size::<V>());
    let mut walk = RayWalk::new(simd, tables);
    for x in (0..canvas.size[0]).step_by(width) {
        for y in (0..canvas.size[1]).step_by(height) {
            let Some(mut ray) = canvas.rays(simd, plan, [x, y]) else { continue };
            if walk.cast(&mut ray) {
                canvas.store(plan, [x, y], &ray);
            }
        }
    }
}
