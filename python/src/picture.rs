//! Pictures of fields and of lines.

use crate::arrays::{Array, copied};
use crate::call::{call, exception, wrong};
use crate::device::device;
use crate::field::Field;
use crate::keywords::Keywords;
use crate::lines::Lines;
use lrvis::{
    ColourPoint, ColourSpace, Composition, DeviceKind, Isosurface, Lic, OpacityPoint,
    RenderOptions, Result, Sampling, Scene, TransferFunction, TubeOptions, Tubes,
};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use std::path::PathBuf;

#[pyclass(frozen, module = "lrvis._lrvis")]
pub struct Picture(lrvis::Picture);

#[derive(FromPyObject)]
enum ColourMap {
    Name(String),
    Colours(Vec<[f64; 3]>),
}

impl ColourMap {
    fn function(self) -> Result<TransferFunction> {
        match self {
            Self::Name(name) => TransferFunction::named(&name),
            Self::Colours(colours) => {
                let points = colours.into_iter().zip(0u32..);
                let points = points.map(|(colour, at)| ColourPoint { value: at.into(), colour });
                TransferFunction::new(points.collect(), Vec::new(), ColourSpace::Rgb)
            }
        }
    }
}

/// A transfer function, or changes to the default one.
struct Colouring {
    preset: Option<TransferFunction>,
    colours: Option<TransferFunction>,
    opacities: Option<Vec<[f64; 2]>>,
    range: Option<[f64; 2]>,
    log: bool,
}

impl Colouring {
    fn read(given: &mut Keywords) -> PyResult<Self> {
        let preset = given.get::<Bound<PyBytes>>("transfer")?;
        let preset = preset.map(|json| TransferFunction::from_preset(json.as_bytes()));
        let colours = given.get("colour_map")?.map(ColourMap::function);
        Ok(Self {
            preset: preset.transpose().map_err(exception)?,
            colours: colours.transpose().map_err(exception)?,
            opacities: given.get("opacity")?,
            range: given.get("range")?,
            log: given.get("log")?.unwrap_or(false),
        })
    }

    fn applied(
        &self,
        default: impl FnOnce() -> Result<TransferFunction>,
    ) -> Result<Option<TransferFunction>> {
        if let Self { preset: None, colours: None, opacities: None, range: None, log: false } = self
        {
            return Ok(None);
        }
        let mut transfer = self.preset.clone().map_or_else(default, Ok)?;
        if let Some(colours) = &self.colours {
            transfer = transfer.with_colours_of(colours)?;
        }
        transfer = transfer.stretched(self.range, self.log)?;
        if let Some(pairs) = &self.opacities {
            let points = pairs.iter().map(|&[value, opacity]| OpacityPoint::new(value, opacity));
            transfer = transfer.with_opacities(points.collect())?;
        }
        Ok(Some(transfer))
    }
}

fn isosurfaces(given: &mut Keywords) -> PyResult<Vec<Isosurface>> {
    let (values, opacities) = (given.numbers("iso")?, given.numbers("iso_opacity")?);
    if opacities.len() > 1 && opacities.len() != values.len() {
        return Err(wrong("iso_opacity: give one number, or one for each of iso"));
    }
    let pairs = values.into_iter().zip(opacities.into_iter().cycle().chain(std::iter::repeat(1.0)));
    Ok(pairs.map(|(value, opacity)| Isosurface { value, opacity }).collect())
}

