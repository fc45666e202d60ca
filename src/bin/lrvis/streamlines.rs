//! `lrvis streamlines`.

use crate::input::{Input, Trimming};
use crate::parse;
use crate::picture::Framing;
use crate::render::Look;
use crate::tracing::Tracing;
use lrvis::{Ending, Lines, Result, Scene, TubeOptions, Tubes};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The table, VTK file or picture to write.
    #[arg(short, long, value_name = "OUT.{csv,vtp,png}")]
    output: PathBuf,
    /// The radius of the tubes in a picture [default: a four-hundredth of the diagonal].
    #[arg(long, value_name = "R", value_parser = parse::positive)]
    radius: Option<f64>,
    /// Evaluate this field on the lines too; may be repeated.
    #[arg(long, value_name = "NAME")]
    carry: Vec<String>,
    #[command(flatten)]
    tracing: Tracing,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    trimming: Trimming,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let format = parse::extension(&self.output, &["csv", "vtp", "png"]);
        let (model, device) = (self.input.model()?, self.input.device()?);
        let name = match &self.input.field {
            Some(name) => name,
            None => {
                &model
                    .first_vector_field()
                    .map_err(|error| error.at(self.input.file.display()))?
                    .name
            }
        };
        let field = self.input.named(&model, Some(name))?;
        let (seeds, mut options) = self.tracing.seeds_and_options(&field, self.trimming.load()?)?;
        options.fields = self
            .carry
            .iter()
            .map(|name| self.input.named(&model, Some(name)))
            .collect::<Result<_>>()?;
        let lines = device.trace(&field, &seeds, &options)?;
        warn_of_endings(&lines);
        if format != "png" {
            return lines.save(&self.output);
        }

        let (tubes, mut tube_options, mut look) =
            (Tubes::of_lines(&lines)?, TubeOptions::default(), self.look.options(&field)?);
        tube_options.radius = self.radius.or(Some(field.bounds().diagonal() / 400.0));
        tube_options.transfer = self.look.transfer(|| tubes.default_transfer())?;
        let mut scene = Scene::of_tubes(&tubes, &tube_options);
        look.trim = options.trim;
        scene.field = self.look.shows_field().then_some((&field, &look));
        self.framing.save(&device, &scene, &field, self.look.transfer.is_some(), &self.output)
    }
}

fn warn_of_endings(lines: &Lines) {
    let warnings = [
        (Ending::SeedOutside, "are empty, as their seeds are outside"),
        (Ending::Points, "end at --max-points"),
    ];
    for (ending, what) in warnings {
        let ends_so = |&line: &usize| {
            lines.endings[line] == ending || lines.backward_endings.get(line) == Some(&ending)
        };
        let count = (0..lines.endings.len()).filter(ends_so).count();
        if count > 0 {
            log::warn!("{count} of {} lines {what}", lines.endings.len());
        }
    }
}
