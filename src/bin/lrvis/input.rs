//! The options that every command has: what to load, and where to work.

use super::parse;
use clap::{Args, ValueEnum};
use lrvis::{
    Device, DeviceKind, DeviceOptions, Field, LoadOptions, LookupKind, Model, NodeSpacing, Reading,
    Result, Trim, TrimMesh,
};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Copy, ValueEnum)]
enum As {
    Field,
    Geometry,
}

#[derive(Clone, Copy, ValueEnum)]
enum Nodes {
    /// Equally spaced, as VTK defines them.
    Even,
    /// As FEniCSx writes them by default, from degree 3 on.
    GaussLobatto,
}

#[derive(Clone, Copy, ValueEnum)]
enum DeviceName {
    /// A hardware GPU if there is one, else the CPU.
    Auto,
    Cpu,
    /// A GPU or a software Vulkan driver; never falls back.
    Gpu,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum LookupName {
    Forest,
    Tree,
    Octree,
    Texture,
}

#[derive(Args)]
pub struct Threads {
    /// Worker threads [default: one per core].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=4096))]
    threads: Option<u16>,
}

impl Threads {
    pub fn apply(&self) {
        lrvis::set_thread_limit(self.threads.map_or(0, usize::from));
    }
}

#[derive(Args)]
pub struct BackEnd {
    /// The back end.
    #[arg(long, default_value = "auto")]
    device: DeviceName,
    /// The GPU: its index in `lrvis doctor`, or part of its name [default: that in LRVIS_ADAPTER, or
    /// else the best].
    #[arg(long, value_name = "INDEX|NAME")]
    adapter: Option<String>,
}

impl BackEnd {
    pub fn options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        options.kind = match self.device {
            DeviceName::Auto => DeviceKind::Auto,
            DeviceName::Cpu => DeviceKind::Cpu,
            DeviceName::Gpu => DeviceKind::Gpu,
        };
        options.adapter = self.adapter.clone();
        options
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// Splines (.g2, .lr, Bezier binary, IFEM HDF5, G+Smo XML, GeoPDEs, MFEM NURBS, BEXT) or VTK cells
    /// (.vtu, .pvtu, .pvd, .vtk), gzipped or not.
    #[arg(help_heading = None)]
    pub file: PathBuf,
    /// How to take a file of one spline [default: geometry if it has three components or is a surface
    /// of two, unless it is a GoTools LR spline or a Bezier binary].
    #[arg(long = "as", value_name = "READING")]
    reading: Option<As>,
    /// Take the surfaces of a file that has volumes too.
    #[arg(long)]
    surfaces: bool,
    /// Put the fields on the geometry in this file, patch by patch.
    #[arg(long, value_name = "FILE")]
    geometry: Option<PathBuf>,
    /// Stretch the parameter box of each field onto that of its geometry.
    #[arg(long)]
    map_parameters: bool,
    /// Take four components as (w*x, w*y, w*z, w), or three of a surface as (w*x, w*y, w).
    #[arg(long)]
    homogeneous: bool,
    /// Where the nodes of Lagrange cells lie.
    #[arg(long, value_name = "SPACING", default_value = "even")]
    nodes: Nodes,
    /// The field to use [default: the first that is not a geometry].
    #[arg(long, value_name = "NAME")]
    pub field: Option<String>,
    /// The time step, from 0.
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub time_step: usize,
    /// Move the geometry by this field.
    #[arg(long, value_name = "NAME")]
    displacement: Option<String>,
    /// The factor on the displacement.
    #[arg(long, value_name = "F", default_value = "1", value_parser = parse::number, requires = "displacement", allow_hyphen_values = true)]
    displacement_factor: f64,
    /// Lift a plane domain into terrain, by the scalar of --field times F [default without a number: 1
    /// if that gives a legible relief, else a factor that does].
    #[arg(long, value_name = "F", num_args = 0..=1, value_parser = parse::number, allow_negative_numbers = true)]
    height: Option<Option<f64>>,
    #[command(flatten)]
    back_end: BackEnd,
    #[command(flatten)]
    threads: Threads,
    /// How the element of a point is found.
    #[arg(long, default_value = "forest")]
    lookup: LookupName,
    /// The forest's blocks per axis [default: chosen from the mesh].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=512))]
    blocks: Option<u32>,
}

impl Input {
    /// One of each kind, in the order of [`LookupName`].
    pub fn lookups(&self) -> [LookupKind; 4] {
        let forest = self.blocks.map_or(LookupKind::Forest, LookupKind::ForestOf);
        [forest, LookupKind::Tree, LookupKind::Octree, LookupKind::Texture]
    }