fn look(given: &mut Keywords, field: &lrvis::Field) -> PyResult<RenderOptions> {
    let mut look = RenderOptions::default();
    let samplings = [
        ("auto", Sampling::Auto),
        ("element-size", Sampling::ElementSize),
        ("uniform", Sampling::Uniform),
    ];
    given.choose("sampling", &samplings, &mut look.sampling)?;
    (look.scalar, look.trim, look.isosurfaces) =
        (given.scalar()?, given.trim()?, isosurfaces(given)?);
    (look.slices, look.clips) = (given.planes("slice")?, given.planes("clip")?);
    given.set("unit_distance", &mut look.unit_distance)?;
    given.set("volume", &mut look.volume)?;
    given.set("lighting", &mut look.lighting)?;
    given.set("boundary", &mut look.boundary)?;
    given.set("face_opacity", &mut look.face_opacity)?;
    look.edge_width = if given.get("edges")? == Some(true) { 1.0 } else { 0.0 };
    given.set("edge_width", &mut look.edge_width)?;
    given.set("edge_colour", &mut look.edge_colour)?;
    given.set("quality", &mut look.quality)?;
    given.set("step_length", &mut look.step)?;
    given.set("supersampling", &mut look.supersampling)?;
    given.set("skipping", &mut look.skipping)?;
    let (length, grain) = (given.get("lic_length")?, given.get("lic_grain")?);
    if let Some(flow) = given.get::<Py<Field>>("lic")? {
        let mut lic = Lic::new(flow.get().0.clone());
        (lic.length, lic.grain) = (length.unwrap_or(lic.length), grain.unwrap_or(lic.grain));
        look.add_lic(lic, field);
    }
    Ok(look)
}

fn composition(given: &mut Keywords) -> PyResult<Composition> {
    let mut all = Composition::default();
    given.set("size", &mut all.size)?;
    given.set("eye", &mut all.eye)?;
    given.set("target", &mut all.target)?;
    given.set("up", &mut all.up)?;
    given.set("fov", &mut all.fov)?;
    given.set("parallel", &mut all.parallel)?;
    given.set("parallel_scale", &mut all.parallel_scale)?;
    given.set("background", &mut all.background)?;
    given.set("colour_bar", &mut all.colour_bar)?;
    given.set("outline", &mut all.outline)?;
    given.set("antialias", &mut all.antialias)?;
    if !all.background.iter().flatten().all(|part| (0.0..=1.0).contains(part)) {
        return Err(wrong("background: red, green and blue run from 0 to 1"));
    }
    if given.get("transparent")? == Some(true) {
        all.background = None;
    }
    Ok(all)
}

/// Draws `field`, or `lines` in its domain: once, or `frames` times round it.
#[pyfunction]
pub fn render(
    py: Python,
    field: &Field,
    lines: Option<&Lines>,
    frames: Option<u32>,
    options: Bound<PyDict>,
) -> PyResult<Vec<Picture>> {
    let (field, mut tubing) = (&field.0, TubeOptions::default());
    let (colouring, mut look, mut composition, device) = Keywords::read(options, |given| {
        if lines.is_some() {
            tubing.radius = given.get("radius")?.or(Some(field.bounds().diagonal() / 400.0));
        }
        let (colouring, look) = (Colouring::read(given)?, look(given, field)?);
        Ok((colouring, look, composition(given)?, device(py, given, DeviceKind::Auto)?))
    })?;
    (composition.frames, composition.has_own_transfer) = (frames, colouring.preset.is_some());
    call(py, || {
        let tubes = lines.map(|lines| Tubes::of_lines(&lines.0)).transpose()?;
        let mut scene = Scene::default();
        if let Some(tubes) = &tubes {
            tubing.transfer = colouring.applied(|| tubes.default_transfer())?;
            scene.tubes = Some((tubes, &tubing));
        }
        if tubes.is_none() || look.volume == Some(true) || look.has_surface() {
            look.transfer = colouring.applied(|| field.default_transfer(look.scalar))?;
            scene.field = Some((field, &look));
        }
        let mut pictures = Vec::new();
        composition.draw(device, &scene, field, |_, picture| {
            pictures.push(Picture(picture));
            Ok(())
        })?;
        Ok(pictures)
    })
}

#[pymethods]
impl Picture {
    /// The width and the height, and red, green, blue and opacity of each pixel.
    fn pixels<'py>(&self, py: Python<'py>) -> ([u32; 2], Array<'py, u8>) {
        (self.0.size, copied(py, self.0.pixels.as_flattened()))
    }

    fn png(&self, py: Python) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        call(py, || self.0.write_png(&mut bytes)).map(|()| bytes)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        call(py, || self.0.save_png(path))
    }
}
