//! Loading and inspecting models.

use super::cells::{LRV_NODES_EVEN, node_spacing};
use super::ffi::{
    In, Out, c_string, choose, entry, guard, natural, read_sized, sized, write_sized,
};
use super::field::lrv_field;
use super::library::lrv_status;
use crate::{LoadOptions, LookupKind, Model, Reading, Result};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_void};

/// Patches with an optional geometry, named fields and time steps.
pub struct lrv_model {
    pub(super) model: Model,
    format: CString,
    names: Vec<CString>,
}

impl From<Model> for lrv_model {
    fn from(model: Model) -> Self {
        let names = model.fields().iter().map(|field| c_string(&field.name)).collect();
        Self { format: c_string(model.format()), names, model }
    }
}

/// Reading: a geometry if it has three components, or is a surface of two, and is not of GoTools class 793
/// or 293 or a Bezier binary.
pub const LRV_READ_AUTO: i32 = 0;
/// Reading: a field over its parameter box.
pub const LRV_READ_AS_FIELD: i32 = 1;
/// Reading: a geometry.
pub const LRV_READ_AS_GEOMETRY: i32 = 2;

/// Look-up: a grid of k-d trees.
pub const LRV_LOOKUP_FOREST: i32 = 0;
/// Look-up: one k-d tree.
pub const LRV_LOOKUP_TREE: i32 = 1;
/// Look-up: an octree; all knots must be dyadic.
pub const LRV_LOOKUP_OCTREE: i32 = 2;
/// Look-up: a grid of element numbers; all knots must lie on one regular grid.
pub const LRV_LOOKUP_TEXTURE: i32 = 3;

/// How to load a file.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_load_options {
    /// Set by `lrv_load_options_init`.
    pub size: i64,
    /// A file with the geometry to put the fields on, patch by patch. Default: null.
    pub geometry_path: In<c_char>,
    /// `LRV_READ_*`, for a file of one spline. Default: automatic.
    pub reading: i32,
    /// Takes four components as (w*x, w*y, w*z, w); those of the geometry file if there is one. Default: 0.
    pub homogeneous: i32,
    /// `LRV_LOOKUP_*`. Default: the forest.
    pub lookup: i32,
    /// The forest's blocks per axis. Default: 0, chosen from the mesh.
    pub blocks: i32,
    /// Stretches the parameter box of each field onto that of its geometry. Default: 0.
    pub map_parameters: i32,
    /// `LRV_NODES_*`, for the Lagrange cells of a VTK file. Default: even.
    pub nodes: i32,
    /// Takes the surfaces of a file that has volumes too. Default: 0.
    pub surfaces: i32,
    /// 0.
    pub reserved: i32,
}

/// What a model holds. Its pointers are valid as long as the model.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_model_info {
    /// The size that was passed.
    pub size: i64,
    /// "g2", "lr", "bb", "ifem", "gismo", "geopdes", "mfem", "bext", "vtu", "pvtu", "pvd", "vtk", "pack" or "arrays".
    pub format: In<c_char>,
    /// The number of patches.
    pub patch_count: i64,
    /// The number of fields, the geometry among them.
    pub field_count: i64,
    /// The number of time steps; at least 1.
    pub step_count: i64,
    /// The time of each step.
    pub times: In<f64>,
    /// The field that an empty name stands for.
    pub default_field: i64,
    /// 1 if there is a geometry, 0 if the parameter boxes are space.
    pub has_geometry: i32,
    /// 0.
    pub reserved: i32,
}

/// A field of a model, before it is loaded.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_field_entry {
    /// The size that was passed.
    pub size: i64,
    /// The full name, valid as long as the model.
    pub name: In<c_char>,
    /// Numbers per point.
    pub components: i64,
    /// 1 if the field is the position in space.
    pub is_geometry: i32,
    /// 1 if the field is one constant per element.
    pub per_element: i32,
}

sized!(lrv_load_options = 32, lrv_model_info = 64, lrv_field_entry = 32);

impl Default for lrv_load_options {
    fn default() -> Self {
        Self {
            size: 0,
            geometry_path: In::NULL,
            reading: LRV_READ_AUTO,
            homogeneous: 0,
            lookup: LRV_LOOKUP_FOREST,
            blocks: 0,
            map_parameters: 0,
            nodes: LRV_NODES_EVEN,
            surfaces: 0,
            reserved: 0,
        }
    }
}

pub(super) fn lookup_kind(lookup: i32, blocks: i32) -> Result<LookupKind> {
    let forest = if blocks == 0 {
        LookupKind::Forest
    } else {
        LookupKind::ForestOf(natural(blocks, "blocks")? as u32)
    };
    let kinds = [
        (LRV_LOOKUP_FOREST, forest),
        (LRV_LOOKUP_TREE, LookupKind::Tree),
        (LRV_LOOKUP_OCTREE, LookupKind::Octree),
        (LRV_LOOKUP_TEXTURE, LookupKind::Texture),
    ];
    choose(lookup, &kinds, "look-up")
}

