//! What a file means: field or geometry, and under which name.

use super::{Parsed, SplineFile};
use crate::base::runtime;
use crate::model::GEOMETRY;
use crate::{LookupKind, Model, NodeSpacing, Result, Spline};
use std::path::{Path, PathBuf};

/// How to take a file that holds one spline, since no format says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// A geometry if it has three components and is neither a GoTools LR volume nor a Bezier
    /// binary; else a field.
    #[default]
    Automatic,
    /// A field over its parameter box.
    Field,
    /// A geometry map.
    Geometry,
}

/// How to load a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Field or geometry.
    pub reading: Reading,
    /// A file with the geometry to put the fields on, patch by patch.
    pub geometry: Option<PathBuf>,
    /// Takes four components as `(w*x, w*y, w*z, w)`: those of the geometry file if there is one.
    pub homogeneous: bool,
    /// The look-up of each field.
    pub lookup: LookupKind,
    /// See [`Model::with_mapped_parameters`].
    pub map_parameters: bool,
    /// Where the nodes of Lagrange cells lie.
    pub nodes: NodeSpacing,
}

impl Model {
    /// Reads a file. Its format is told by its content, and it may be gzipped.
    pub fn open(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        log::info!("reading {}", path.display());
        let parse = || super::parse_open_file(std::fs::File::open(path)?);
        Self::read(parse, &path.display().to_string(), Some(path), options)
    }

    /// Reads the content of a file; `name` stands for its path in messages and field names. A `.pvd`
    /// or `.pvtu` is refused, as it only names other files.
    pub fn from_bytes(bytes: &[u8], name: &str, options: &LoadOptions) -> Result<Self> {
        log::info!("reading {name} from {} bytes", bytes.len());
        Self::read(|| super::parse(bytes), name, None, options)
    }

    fn read(
        parse: impl FnOnce() -> Result<Parsed> + Send,
        file: &str,
        path: Option<&Path>,
        options: &LoadOptions,
    ) -> Result<Self> {
        let read = runtime::run(|_| Self::of_parsed(parse()?, stem(file), path, options));
        let (format, mut model) = read.map_err(|error| error.at(file))?;
        if let Some(path) = &options.geometry {
            let own = LoadOptions { reading: Reading::Geometry, geometry: None, ..*options };
            let other = Self::open(path, &own)?;
            let placed = runtime::run(|_| {
                let geometry = other.load_lists(other.field_index(Some(GEOMETRY))?, 0)?;
                model.with_geometry_list(geometry.values)
            });
            model = placed.map_err(|error| error.at(path.display()))?;
        }
        if options.map_parameters {
            model = model.with_mapped_parameters();
        }
        Ok(model.with_lookup(options.lookup).read_from(format, file))
    }

    /// The format and the model, before it is put on another geometry. A nameless field gets `name`.
    pub(super) fn of_parsed(
        parsed: Parsed,
        name: &str,
        path: Option<&Path>,
        options: &LoadOptions,
    ) -> Result<(&'static str, Self)> {
        let (contents, region) = match parsed {
            Parsed::Splines(file) => {
                return Ok((file.format, Self::of_splines(file, name, options)?));
            }
            Parsed::Results(contents) => (contents, None),
            Parsed::Pack(contents, region) => (contents, region),
            Parsed::Vtk(file) => (file.into_contents(name, path, options)?, None),
        };
        Ok((contents.format, Self::of_contents(contents, region)))
    }

    fn of_splines(file: SplineFile, name: &str, options: &LoadOptions) -> Result<Self> {
        let (mut patches, stands_alone) = (file.patches, options.geometry.is_none());
        let homogeneous = options.homogeneous && stands_alone;
        if homogeneous {
            patches = patches.iter().map(divided_by_last).collect::<Result<_>>()?;
        }
        let three = patches.iter().all(|patch| patch.components == 3);
        let is_geometry = match options.reading {
            Reading::Automatic => stands_alone && three && (homogeneous || !file.never_geometry),
            reading => reading == Reading::Geometry,
        };
        match (is_geometry, name) {
            (true, _) => Self::from_geometry(patches),
            (false, GEOMETRY) if !stands_alone => Self::from_field("field", patches),
            (false, _) => Self::from_field(name, patches),
        }
    }
}

fn divided_by_last(spline: &Spline) -> Result<Spline> {
    let found = spline.components;
    ensure!(found == 4, Argument, "homogeneous coordinates have 4 components, not {found}");
    ensure!(spline.basis.weights.is_none(), Argument, "the spline has weights already");
    Spline::from_homogeneous(spline.basis.clone(), 4, spline.coefficients())
}

/// The file's name without its extension, and without `.gz` before that.
fn stem(file: &str) -> &str {
    let path = Path::new(file);
    let zipped = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let unzipped = if zipped { path.file_stem().map_or(path, Path::new) } else { path };
    unzipped.file_stem().and_then(|stem| stem.to_str()).unwrap_or("field")
}