    pub fn chosen_lookup(&self) -> LookupKind {
        self.lookups()[self.lookup as usize]
    }

    pub fn model(&self) -> Result<Model> {
        self.open(&self.file)
    }

    /// Any file, read as FILE is.
    pub fn open(&self, path: &Path) -> Result<Model> {
        self.threads.apply();
        if self.blocks.is_some() && self.lookup != LookupName::Forest {
            log::warn!("--blocks applies to the forest only");
        }
        let mut options = LoadOptions::default();
        options.reading = match self.reading {
            None => Reading::Automatic,
            Some(As::Field) => Reading::Field,
            Some(As::Geometry) => Reading::Geometry,
        };
        (options.lookup, options.map_parameters) = (self.chosen_lookup(), self.map_parameters);
        (options.geometry, options.homogeneous) = (self.geometry.clone(), self.homogeneous);
        options.surfaces = self.surfaces;
        options.nodes = match self.nodes {
            Nodes::Even => NodeSpacing::Even,
            Nodes::GaussLobatto => NodeSpacing::GaussLobatto,
        };
        Model::open(path, &options)
    }

    /// The field of `--field`.
    pub fn field(&self, model: &Model) -> Result<Field> {
        self.named(model, self.field.as_deref())
    }

    /// The field of `--field` alone, or else the default and then all others.
    pub fn fields(&self, model: &Model) -> Result<Vec<Field>> {
        let mut fields: Vec<Field> = vec![self.field(model)?];
        let others =
            model.fields().iter().filter(|other| !other.is_geometry && !other.is_bookkeeping);
        for other in others.filter(|_| self.field.is_none()) {
            if other.name == fields[0].name() {
                continue;
            }
            match self.named(model, Some(&other.name)) {
                // Not every time step has every field.
                Err(error) if error.kind() == lrvis::ErrorKind::Argument => {
                    log::warn!("skipped {error}")
                }
                field => fields.push(field?),
            }
        }
        Ok(fields)
    }

    /// Any field, at the time step and on the moved geometry.
    pub fn named(&self, model: &Model, name: Option<&str>) -> Result<Field> {
        self.at_step(model, name, self.time_step)
    }

    /// The same at any step.
    pub fn at_step(&self, model: &Model, name: Option<&str>, step: usize) -> Result<Field> {
        let mut field = model.field(name, step)?;
        if let Some(by) = &self.displacement {
            field = field.deformed(&model.field(Some(by), step)?, self.displacement_factor)?;
        }
        let Some(given) = self.height else { return Ok(field) };
        let height = model.field(self.field.as_deref(), step)?;
        let factor = given.map_or_else(|| height.default_height_factor(), Ok)?;
        let lifted = field.lifted(&height, factor)?;
        if given.is_none() && factor != 1.0 && field.name() == height.name() {
            log::warn!("heights are scaled by {factor:.3e}; --height 1 keeps them true");
        }
        Ok(lifted)
    }

    /// The name of `--field`, or else of the first vector field.
    pub fn velocity<'a>(&'a self, model: &'a Model) -> Result<&'a str> {
        let first = || model.first_vector_field().map_err(|error| error.at(self.file.display()));
        self.field.as_deref().map_or_else(|| Ok(&*first()?.name), Ok)
    }

    pub fn device(&self) -> Result<Device> {
        Device::open(&self.back_end.options())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Trimming")]
pub struct Trimming {
    /// Keep what is inside this closed STL mesh.
    #[arg(long, value_name = "M.stl")]
    trim: Option<PathBuf>,
    /// Keep what is outside this closed STL mesh.
    #[arg(long, value_name = "M.stl", conflicts_with = "trim")]
    trim_outside: Option<PathBuf>,
}

impl Trimming {
    pub fn load(&self) -> Result<Option<Trim>> {
        let mesh =
            self.trim.as_ref().or(self.trim_outside.as_ref()).map(TrimMesh::open).transpose()?;
        Ok(mesh.map(|mesh| Trim { mesh: Arc::new(mesh), outside: self.trim.is_none() }))
    }
}
