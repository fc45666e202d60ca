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
        let parsed = runtime::run(|_| super::parse_file(path));
        Self::interpret(parsed, &path.display().to_string(), options)
    }

    /// Reads the content of a file; `name` stands for its path in messages and field names.
    pub fn from_bytes(bytes: &[u8], name: &str, options: &LoadOptions) -> Result<Self> {
        log::info!("reading {name} from {} bytes", bytes.len());
        Self::interpret(runtime::run(|_| super::parse(bytes)), name, options)
    }

    fn interpret(parsed: Result<Parsed>, file: &str, options: &LoadOptions) -> Result<Self> {
        let (format, model) = match parsed.map_err(|error| error.at(file))? {
            Parsed::Splines(splines) => {
                (splines.format, Self::of_splines(splines, stem(file), options))
            }
            Parsed::Results(contents) => (contents.format, Ok(Self::of_contents(contents, None))),
            Parsed::Pack(contents, region) => {
                (contents.format, Ok(Self::of_contents(contents, region)))
            }
        };
        let mut model = model.map_err(|error| error.at(file))?;
        if let Some(path) = &options.geometry {
            let own = LoadOptions { reading: Reading::Geometry, geometry: None, ..*options };
            let geometry = Self::open(path, &own)?.splines(Some(GEOMETRY), 0)?;
            model = model.with_geometry(geometry).map_err(|error| error.at(path.display()))?;
        }
        if options.map_parameters {
            model = model.with_mapped_parameters();
        }
        Ok(model.with_lookup(options.lookup).read_from(format, file))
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
