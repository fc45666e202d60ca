//! The CPU back end: SIMD chosen at run time, on all cores.

mod cursor;
mod flow;
mod lic;
mod probe;
mod render;
mod trace;
mod tubes;

pub(crate) use lic::convolve;
pub(crate) use probe::probe;
pub(crate) use trace::trace;

use crate::base::runtime::Progress;
use crate::plan::FramePlan;
use crate::{Frame, Result};

pub(crate) fn render(
    plan: &FramePlan,
    depth: Option<&[f32]>,
    progress: &Progress,
) -> Result<Frame> {
    let mut frame = Frame::clear(plan.size)?;
    if let Some(depth) = depth {
        frame.depth.copy_from_slice(depth);
    }
    if let Some(tubes) = &plan.tubes {
        tubes::draw_tubes(tubes, &mut frame, progress)?;
    }
    if let Some(field) = &plan.field {
        render::cast_rays(field, &mut frame, progress)?;
    }
    Ok(frame)
}
