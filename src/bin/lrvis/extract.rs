//! `lrvis extract`.

use super::input::Input;
use super::parse;
use super::scalar::ScalarChoice;
use lrvis::{Clip, Feature, Level, MeshOptions, Result, SimplexMesh};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("feature").args(["iso", "slice", "boundary", "solid"]).required(true).multiple(true))]
pub struct Arguments {
    /// The file to write. A VTK file gets all fields, unless --field names one.
    #[arg(short, long, value_name = "OUT.{vtp,stl,vtu}")]
    output: PathBuf,
    /// Isosurfaces, or on a surface isolines; may be repeated.
    #[arg(long, value_name = "VALUE,...", value_delimiter = ',', value_parser = parse::number, allow_hyphen_values = true, conflicts_with = "side")]
    iso: Vec<f64>,
    /// A slice through a point, with a normal; or sphere:X,Y,Z,R or cylinder:X,Y,Z,AX,AY,AZ,R. May be repeated.
    #[arg(long, value_name = "X,Y,Z,NX,NY,NZ", value_parser = parse::cut, allow_hyphen_values = true, conflicts_with = "side")]
    slice: Vec<Level>,
    /// The boundary, or a surface itself.
    #[arg(long, conflicts_with_all = ["iso", "slice"])]
    boundary: bool,
    /// The volume as tetrahedra, for a .vtu file.
    #[arg(long, conflicts_with_all = ["iso", "slice", "boundary"])]
    solid: bool,
    /// How far triangles may stray, as a share of the diagonal; values by five times this share of their range.
    #[arg(long, value_name = "E", default_value_t = MeshOptions::default().tolerance, value_parser = parse::positive)]
    tolerance: f64,
    #[command(flatten)]
    clipping: Clipping,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
pub struct Clipping {
    /// Remove the side of a plane that its normal points to, or the outside of sphere:X,Y,Z,R or
    /// cylinder:X,Y,Z,AX,AY,AZ,R.
    #[arg(long, value_name = "X,Y,Z,NX,NY,NZ", value_parser = parse::cut, allow_hyphen_values = true, group = "side")]
    clip: Option<Level>,
    /// Keep only where the field is above this value.
    #[arg(long, value_name = "VALUE", value_parser = parse::number, allow_hyphen_values = true, group = "side")]
    above: Option<f64>,
    /// Keep only where the field is below this value.
    #[arg(long, value_name = "VALUE", value_parser = parse::number, allow_hyphen_values = true, group = "side")]
    below: Option<f64>,
    #[command(flatten)]
    scalar: ScalarChoice,
}

impl Clipping {
    fn level(&self, value: f64) -> Level {
        Level::Value(self.scalar.chosen(), value)
    }

    pub fn chosen(&self) -> Option<Clip> {
        let below = self.clip.or(self.below.map(|value| self.level(value)));
        below.map(Clip::Below).or(self.above.map(|value| Clip::Above(self.level(value))))
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let has_values = parse::extension(&self.output, &["vtp", "stl", "vtu"]) != "stl";
        let model = self.input.model()?;
        let fields =
            if has_values { self.input.fields(&model)? } else { vec![self.input.field(&model)?] };
        let feature = if self.boundary {
            Feature::Boundary(self.clipping.chosen())
        } else if self.solid {
            Feature::Solid(self.clipping.chosen())
        } else {
            let values = self.iso.iter().map(|&value| self.clipping.level(value));
            Feature::Levels(values.chain(self.slice.iter().copied()).collect())
        };
        let mut options = MeshOptions::default();
        options.tolerance = self.tolerance;
        let mesh = SimplexMesh::extract(&fields, &feature, &options)?;
        if mesh.patches.is_empty() {
            let [low, high] = fields[0].range(self.clipping.scalar.chosen())?;
            let lrvis::Bounds { low: from, high: to } = fields[0].bounds();
            let name = fields[0].name();
            log::warn!(
                "the mesh is empty; {name} runs from {low:.4e} to {high:.4e}, and lies between {from:.4?} and {to:.4?}"
            );
        }
        mesh.save(&self.output)
    }
}
