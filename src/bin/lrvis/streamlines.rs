//! `lrvis streamlines`, and what `lrvis pathlines` shares with it.

use super::input::{Input, Trimming};
use super::parse;
use super::picture::Framing;
use super::render::Look;
use super::tracing::Tracing;
use lrvis::{Device, Ending, Field, Lines, Model, Result, Scene, Trim, TubeOptions, Tubes};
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
    pub carry: Vec<String>,
    #[command(flatten)]
    pub tracing: Tracing,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    pub trimming: Trimming,
    #[command(flatten)]
    pub input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        self.format();
        let (model, device) = (self.input.model()?, self.input.device()?);
        let field = self.input.named(&model, Some(self.input.velocity(&model)?))?;
        let (seeds, mut options) = self.tracing.seeds_and_options(&field, self.trimming.load()?)?;
        let carried = self.carry.iter().map(|name| self.input.named(&model, Some(name)));
        options.fields = carried.collect::<Result<_>>()?;
        let lines = device.trace(&field, &seeds, &options)?;
        self.save(&lines, &device, &field, options.trim, (&model, self.input.time_step))
    }

    /// That of the output. It ends the program if there is no such format.
    pub fn format(&self) -> String {
        parse::extension(&self.output, &["csv", "vtp", "png"]).to_string()
    }

    /// A picture shows `lines` in the domain of `field`, which is of a `step` of a model.
    pub fn save(
        &self,
        lines: &Lines,
        device: &Device,
        field: &Field,
        trim: Option<Trim>,
        step: (&Model, usize),
    ) -> Result<()> {
        warn_of_endings(lines);
        if self.format() != "png" {
            return lines.save(&self.output);
        }
        let (tubes, mut tube_options, mut look) =
            (Tubes::of_lines(lines)?, TubeOptions::default(), self.look.options(field, step)?);
        tube_options.radius = self.radius.or(Some(field.bounds().diagonal() / 400.0));
        tube_options.transfer = self.look.transfer(|| tubes.default_transfer())?;
        let mut scene = Scene::of_tubes(&tubes, &tube_options);
        look.trim = trim;
        scene.field = self.look.shows_field().then_some((field, &look));
        self.framing.save(device, &scene, field, self.look.transfer.is_some(), &self.output)
    }
}

fn warn_of_endings(lines: &Lines) {
    let warnings = [
        (Ending::SeedOutside, "are empty, as their seeds are outside"),
        (Ending::Points, "end at --max-points"),
        (Ending::Sliding, "end at a jump in the field, which the flow runs into from both sides"),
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
