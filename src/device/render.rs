//! Drawing on either back end.

use super::Device;
use crate::base::runtime;
use crate::plan::FramePlan;
use crate::{Frame, Result, Scene, View, cpu};
use std::sync::atomic::Ordering::Relaxed;

impl Device {
    /// Draws `scene`. A view so close that f32 cannot place its surfaces is drawn in f64 on the CPU,
    /// with a warning if this is a GPU.
    pub fn render(&self, scene: &Scene, view: &View) -> Result<Frame> {
        let mut frame = self.render_plain(scene, view)?;
        if let Some(lic) = scene.lic() {
            self.add_lic(&mut frame, scene, lic, view)?;
        }
        Ok(frame)
    }

    /// Without a texture.
    pub(super) fn render_plain(&self, scene: &Scene, view: &View) -> Result<Frame> {
        view.check()?;
        let mut passes =
            view.passes().map(|pass| self.draw(&FramePlan::new(scene, &pass)?, scene.depth));
        let mut mean = passes.next().unwrap_or_else(|| Frame::clear(view.size))?;
        for (pass, count) in passes.zip(1..) {
            mean.average_with(count, &pass?);
        }
        Ok(mean)
    }

    pub(crate) fn draw(&self, plan: &FramePlan, depth: Option<&[f32]>) -> Result<Frame> {
        if !plan.is_empty()
            && self.gpu_can_draw(plan)
            && let Some(frame) =
                self.picture_on_gpu(|gpu, progress| gpu.render(plan, depth, progress))?
        {
            return Ok(frame);
        }
        runtime::run(|progress| cpu::render(plan, depth, progress))
    }

    pub(crate) fn gpu_can_draw(&self, plan: &FramePlan) -> bool {
        let precise = plan.field.as_ref().is_some_and(|field| field.precise);
        if precise && self.is_gpu() && !self.warned_of_precision.swap(true, Relaxed) {
            log::warn!("this view needs double precision, so the CPU draws it");
        }
        !precise
    }
}
