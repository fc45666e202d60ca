//! `lrvis integrate`.

use super::extract::Clipping;
use super::input::Input;
use lrvis::{Integrals, Result};
use serde_json::{Map, Value, json};
use std::io::Write;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    clipping: Clipping,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let fields = self.input.fields(&self.input.model()?)?;
        let Integrals { size, moment, arrays, .. } =
            Integrals::of(&fields, self.clipping.chosen())?;
        let integrals: Map<String, Value> =
            arrays.into_iter().map(|array| (array.name, array.values.into())).collect();
        let measure = if fields[0].is_surface() { "area" } else { "volume" };
        let report =
            json!({ measure: size, "centre": moment.map(|x| x / size), "integrals": integrals });
        Ok(writeln!(std::io::stdout(), "{report:#}")?)
    }
}