fn load_options(options: In<lrv_load_options>) -> Result<LoadOptions> {
    let options = read_sized(options)?;
    let readings = [
        (LRV_READ_AUTO, Reading::Automatic),
        (LRV_READ_AS_FIELD, Reading::Field),
        (LRV_READ_AS_GEOMETRY, Reading::Geometry),
    ];
    Ok(LoadOptions {
        reading: choose(options.reading, &readings, "reading")?,
        geometry: options.geometry_path.optional_path(),
        homogeneous: options.homogeneous != 0,
        lookup: lookup_kind(options.lookup, options.blocks)?,
        map_parameters: options.map_parameters != 0,
        nodes: node_spacing(options.nodes)?,
        surfaces: options.surfaces != 0,
    })
}

/// Sets the defaults. `size` is `sizeof(*options)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_load_options_init(options: Out<lrv_load_options>, size: i64) -> lrv_status {
    guard(|| write_sized(options, size, Default::default()))
}

/// Reads a file, whose format is told by its content. Free `*model` with `lrv_model_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_open(
    path: In<c_char>,
    options: In<lrv_load_options>,
    model: Out<Out<lrv_model>>,
) -> lrv_status {
    model.create(|| Ok(Model::open(path.path()?, &load_options(options)?)?.into()))
}

/// Reads the content of a file; `name` stands for its path. Free `*model` with `lrv_model_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_from_bytes(
    bytes: In<c_void>,
    length: i64,
    name: In<c_char>,
    options: In<lrv_load_options>,
    model: Out<Out<lrv_model>>,
) -> lrv_status {
    model.create(|| {
        let name = name.optional_text("name")?.unwrap_or("field");
        Ok(Model::from_bytes(bytes.cast().slice(length, "bytes")?, name, &load_options(options)?)?
            .into())
    })
}

/// `model` with the parameter box of each field stretched onto that of its geometry, patch by patch.
/// Without this, boxes that differ are an error. Free `*result` with `lrv_model_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_with_mapped_parameters(
    model: In<lrv_model>,
    result: Out<Out<lrv_model>>,
) -> lrv_status {
    result.create(|| Ok(model.get("model")?.model.with_mapped_parameters().into()))
}

/// Frees a model. Fields that came from it stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_free(model: Out<lrv_model>) {
    model.free();
}

/// Describes a model. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_get_info(
    model: In<lrv_model>,
    info: Out<lrv_model_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_model { model, format, .. } = model.get("model")?;
        let value = lrv_model_info {
            size,
            format: In::of(format),
            patch_count: model.patch_count() as i64,
            field_count: model.fields().len() as i64,
            step_count: model.times().len() as i64,
            times: In::to(model.times()),
            default_field: model.field_index(None)? as i64,
            has_geometry: model.has_geometry().into(),
            reserved: 0,
        };
        write_sized(info, size, value)
    })
}

/// Describes field `index` without loading it. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_get_entry(
    model: In<lrv_model>,
    index: i64,
    info: Out<lrv_field_entry>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_model { model, names, .. } = model.get("model")?;
        let (field, name) =
            (entry(model.fields(), index, "field")?, In::of(entry(names, index, "field")?));
        let (is_geometry, per_element) = (field.is_geometry.into(), field.per_element.into());
        write_sized(
            info,
            size,
            lrv_field_entry {
                size,
                name,
                components: field.components as i64,
                is_geometry,
                per_element,
            },
        )
    })
}

/// A field at one time step, ready to probe, draw or trace. `name` may leave out a `BASIS/` that it
/// does not need; null or empty asks for the first field that is not a geometry, else the geometry.
/// The model keeps the latest step of each field, so asking again costs nothing.
/// Free `*field` with `lrv_field_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_load_field(
    model: In<lrv_model>,
    name: In<c_char>,
    step: i64,
    field: Out<Out<lrv_field>>,
) -> lrv_status {
    field.create(|| {
        Ok(model
            .get("model")?
            .model
            .field(name.optional_text("name")?, natural(step, "the step")?)?
            .into())
    })
}

/// Lets a model that has loaded no field yet take over the look-ups of `earlier` where their meshes
/// are equal, as they often are in a series of files. `earlier` may be freed afterwards. No result
/// changes by it, so other threads may be using both.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_reuse_lookups(
    model: In<lrv_model>,
    earlier: In<lrv_model>,
) -> lrv_status {
    guard(|| {
        model.get("model")?.model.reuse_lookups_of(&earlier.get("earlier")?.model);
        Ok(())
    })
}

/// Bytes that the library made.
pub struct lrv_bytes(Vec<u8>);

