//! `lrvis info`.

use super::input::Input;
use super::terminal::write_result;
use lrvis::{Bounds, ErrorKind, Field, Figure, LookupKind, Model, Result, Scalar, Soundness};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::Write;

/// The text lists this many patches.
const LISTED_PATCHES: usize = 8;
/// JSON lists this many of a VTK file, where each of millions of cells is a patch.
const LISTED_CELLS: usize = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    /// Write JSON.
    #[arg(long)]
    json: bool,
    /// Check the partition of unity, jumps between elements and the sign of the Jacobian.
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let model = self.input.model()?;
        let mut report = self.report(&model, &self.input.field(&model)?)?;
        if self.check {
            report["check"] =
                describe_soundness(model.check(self.input.field.as_deref(), self.input.time_step)?);
        }
        write_result(None, |out| {
            if self.json { Ok(writeln!(out, "{report:#}")?) } else { write_text(out, &report) }
        })
    }

    fn report(&self, model: &Model, field: &Field) -> Result<Value> {
        let corners = |bounds: Bounds| json!({ "low": bounds.low, "high": bounds.high });
        let fields = model.fields().iter().map(|field| {
            json!({ "name": field.name, "components": field.components, "geometry": field.is_geometry, "per_element": field.per_element })
        });
        let listed = match self.json {
            true if is_vtk(model.format()) => LISTED_CELLS,
            true => usize::MAX,
            false => LISTED_PATCHES + 1,
        };
        let axes = parameter_count(field);
        let patches = field.patches().take(listed).map(|patch| {
            let domain = json!({ "low": patch.domain.low[..axes], "high": patch.domain.high[..axes] });
            json!({ "patch": patch.number, "figure": figure_name(patch.figure, field), "degree": patch.degree[..axes], "elements": patch.elements, "rational": patch.rational, "domain": domain })
        });
        let names = ["forest", "tree", "octree", "texture"].map(String::from);
        let lookups = names
            .into_iter()
            .zip(self.input.lookups())
            .map(|(name, kind)| Ok((name, describe_lookup(field, kind)?.0)));
        let only_geometry =
            model.fields().iter().all(|field| field.is_geometry || field.is_bookkeeping);
        Ok(json!({
            "file": self.input.file.to_string_lossy(),
            "format": model.format(),
            "reading": if only_geometry { "geometry" } else if model.has_geometry() { "fields on a geometry" } else { "field" },
            "dimension": axes,
            "patch_count": model.patch_count(),
            "times": model.times(),
            "fields": fields.collect::<Value>(),
            "field": field.name(),
            "time_step": self.input.time_step,
            "components": field.components(),
            "elements": field.element_count(),
            "range": field.range(Scalar::Magnitude)?,
            "bounds": corners(field.bounds()),
            "kinds": count_kinds(field),
            "patches": patches.collect::<Value>(),
            "lookups": lookups.collect::<Result<serde_json::Map<_, _>>>()?,
        }))
    }
}

fn is_vtk(format: &str) -> bool {
    matches!(format, "vtu" | "pvtu" | "pvd" | "vtk")
}

fn parameter_count(field: &Field) -> usize {
    if field.is_surface() { 2 } else { 3 }
}

fn figure_name(figure: Figure, field: &Field) -> &'static str {
    match figure {
        Figure::Wedge if field.is_surface() => "triangle",
        _ if field.is_surface() => "rectangle",
        Figure::Wedge => "wedge",
        Figure::Tetrahedron => "tetrahedron",
        _ => "box",
    }
}

/// The number of patches of each figure and degree.
fn count_kinds(field: &Field) -> Value {
    let mut counts = BTreeMap::<_, usize>::new();
    for patch in field.patches() {
        *counts
            .entry((figure_name(patch.figure, field), patch.degree, patch.rational))
            .or_default() += 1;
    }
    let kinds = counts.into_iter().map(|((figure, degree, rational), count)| {
        json!({ "figure": figure, "degree": degree[..parameter_count(field)], "rational": rational, "patches": count })
    });
    kinds.collect()
}

fn describe_soundness(found: Soundness) -> Value {
    json!({
        "unity_error": found.unity_error,
        "greatest_jump": found.greatest_jump,
        "jumping_elements": found.jumping_elements,
        "inverted_elements": found.inverted_elements,
        "left_handed_patches": found.left_handed_patches,
    })
}

/// The size and shape of a look-up, with the field that has it; or why it does not apply.
pub fn describe_lookup(field: &Field, kind: LookupKind) -> Result<(Value, Option<Field>)> {
    match field.with_lookup(kind).map(|field| (field.lookup_statistics(), field)) {
        Ok((found, field)) => Ok((
            json!({
                "applies": true,
                "blocks": found.blocks,
                "bytes": found.bytes,
                "depth": { "least": found.least_depth, "greatest": found.greatest_depth, "mean": found.mean_depth, "variance": found.depth_variance },
            }),
            Some(field),
        )),
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit) => {
            Ok((json!({ "applies": false, "reason": error.to_string() }), None))
        }
        Err(error) => Err(error),
    }
}

