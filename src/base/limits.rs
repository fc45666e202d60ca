//! The largest input that lrvis accepts. Each is checked before memory is taken for it.

/// Polynomial degree along one axis.
pub const MAX_DEGREE: usize = 12;
/// Components of one field.
pub const MAX_COMPONENTS: usize = 1024;
/// Elements of one patch, and of all patches of one spline file.
pub const MAX_ELEMENTS: usize = 16_000_000;
/// Patches of one model. Each cell of an unstructured grid is one.
pub const MAX_PATCHES: usize = 4_000_000;
/// Patches of one `.g2`, `.lr` or G+Smo file.
pub const MAX_FILE_PATCHES: usize = 100_000;
/// Bezier coefficients of one field on one patch, 8 bytes each.
pub const MAX_COEFFICIENTS: usize = 1 << 30;
/// Bytes that one gzip file may unpack to.
pub const MAX_UNPACKED_BYTES: usize = 1 << 30;
/// Bytes of one transfer-function preset file, unpacked.
pub const MAX_PRESET_BYTES: usize = 1 << 23;
/// Bytes of one XML file, unpacked.
pub const MAX_XML_BYTES: usize = 1 << 28;
/// Nesting of XML elements.
pub const MAX_XML_DEPTH: usize = 64;
/// Tags and attributes of one XML file.
pub const MAX_XML_MARKUP: usize = 4_000_000;
/// Numbers in one array of a VTK file.
pub const MAX_ARRAY_VALUES: usize = 1 << 30;
/// Files that a `.pvd` or `.pvtu` names for one time step, also by way of other lists.
pub const MAX_LISTED_FILES: usize = 100_000;
/// Lists on the way to one such file.
pub const MAX_LIST_DEPTH: usize = 8;
/// The finest level of a hierarchical spline.
pub const MAX_LEVEL: usize = 24;
/// Pixels along one side of a picture.
pub const MAX_PICTURE_SIDE: usize = 16_384;
/// Pixels of one picture.
pub const MAX_PIXELS: usize = 1 << 26;
/// Values of one resampled image or seed grid.
pub const MAX_GRID_VALUES: usize = 1 << 30;
/// Isosurface values, slices and clip planes of one picture, each.
pub const MAX_SURFACES: usize = 16;
/// Cells of one extracted mesh.
pub const MAX_MESH_CELLS: usize = 1 << 26;
/// Worker threads.
pub const MAX_THREADS: usize = 4096;
/// The degree of a fit.
pub const MAX_FIT_DEGREE: usize = 5;
/// Functions of a fit, which leaves room for its elements.
pub const MAX_FIT_FUNCTIONS: usize = 8_000_000;