/// A snapshot of the fields `names[name_count]`, or of all for none, with their geometry at one step.
/// `lrv_model_from_bytes` reads it, also in later releases. Free `*bytes` with `lrv_bytes_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_pack(
    model: In<lrv_model>,
    name_count: i64,
    names: In<In<c_char>>,
    step: i64,
    bytes: Out<Out<lrv_bytes>>,
) -> lrv_status {
    bytes.create(|| {
        let names: Vec<_> = names
            .slice(name_count, "names")?
            .iter()
            .map(|name| name.text("a name"))
            .collect::<Result<_>>()?;
        model.get("model")?.model.pack(&names, natural(step, "the step")?).map(lrv_bytes)
    })
}

/// Gives the address and the length of bytes; the address is valid as long as they are.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_bytes_get(
    bytes: In<lrv_bytes>,
    data: Out<In<c_void>>,
    length: Out<i64>,
) -> lrv_status {
    guard(|| {
        let bytes = &bytes.get("bytes")?.0;
        length.require("length")?;
        data.set(In::to(bytes).cast(), "data")?;
        length.set(bytes.len() as i64, "length")
    })
}

/// Frees bytes.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_bytes_free(bytes: Out<lrv_bytes>) {
    bytes.free();
}

/// Piece `index` of `count`, for one of several processes: boxes that fill space, with about equally many
/// elements in each. Its fields convert, keep and draw only what is in its box, and give that as their
/// bounds; its grids have the cells whose centres are in it. Pictures of the pieces, laid over each other
/// from back to front, make the picture of the whole if they are given its transfer function and unit
/// distance. A piece cannot be deformed; see `lrv_field_piece`. Free `*piece` with `lrv_model_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_piece(
    model: In<lrv_model>,
    index: i64,
    count: i64,
    piece: Out<Out<lrv_model>>,
) -> lrv_status {
    piece.create(|| {
        Ok(model
            .get("model")?
            .model
            .piece(natural(index, "index")?, natural(count, "count")?)?
            .into())
    })
}

/// The piece of a model in a box: `bounds[6]` is its lower corner, and then the upper. Its fields have
/// their values in all of that, for the cost of the elements that reach it. Free `*piece` with
/// `lrv_model_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_within(
    model: In<lrv_model>,
    bounds: In<f64>,
    piece: Out<Out<lrv_model>>,
) -> lrv_status {
    piece.create(|| Ok(model.get("model")?.model.within(super::field::bounds_of(bounds)?)?.into()))
}

/// Writes the field `name` at one step as a `.g2` or `.lr` file, by the extension, which `.gz` may follow.
/// A spline that the format cannot hold gives `LRV_ERROR_UNSUPPORTED`; `lrv_cells_save` takes any.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_save(
    model: In<lrv_model>,
    name: In<c_char>,
    step: i64,
    path: In<c_char>,
) -> lrv_status {
    guard(|| {
        model.get("model")?.model.save(
            path.path()?,
            name.optional_text("name")?,
            natural(step, "the step")?,
        )
    })
}

/// Tells from a look at its start whether a file is one of ours: if not, `LRV_ERROR_UNSUPPORTED`.
/// `*format` gets a name as in `lrv_model_info`, which stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_file_format(path: In<c_char>, format: Out<In<c_char>>) -> lrv_status {
    guard(|| {
        /// Each name that has been handed out, kept for good.
        static NAMES: Mutex<BTreeMap<&str, CString>> = Mutex::new(BTreeMap::new());
        let found = crate::formats::detect(&path.path()?)?;
        format.set(In::of(NAMES.lock().entry(found).or_insert_with(|| c_string(found))), "format")
    })
}

/// What may be wrong with a field although it can be read.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_check_info {
    /// The size that was passed.
    pub size: i64,
    /// A bound on how far the scaled B-splines are from summing to one; -1 if they need not.
    pub unity_error: f64,
    /// The greatest jump of a component across a face within a patch.
    pub greatest_jump: f64,
    /// The elements with a jump beyond rounding.
    pub jumping_elements: i64,
    /// The elements of the geometry where the Jacobian has the opposite sign of most of its patch.
    pub inverted_elements: i64,
    /// The patches whose Jacobian is mostly negative, which does no harm.
    pub left_handed_patches: i64,
}

sized!(lrv_check_info = 48);

/// Checks the field `name`, and its geometry, at one step. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_model_check(
    model: In<lrv_model>,
    name: In<c_char>,
    step: i64,
    info: Out<lrv_check_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let found = model
            .get("model")?
            .model
            .check(name.optional_text("name")?, natural(step, "the step")?)?;
        let value = lrv_check_info {
            size,
            unity_error: found.unity_error.unwrap_or(-1.0),
            greatest_jump: found.greatest_jump,
            jumping_elements: found.jumping_elements as i64,
            inverted_elements: found.inverted_elements as i64,
            left_handed_patches: found.left_handed_patches as i64,
        };
        write_sized(info, size, value)
    })
}