pub const LOOKUP_HEAD: &str =
    "blocks                 bytes   depth: least greatest   mean variance";

/// A description of a look-up, under [`LOOKUP_HEAD`].
pub fn lookup_columns(lookup: &Value) -> String {
    let [least, greatest, mean, variance] = ["least", "greatest", "mean", "variance"]
        .map(|key| lookup["depth"][key].as_f64().unwrap_or(0.0));
    let (blocks, bytes) = (plain(&lookup["blocks"]).replace(", ", "x"), plain(&lookup["bytes"]));
    match lookup.get("reason") {
        Some(reason) => plain(reason),
        None => {
            format!("{blocks:<16}{bytes:>12}{least:>15}{greatest:>9}{mean:>7.2}{variance:>9.2}")
        }
    }
}

/// A value without JSON's quotes, with numbers cut to nine digits and no control characters.
pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace(char::is_control, "?"),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::Number(number) if number.is_f64() => {
            let rounded: f64 =
                format!("{:.8e}", number.as_f64().unwrap_or(0.0)).parse().unwrap_or(f64::NAN);
            format!("{rounded:?}").trim_end_matches(".0").to_owned()
        }
        Value::Object(corners) if corners.contains_key("low") => {
            format!("({}) to ({})", plain(&value["low"]), plain(&value["high"]))
        }
        other => other.to_string(),
    }
}

fn write_text(out: &mut dyn Write, report: &Value) -> Result<()> {
    let list = |key: &str| report[key].as_array().map_or(&[][..], Vec::as_slice);
    let mut line = |label: &str, text: String| writeln!(out, "{label:<12}{text}");
    line(
        "file",
        format!(
            "{} ({}), read as {}",
            plain(&report["file"]),
            plain(&report["format"]),
            plain(&report["reading"])
        ),
    )?;
    let kind = if report["dimension"] == 2 { " (surfaces)" } else { "" };
    line("patches", format!("{}{kind}", report["patch_count"]))?;
    if let [first, .., last] = list("times") {
        line(
            "time steps",
            format!("{}, from {} to {}", list("times").len(), plain(first), plain(last)),
        )?;
    }
    for (index, field) in list("fields").iter().enumerate() {
        let kind = if field["per_element"] == true { ", per element" } else { "" };
        line(
            if index == 0 { "fields" } else { "" },
            format!("{} (components: {}{kind})", plain(&field["name"]), field["components"]),
        )?;
    }
    line("\nfield", format!(" {}", plain(&report["field"])))?;
    line("elements", plain(&report["elements"]))?;
    line(
        if report["components"] == 1 { "range" } else { "magnitude" },
        format!("{} to {}", plain(&report["range"][0]), plain(&report["range"][1])),
    )?;
    line("bounds", plain(&report["bounds"]))?;
    let degree = |patch: &Value| {
        let rational = if patch["rational"] == true { ", rational" } else { "" };
        format!("degree {}{rational}", plain(&patch["degree"]))
    };
    let are_cells = is_vtk(&plain(&report["format"]))
        && list("patches").iter().all(|patch| patch["elements"] == 1);
    let listed = if are_cells { 0 } else { LISTED_PATCHES };
    for patch in list("patches").iter().take(listed) {
        let (elements, domain) = (&patch["elements"], plain(&patch["domain"]));
        let text = format!("{}; {elements} elements; parameters {domain}", degree(patch));
        line(&format!("patch {}", patch["patch"]), text)?;
    }
    if list("patches").len() > listed {
        if listed > 0 {
            line("", "... (--json lists more)".into())?;
        }
        for kind in list("kinds") {
            line(
                &plain(&kind["figure"]),
                format!("{}; {} patches", degree(kind), kind["patches"]),
            )?;
        }
    }
    line("\nlook-up", format!(" {LOOKUP_HEAD}"))?;
    for (name, lookup) in report["lookups"].as_object().into_iter().flatten() {
        line(name, lookup_columns(lookup))?;
    }
    if let Some(found) = report.get("check") {
        let text = |key: &str| plain(&found[key]);
        line(
            "\nunity",
            match found["unity_error"] {
                Value::Null => " this basis need not sum to one".into(),
                _ => format!(" the partition of unity holds to {}", text("unity_error")),
            },
        )?;
        line(
            "jumps",
            format!(
                "on {} elements; the greatest is {}",
                text("jumping_elements"),
                text("greatest_jump")
            ),
        )?;
        line(
            "Jacobian",
            format!(
                "inverted on {} elements; {} patches are left-handed",
                text("inverted_elements"),
                text("left_handed_patches")
            ),
        )?;
    }
    Ok(())
}
