// lrvis: draws and queries spline volumes. MIT OR Apache-2.0.
//
// These hold for every function unless its comment says otherwise.
//
// Status     LRV_OK, or an error whose cause lrv_last_error() gives. Outputs are then untouched.
//            Nothing aborts, exits or prints. The floating-point environment is left as it was.
// Pointers   Each is null or valid for what the comment says. A null is an error, except for options
//            (the defaults), arrays of no entries, and handles to free.
// Ownership  The caller owns every argument. Arrays, strings and options are read during the call
//            only. A handle that a function makes is the caller's to free; it does not depend on the
//            handles it was made from, so they can be freed in any order.
// Threads    Handles are immutable: any number of threads may use one at once, but none while it is
//            being freed. Only lrv_gl is tied to a thread, by its OpenGL context.
// Structs    The first member is the size, so that later releases can add members. Fill options with
//            their init function first. Both those and the get functions take sizeof the struct.
// Arrays     a[n][3] is C's order, which is a(3, n) in Fortran. Indices start at 0. A flag is 0 or 1.
// Text       Strings end in a NUL. Names are UTF-8; paths are the system's bytes.

#ifndef LRVIS_H
#define LRVIS_H

// Generated from src/capi/ by `LRVIS_UPDATE=1 cargo test --release header`.

#include <stdint.h>

// Success.
#define LRV_OK 0

// An argument is null, out of range or makes no sense.
#define LRV_ERROR_ARGUMENT 1

// A file could not be read or written.
#define LRV_ERROR_IO 2

// Data is malformed or contradicts itself.
#define LRV_ERROR_MALFORMED 3

// Data or a request is well formed, but lrvis cannot serve it.
#define LRV_ERROR_UNSUPPORTED 4

// Input is past a limit, or memory ran out.
#define LRV_ERROR_LIMIT 5

// The GPU is missing, lost or out of memory.
#define LRV_ERROR_DEVICE 6

// The progress callback asked to stop.
#define LRV_ERROR_CANCELLED 7

// A bug in lrvis. Handles stay valid.
#define LRV_ERROR_INTERNAL 8

// The version of this header: 10000 * major + 100 * minor + patch.
#define LRV_HEADER_VERSION 100

// Log level: nothing.
#define LRV_LOG_OFF 0

// Log level: errors that no status reports.
#define LRV_LOG_ERROR 1

// Log level: what was skipped, guessed or fallen back from.
#define LRV_LOG_WARNING 2

// Log level: what is being done.
#define LRV_LOG_INFO 3

// Log level: details, also from the GPU library.
#define LRV_LOG_DEBUG 4

// Reading: a geometry if it has three components, or is a surface of two, and is not of GoTools class 793
// or 293 or a Bezier binary.
#define LRV_READ_AUTO 0

// Reading: a field over its parameter box.
#define LRV_READ_AS_FIELD 1

// Reading: a geometry.
#define LRV_READ_AS_GEOMETRY 2

// Look-up: a grid of k-d trees.
#define LRV_LOOKUP_FOREST 0

// Look-up: one k-d tree.
#define LRV_LOOKUP_TREE 1

// Look-up: an octree; all knots must be dyadic.
#define LRV_LOOKUP_OCTREE 2

// Look-up: a grid of element numbers; all knots must lie on one regular grid.
#define LRV_LOOKUP_TEXTURE 3

// Operators: each element's is `[function][polynomial]`, which is `C(polynomial, function)` in Fortran.
#define LRV_OPERATORS_BY_FUNCTION 0

// Operators: each element's is `[polynomial][function]`, which is `C(function, polynomial)` in Fortran.
#define LRV_OPERATORS_BY_POLYNOMIAL 1

// Nodes: equally spaced, as VTK defines them.
#define LRV_NODES_EVEN 0

// Nodes: at the Gauss-Lobatto points, as FEniCSx writes them by default.
#define LRV_NODES_GAUSS_LOBATTO 1

// Figure: the whole parameter box.
#define LRV_FIGURE_BOX 0

// Figure: where u + v is at most 1; on a surface, a triangle.
#define LRV_FIGURE_WEDGE 1

// Figure: where u + v + w is at most 1.
#define LRV_FIGURE_TETRAHEDRON 2

// Scalar: the value of a scalar field, or the magnitude of any other. A component is its number from 0.
#define LRV_SCALAR_MAGNITUDE -1

// Scalar: the cube root of the volume of the element, or the root of its area.
#define LRV_SCALAR_ELEMENT_SIZE -2

// Scalar: the von Mises value of a tensor. A tensor has six components in the order xx, yy, zz, xy, yz,
// xz, or nine row by row, of which the symmetric part counts.
#define LRV_SCALAR_VON_MISES -3

// Scalar: the trace of a tensor.
#define LRV_SCALAR_TRACE -4

// Scalar: the greatest principal value of a tensor.
#define LRV_SCALAR_GREATEST_PRINCIPAL -5

// Scalar: the middle principal value of a tensor.
#define LRV_SCALAR_MIDDLE_PRINCIPAL -6

// Scalar: the least principal value of a tensor.
#define LRV_SCALAR_LEAST_PRINCIPAL -7

// Scalar: the magnitude of the curl of a velocity.
#define LRV_SCALAR_VORTICITY -8

// Scalar: the divergence of a velocity.
#define LRV_SCALAR_DIVERGENCE -9

// Scalar: the Q-criterion of a velocity.
#define LRV_SCALAR_Q_CRITERION -10

// Device: a hardware GPU if there is one, else the CPU, which also takes over if the GPU fails.
#define LRV_DEVICE_AUTO 0

// Device: the CPU. No graphics library is loaded.
#define LRV_DEVICE_CPU 1

// Device: a GPU or a software Vulkan driver.
#define LRV_DEVICE_GPU 2

// Adapter: a card with memory of its own.
#define LRV_ADAPTER_DISCRETE 0

// Adapter: a GPU that is part of the processor.
#define LRV_ADAPTER_INTEGRATED 1

// Adapter: a virtual GPU, or one that does not say.
#define LRV_ADAPTER_OTHER 2

// Adapter: a driver that runs on the CPU.
#define LRV_ADAPTER_SOFTWARE 3

// Colour space: red, green and blue as given.
#define LRV_COLOURS_RGB 0

// Colour space: HSV, the hue never passing red.
#define LRV_COLOURS_HSV 1

// Colour space: HSV, the hue going the shorter way round.
#define LRV_COLOURS_HSV_WRAPPED 2

// Colour space: CIELAB.
#define LRV_COLOURS_LAB 3

// Colour space: diverging, through white.
#define LRV_COLOURS_DIVERGING 4

// Colour space: the colour of the next point, without blending.
#define LRV_COLOURS_STEP 5

// Method: Euler's.
#define LRV_METHOD_RK1 0

// Method: the midpoint rule.
#define LRV_METHOD_RK2 1

// Method: Kutta's third order.
#define LRV_METHOD_RK3 2

// Method: the classic fourth order.
#define LRV_METHOD_RK4 3

// Method: the 3/8 rule.
#define LRV_METHOD_RK38 4

// Method: Fehlberg's fifth order.
#define LRV_METHOD_RKF5 5

// Method: Heun-Euler, with error control.
#define LRV_METHOD_HE 6

// Method: Bogacki-Shampine, with error control.
#define LRV_METHOD_BS 7

// Method: Fehlberg 4(5), with error control.
#define LRV_METHOD_RKF45 8

// Direction: with the flow.
#define LRV_DIRECTION_FORWARD 0

// Direction: against the flow; times are negative.
#define LRV_DIRECTION_BACKWARD 1

// Direction: one line from the backward end through the seed to the forward end.
#define LRV_DIRECTION_BOTH 2

// Precision on a GPU: position and time in f64 if the device has it, else compensated.
#define LRV_PRECISION_MIXED 0

// Precision on a GPU: position and time as the sum of two f32.
#define LRV_PRECISION_COMPENSATED 1

// Precision on a GPU: all in f32.
#define LRV_PRECISION_SINGLE 2

// Ending: on the boundary of the domain.
#define LRV_END_BOUNDARY 1

// Ending: on the trim mesh.
#define LRV_END_TRIM 2

// Ending: at the greatest time.
#define LRV_END_TIME 3

// Ending: at the greatest length.
#define LRV_END_LENGTH 4

// Ending: at the greatest number of points.
#define LRV_END_POINTS 5

// Ending: the flow has come to rest.
#define LRV_END_STAGNATION 6

// Ending: the seed is outside or trimmed away, so the line has no points.
#define LRV_END_SEED_OUTSIDE 7

// Ending: at a jump in the field that the flow runs into from both sides.
#define LRV_END_SLIDING 8

// Sampling: steps from a bound on their error.
#define LRV_SAMPLING_AUTO 0

// Sampling: the element's shortest side over two to the degree.
#define LRV_SAMPLING_ELEMENT_SIZE 1

// Sampling: steps of one length.
#define LRV_SAMPLING_UNIFORM 2

// Cells: Bezier hexahedra for a small model, and plain ones for a large one.
#define LRV_CELLS_AUTO 0

// Cells: Bezier hexahedra, whose points and values are control points. Exact, but heavy.
#define LRV_CELLS_BEZIER 1

// Cells: plain hexahedra, exact at their corners.
#define LRV_CELLS_LINEAR 2

// Feature: isosurfaces and slices, as triangles; on a surface they are lines.
#define LRV_FEATURE_LEVELS 0

// Feature: the boundary of a volume, or a surface itself, as triangles.
#define LRV_FEATURE_BOUNDARY 1

// Feature: a volume as tetrahedra, or a surface as triangles. The tolerance holds on the boundary.
#define LRV_FEATURE_SOLID 2

// Transport: shared memory where it works, else copying.
#define LRV_TRANSPORT_AUTO 0

// Transport: Vulkan images that OpenGL imports. It is an error if they cannot be had. With
// `LRV_DEVICE_AUTO` it takes a software driver too.
#define LRV_TRANSPORT_SHARED 1

// Transport: through host memory.
#define LRV_TRANSPORT_COPY 2

// The functions of one patch: what stays the same from one time step to the next.
typedef struct lrv_basis lrv_basis;

// Bytes that the library made.
typedef struct lrv_bytes lrv_bytes;

// An unstructured grid with a hexahedron per element, or on a surface a quadrilateral, in VTK's conventions.
typedef struct lrv_cells lrv_cells;

// A back end. A GPU takes the calls of several threads in turn.
typedef struct lrv_device lrv_device;

// One field at one time step, on its geometry.
typedef struct lrv_field lrv_field;

// An LR spline whose parameters are positions in space, and how close it is to its samples.
typedef struct lrv_fit lrv_fit;

// The link to one OpenGL context (3.2 or later), with a device of its own. Every call on it, the
// one that frees it included, needs that context to be current on the calling thread.
typedef struct lrv_gl lrv_gl;

// Streamlines, pathlines or streaklines.
typedef struct lrv_lines lrv_lines;

// Lines, triangles or tetrahedra whose vertices lie on the spline and carry its values.
typedef struct lrv_mesh lrv_mesh;

// Patches with an optional geometry, named fields and time steps.
typedef struct lrv_model lrv_model;

// Follows particles through a velocity that is linear in time between its steps. It holds only the last two
// steps. Unlike other handles it changes, and serves one call at a time.
typedef struct lrv_path_tracer lrv_path_tracer;

// Values on a grid or at scattered points. A sample with a component that is not finite is left out.
// Samples with one and the same z give a surface over x and y.
typedef struct lrv_sample_set lrv_sample_set;

// A basis with a control value per function.
typedef struct lrv_spline lrv_spline;

// Colour and opacity as functions of a field's value; constant beyond the ends.
typedef struct lrv_transfer lrv_transfer;

// A closed triangle mesh that cuts volumes and streamlines.
typedef struct lrv_trim lrv_trim;

// Polylines with a value per point, ready to be drawn.
typedef struct lrv_tubes lrv_tubes;

// `LRV_OK` or one of `LRV_ERROR_*`. Later releases may add errors.
typedef int32_t lrv_status;

// Gets a message, valid during the call. It may be called on any thread, and on several at once.
typedef void (*lrv_log_callback)(void *user, int32_t level, const char *message);

// Gets the fraction of the current stage of work that is done. Returns 0 to go on, else to cancel.
typedef int32_t (*lrv_progress_callback)(void *user, double fraction);

// How to load a file.
typedef struct lrv_load_options {
  // Set by `lrv_load_options_init`.
  int64_t size;
  // A file with the geometry to put the fields on, patch by patch. Default: null.
  const char *geometry_path;
  // `LRV_READ_*`, for a file of one spline. Default: automatic.
  int32_t reading;
  // Takes four components as (w*x, w*y, w*z, w); those of the geometry file if there is one. Default: 0.
  int32_t homogeneous;
  // `LRV_LOOKUP_*`. Default: the forest.
  int32_t lookup;
  // The forest's blocks per axis. Default: 0, chosen from the mesh.
  int32_t blocks;
  // Stretches the parameter box of each field onto that of its geometry. Default: 0.
  int32_t map_parameters;
  // `LRV_NODES_*`, for the Lagrange cells of a VTK file. Default: even.
  int32_t nodes;
  // Takes the surfaces of a file that has volumes too. Default: 0.
  int32_t surfaces;
  // 0.
  int32_t reserved;
} lrv_load_options;

// What a model holds. Its pointers are valid as long as the model.
typedef struct lrv_model_info {
  // The size that was passed.
  int64_t size;
  // "g2", "lr", "bb", "ifem", "gismo", "geopdes", "mfem", "bext", "vtu", "pvtu", "pvd", "vtk", "pack" or "arrays".
  const char *format;
  // The number of patches.
  int64_t patch_count;
  // The number of fields, the geometry among them.
  int64_t field_count;
  // The number of time steps; at least 1.
  int64_t step_count;
  // The time of each step.
  const double *times;
  // The field that an empty name stands for.
  int64_t default_field;
  // 1 if there is a geometry, 0 if the parameter boxes are space.
  int32_t has_geometry;
  // 0.
  int32_t reserved;
} lrv_model_info;

// A field of a model, before it is loaded.
typedef struct lrv_field_entry {
  // The size that was passed.
  int64_t size;
  // The full name, valid as long as the model.
  const char *name;
  // Numbers per point.
  int64_t components;
  // 1 if the field is the position in space.
  int32_t is_geometry;
  // 1 if the field is one constant per element.
  int32_t per_element;
} lrv_field_entry;

// What may be wrong with a field although it can be read.
typedef struct lrv_check_info {
  // The size that was passed.
  int64_t size;
  // A bound on how far the scaled B-splines are from summing to one; -1 if they need not.
  double unity_error;
  // The greatest jump of a component across a face within a patch.
  double greatest_jump;
  // The elements with a jump beyond rounding.
  int64_t jumping_elements;
  // The elements of the geometry where the Jacobian has the opposite sign of most of its patch.
  int64_t inverted_elements;
  // The patches whose Jacobian is mostly negative, which does no harm.
  int64_t left_handed_patches;
} lrv_check_info;

// The size of a basis.
typedef struct lrv_basis_info {
  // The size that was passed.
  int64_t size;
  // The number of functions.
  int64_t function_count;
  // The functions along u, v and w; all are along u unless it is a tensor product.
  int64_t function_counts[3];
  // The number of elements.
  int64_t element_count;
} lrv_basis_info;

// Where control values and weights stand in the caller's arrays. Strides count doubles.
typedef struct lrv_layout {
  // Set by `lrv_layout_init`.
  int64_t size;
  // From one component to the next. Default: 0, for 1.
  int64_t component_stride;
  // From one control value to the next along u, v and w; only the first counts unless the basis is a
  // tensor product. Default: 0 each, for no gaps and u fastest: along u, the number of components if
  // they are adjacent, else 1; along v and w, the stride before times the functions along that axis.
  int64_t strides[3];
  // The same for the weights. Default: 0 each, for no gaps and u fastest.
  int64_t weight_strides[3];
  // 1 if the control values are multiplied by their weights. Default: 0.
  int32_t premultiplied;
  // 0.
  int32_t reserved;
} lrv_layout;

// A loaded field.
typedef struct lrv_field_info {
  // The size that was passed.
  int64_t size;
  // The full name, valid as long as the field.
  const char *name;
  // Numbers per point.
  int64_t components;
  // The patches that have the field.
  int64_t patch_count;
  // The elements of all patches.
  int64_t element_count;
  // The lower corner, then the upper corner, of a box round it in space.
  double bounds[6];
  // The number of parameters: 3, or 2 on a surface.
  int32_t dimension;
  // 0.
  int32_t reserved;
  // The unit normal of a surface that lies in one plane; else zeros.
  double plane_normal[3];
} lrv_field_info;

// A field on one patch.
typedef struct lrv_patch_info {
  // The size that was passed.
  int64_t size;
  // The patch's number in the model.
  int64_t number;
  // Its elements.
  int64_t element_count;
  // The lower corner, then the upper corner, of the parameter box. On a surface w is from 0 to 1.
  double domain[6];
  // The degree along u, v and w.
  int32_t degree[3];
  // 1 if the field is rational.
  int32_t rational;
  // `LRV_FIGURE_*`: the part of the parameter box that the patch fills.
  int32_t figure;
  // 0.
  int32_t reserved;
} lrv_patch_info;

// A field's look-up. Depths count the splits above a leaf, over all leaves.
typedef struct lrv_lookup_info {
  // The size that was passed.
  int64_t size;
  // Memory in bytes.
  int64_t bytes;
  // Blocks along each axis.
  int64_t blocks[3];
  // The depth of the shallowest leaf.
  int64_t least_depth;
  // The depth of the deepest leaf.
  int64_t greatest_depth;
  // The mean depth.
  double mean_depth;
  // The variance of the depth.
  double depth_variance;
} lrv_lookup_info;

// A GPU, or a software driver that stands in for one. The texts stay valid.
typedef struct lrv_adapter_info {
  // The size that was passed.
  int64_t size;
  // What its driver calls it.
  const char *name;
  // The graphics interface, the driver and its version.
  const char *driver;
  // `LRV_ADAPTER_*`.
  int32_t kind;
  // 0.
  int32_t reserved;
} lrv_adapter_info;

// How to open a back end.
typedef struct lrv_device_options {
  // Set by `lrv_device_options_init`.
  int64_t size;
  // The index of an adapter in decimal, or part of its name; a software driver is taken too. Default:
  // null, for the one in `LRVIS_ADAPTER`, or else the best. MPI ranks spread over those that are
  // equally good.
  const char *adapter;
  // `LRV_DEVICE_*`. Default: auto.
  int32_t kind;
  // Under `LRV_DEVICE_AUTO`, 1 lets the CPU draw while a new shader is compiled. Default: 0.
  int32_t interactive;
} lrv_device_options;

// The back end that is in use.
typedef struct lrv_device_info {
  // The size that was passed.
  int64_t size;
  // The name of the GPU, or "CPU"; valid as long as the device.
  const char *name;
  // `LRV_DEVICE_CPU` or `LRV_DEVICE_GPU`.
  int32_t kind;
  // 0.
  int32_t reserved;
} lrv_device_info;

// A camera and the picture it takes, in VTK's conventions.
typedef struct lrv_view {
  // Set by `lrv_view_init`.
  int64_t size;
  // In pixels. Default: 1280.
  int32_t width;
  // In pixels. Default: 720.
  int32_t height;
  // The position of the eye. Default: (0, -1, 0).
  double eye[3];
  // The point in the middle of the picture. Default: the origin.
  double target[3];
  // Points up in the picture. Default: (0, 0, 1).
  double up[3];
  // The vertical angle in degrees. Default: 30.
  double fov;
  // If positive, the projection is parallel and this is half the picture's height. Default: 0.
  double parallel_scale;
  // Shifts the picture off the axis, in half widths and half heights, as for tiles. Default: 0.
  double window_centre[2];
  // The width of a pixel over its height. Default: 1.
  double pixel_aspect;
  // Nothing nearer to the eye than this, along the axis, is drawn. Default: 0.
  double near_depth;
  // Three rows of four: an affine map that places the model before the camera. Lengths, planes
  // and trim meshes are those of the model. Default: the identity.
  double model_transform[12];
  // Rays per pixel, up to 64, which smooth outlines, edges and tubes; each takes the time of a frame.
  // Default: 0, for one.
  int32_t antialias;
  // 0.
  int32_t reserved;
} lrv_view;

// What a picture shows. The defaults give a legible picture once `field` or `tubes` is set.
typedef struct lrv_scene {
  // Set by `lrv_scene_init`.
  int64_t size;
  // The field to draw. Default: null.
  const struct lrv_field *field;
  // Default: null, which fits one to the field; a geometry then draws as a plain solid.
  const struct lrv_transfer *transfer;
  // A component from 0, or `LRV_SCALAR_*`. Default: the magnitude.
  int32_t scalar;
  // Whether the inside emits and absorbs: 1, 0, or -1 for only if no surface is drawn. Default: -1.
  int32_t volume;
  // The thickness that opacities are given for. Default: 0, for a twentieth of the diagonal.
  double unit_distance;
  // Shades the volume by its gradient, and slices by their angle. Default: 0.
  int32_t lighting;
  // `LRV_SAMPLING_*`. Default: auto.
  int32_t sampling;
  // Divides every step; from 0.01 to 100. Default: 1.
  double quality;
  // The length of a uniform step. Default: 0, for a five-hundredth of the diagonal.
  double step;
  // Look-ups of the transfer function per uniform or element-sized step. Default: 4.
  int32_t supersampling;
  // Passes over clear elements, and stops a ray once it is opaque. Default: 1.
  int32_t skipping;
  // At most 16. Default: 0.
  int64_t isosurface_count;
  // `[isosurface_count][2]`: value and opacity. The colour is the transfer function's.
  const double *isosurfaces;
  // At most 16. Default: 0.
  int64_t slice_count;
  // `[slice_count][6]`: origin and normal of cuts.
  const double *slices;
  // At most 16. Default: 0.
  int64_t clip_count;
  // `[clip_count][6]`: origin and normal. Each removes the side that its normal points to.
  const double *clips;
  // Keeps only what is inside this mesh. Default: null.
  const struct lrv_trim *trim;
  // Keeps the outside of `trim` instead. Default: 0.
  int32_t trim_outside;
  // Draws the boundary, cut faces included, and lights it. Default: 0.
  int32_t boundary;
  // The width in pixels of element edges on slices and the boundary. Default: 0, for none.
  double edge_width;
  // Red, green and blue of the edges. Default: 0.1 each.
  double edge_colour[3];
  // Opaque tubes, alone or within the field. Default: null.
  const struct lrv_tubes *tubes;
  // The colours of their values. Default: null, for viridis over their range.
  const struct lrv_transfer *tube_transfer;
  // Default: 0, for a four-hundredth of the diagonal of their bounds.
  double tube_radius;
  // The opacity of slices, of the boundary where it faces the eye, and of a surface, with their edges.
  // Default: 1.
  double face_opacity;
  // Vectors on the patches of `field`, whose line integral convolution textures the surfaces; with none
  // of those, the boundary. Default: null.
  const struct lrv_field *lic_field;
  // The length of its streaks in pixels, from 2 to 400. Default: 40.
  double lic_length;
  // Their width in pixels, from 1 to 32. Default: 2.
  double lic_grain;
} lrv_scene;

// How lines are traced. Limits hold for each direction on its own.
typedef struct lrv_trace_options {
  // Set by `lrv_trace_options_init`.
  int64_t size;
  // `LRV_METHOD_*`. Default: Fehlberg 4(5).
  int32_t method;
  // `LRV_DIRECTION_*`. Default: forward.
  int32_t direction;
  // A fixed step in time. Default: 0, for error control if the method has it, else element-sized steps.
  double step;
  // Multiplies element-sized steps. Default: 1.
  double step_factor;
  // The error that a controlled step may make, relative to the size of the domain. Default: 1e-8.
  double tolerance;
  // Ends a line after this time. Default: 0, for none.
  double max_time;
  // Ends a line after this length. Default: 0, for none; or five diagonals if there is no time either.
  double max_length;
  // Ends a line at this many points. Default: 1000000.
  int64_t max_points;
  // Ends a line at this speed. Default: 0, for 1e-6 of the greatest; 1e-12 if there is a time.
  double min_speed;
  // Ends a line where it leaves the inside of this mesh. Default: null.
  const struct lrv_trim *trim;
  // Keeps the outside of `trim` instead. Default: 0.
  int32_t trim_outside;
  // `LRV_PRECISION_*`; the CPU always works in f64. Default: mixed.
  int32_t precision;
  // The number of further fields to evaluate at each point. Default: 0.
  int64_t field_count;
  // `[field_count]`.
  const struct lrv_field *const *fields;
  // The model's time at which pathlines start, if `has_start_time`; else at their first step.
  double start_time;
  // Default: 0.
  int32_t has_start_time;
  // Gives streaklines instead of pathlines. Default: 0.
  int32_t streak;
  // The greatest distance between the particles of a streakline, in diagonals. Default: 0.01.
  double streak_spacing;
} lrv_trace_options;

// The arrays of streamlines, valid as long as those are.
typedef struct lrv_lines_info {
  // The size that was passed.
  int64_t size;
  // The number of seeds, or more if streaklines are broken.
  int64_t line_count;
  // `[line_count + 1]`: where each line starts among the points.
  const int64_t *offsets;
  // `[line_count]`: `LRV_END_*` at the last point.
  const int32_t *endings;
  // `[line_count]`: `LRV_END_*` at the first point if lines go both ways; else null.
  const int32_t *backward_endings;
  // The number of points.
  int64_t point_count;
  // `[point_count][3]`.
  const double *points;
  // `[point_count]`: 0 at the seed of a streamline; the model's time on a pathline; that of each particle's
  // release on a streakline.
  const double *times;
  // `[point_count][3]`.
  const double *velocities;
  // `[point_count]`.
  const double *speeds;
  // `[point_count][3]`.
  const double *vorticities;
  // The number of further fields.
  int64_t array_count;
  // `[line_count]`: the number of each line's seed.
  const int64_t *seeds;
} lrv_lines_info;

// Numbers on points or cells, valid as long as what holds them.
typedef struct lrv_array_info {
  // The size that was passed.
  int64_t size;
  // The name of the field.
  const char *name;
  // Numbers per point or cell.
  int64_t components;
  // 1 if they are on cells, 0 if on points.
  int32_t on_cells;
  // 0.
  int32_t reserved;
  // `[point or cell][components]`.
  const double *values;
} lrv_array_info;

// How a frame becomes a picture of 8 bits per channel.
typedef struct lrv_picture_options {
  // Set by `lrv_picture_options_init`.
  int64_t size;
  // Red, green and blue from 0 to 1. Default: a dark grey.
  double background[3];
  // Leaves the background out, and keeps the opacity. Default: 0.
  int32_t transparent;
  // Paints a colour bar along the right edge. Default: 0.
  int32_t colour_bar;
  // Draws a faint outline of the domain of the scene's field. Default: 0.
  int32_t outline;
  // 0.
  int32_t reserved;
} lrv_picture_options;

// The arrays of a grid, valid as long as it is.
typedef struct lrv_cells_info {
  // The size that was passed.
  int64_t size;
  // `LRV_CELLS_BEZIER` or `LRV_CELLS_LINEAR`.
  int32_t kind;
  // 0.
  int32_t reserved;
  // The number of points.
  int64_t point_count;
  // `[point_count][3]`.
  const double *points;
  // `[point_count]` rational weights, or null.
  const double *weights;
  // The number of cells.
  int64_t cell_count;
  // `[cell_count + 1]`: where each cell starts in `connectivity`.
  const int64_t *offsets;
  // The points of each cell, in VTK's order.
  const int64_t *connectivity;
  // `[cell_count][3]`.
  const int32_t *degrees;
  // `[cell_count]`: the number of each cell's patch.
  const int32_t *patches;
  // The number of data arrays.
  int64_t array_count;
  // `[cell_count]`: `LRV_SCALAR_ELEMENT_SIZE` of the first field.
  const double *element_sizes;
  // `[cell_count]`: the number of each cell's element, counted on from patch to patch.
  const int64_t *elements;
  // The greatest distance found between the geometry and linear interpolation in the grid, as a share
  // of the diagonal. A Bezier cell counts as the linear ones that VTK's filters cut it into. NaN unless
  // the grid is measured or refined.
  double geometry_error;
  // The same for any field, as a share of its range.
  double value_error;
} lrv_cells_info;

// The levels of a mesh, which are isovalues, planes, spheres and cylinders, and how fine it is. A boundary, a solid and an integral
// take at most one level, which clips them.
typedef struct lrv_mesh_options {
  // Set by `lrv_mesh_options_init`.
  int64_t size;
  // The number of isovalues.
  int64_t value_count;
  // `[value_count]`.
  const double *values;
  // The number of planes.
  int64_t plane_count;
  // `[plane_count][6]`: a point and a normal.
  const double *planes;
  // What the isovalues are of: a component of the first field, or `LRV_SCALAR_*`. Default: the magnitude.
  int32_t scalar;
  // 1 if a clip keeps greater values, or the side that the normal points to. Default: 0, for the other side.
  int32_t keep_above;
  // How far triangles may stray, as a share of the diagonal; values by five times this share of their range.
  // Default: 1e-3.
  double tolerance;
  // The number of spheres and cylinders. Their inside is below them.
  int64_t round_count;
  // `[round_count][7]`: a centre, an axis that is zero for a sphere, and a radius.
  const double *rounds;
} lrv_mesh_options;

// The arrays of a mesh, valid as long as it is.
typedef struct lrv_mesh_info {
  // The size that was passed.
  int64_t size;
  // Points per cell: 2, 3 or 4.
  int64_t corners;
  // The number of points.
  int64_t point_count;
  // `[point_count][3]`.
  const double *points;
  // `[point_count][3]` exact unit normals if all cells are triangles of isosurfaces, or else null.
  const double *normals;
  // The number of cells.
  int64_t cell_count;
  // `[cell_count][corners]`, from 0.
  const int64_t *connectivity;
  // `[cell_count]`: the number of each cell's patch.
  const int32_t *patches;
  // The number of data arrays.
  int64_t array_count;
} lrv_mesh_info;

// What a fit aims at.
typedef struct lrv_fit_options {
  // Set by `lrv_fit_options_init`.
  int64_t size;
  // The greatest error at any sample, in the units of the values; of a vector, the length of the difference.
  // Default: -1, for 1% of the range of the values.
  double tolerance;
  // The most functions to use. They go to the greatest errors first. Default: 0, for no limit.
  int64_t max_functions;
  // From 1 to 5. Default: 2.
  int32_t degree;
  // 0.
  int32_t reserved;
} lrv_fit_options;

// The size and the errors of a fit.
typedef struct lrv_fit_info {
  // The size that was passed.
  int64_t size;
  // The number of functions.
  int64_t function_count;
  // The number of samples that were not left out.
  int64_t sample_count;
  // The number of samples whose error is past the tolerance.
  int64_t miss_count;
  // The tolerance that was aimed at.
  double tolerance;
  // The greatest of the errors.
  double greatest_error;
  // The mean of the errors.
  double mean_error;
  // Samples per function.
  double compression;
  // The number of samples that were given.
  int64_t error_count;
  // `[error_count]`: the distance of the spline from each sample, or NaN. Valid as long as the fit is.
  const double *errors;
} lrv_fit_info;

// How to link to OpenGL.
typedef struct lrv_gl_options {
  // Set by `lrv_gl_options_init`.
  int64_t size;
  // `LRV_DEVICE_*`. Default: auto.
  int32_t device;
  // `LRV_TRANSPORT_*`. Default: auto.
  int32_t transport;
  // As in `lrv_device_options`. Default: null.
  const char *adapter;
} lrv_gl_options;

// Returns the address of an OpenGL function, as `glXGetProcAddress` or `eglGetProcAddress` does.
typedef void *(*lrv_gl_loader)(void *user, const char *name);

// What a link to OpenGL uses.
typedef struct lrv_gl_info {
  // The size that was passed.
  int64_t size;
  // The name of the GPU, or "CPU"; valid as long as the link.
  const char *device_name;
  // `LRV_DEVICE_CPU` or `LRV_DEVICE_GPU`.
  int32_t device;
  // `LRV_TRANSPORT_SHARED` or `LRV_TRANSPORT_COPY`: that of the last frame, or else of the first.
  int32_t transport;
} lrv_gl_info;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, in the form of `LRV_HEADER_VERSION`.
int32_t lrv_version(void);

// The message of the last call on this thread that failed; empty if none has. The library owns it,
// and it is valid until another call on this thread fails.
const char *lrv_last_error(void);

// Makes `message` this thread's last error, and returns `status`: for the checks of a wrapper.
lrv_status lrv_set_last_error(lrv_status status, const char *message);

// Sends messages up to `level` (`LRV_LOG_*`) to `callback`, for the whole process. With a null
// callback, as at the start, they go to standard error only if `LRVIS_LOG` is set, say to `warn`.
// `user` must stay valid until calls that were running when the callback was replaced have ended.
lrv_status lrv_set_log_callback(lrv_log_callback callback, void *user, int32_t level);

// Sets what long calls on this thread report to; null removes it. The callback runs on this thread,
// when a stage of work starts and about ten times a second. It must not call lrvis.
lrv_status lrv_set_progress_callback(lrv_progress_callback callback, void *user);

// Limits the worker threads of later calls, for the whole process; 0 means one per core. A software
// Vulkan driver has threads of its own, which Mesa's `LP_NUM_THREADS` limits.
lrv_status lrv_set_thread_limit(int32_t threads);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_load_options_init(struct lrv_load_options *options, int64_t size);

// Reads a file, whose format is told by its content. Free `*model` with `lrv_model_free`.
lrv_status lrv_model_open(const char *path,
                          const struct lrv_load_options *options,
                          struct lrv_model **model);

// Reads the content of a file; `name` stands for its path. Free `*model` with `lrv_model_free`.
lrv_status lrv_model_from_bytes(const void *bytes,
                                int64_t length,
                                const char *name,
                                const struct lrv_load_options *options,
                                struct lrv_model **model);

// `model` with the parameter box of each field stretched onto that of its geometry, patch by patch.
// Without this, boxes that differ are an error. Free `*result` with `lrv_model_free`.
lrv_status lrv_model_with_mapped_parameters(const struct lrv_model *model,
                                            struct lrv_model **result);

// Frees a model. Fields that came from it stay valid.
void lrv_model_free(struct lrv_model *model);

// Describes a model. `size` is `sizeof(*info)`.
lrv_status lrv_model_get_info(const struct lrv_model *model,
                              struct lrv_model_info *info,
                              int64_t size);

// Describes field `index` without loading it. `size` is `sizeof(*info)`.
lrv_status lrv_model_get_entry(const struct lrv_model *model,
                               int64_t index,
                               struct lrv_field_entry *info,
                               int64_t size);

// A field at one time step, ready to probe, draw or trace. `name` may leave out a `BASIS/` that it
// does not need; null or empty asks for the first field that is not a geometry, else the geometry.
// The model keeps the latest step of each field, so asking again costs nothing.
// Free `*field` with `lrv_field_free`.
lrv_status lrv_model_load_field(const struct lrv_model *model,
                                const char *name,
                                int64_t step,
                                struct lrv_field **field);

// Lets a model that has loaded no field yet take over the look-ups of `earlier` where their meshes
// are equal, as they often are in a series of files. `earlier` may be freed afterwards. No result
// changes by it, so other threads may be using both.
lrv_status lrv_model_reuse_lookups(const struct lrv_model *model, const struct lrv_model *earlier);

// A snapshot of the fields `names[name_count]`, or of all for none, with their geometry at one step.
// `lrv_model_from_bytes` reads it, also in later releases. Free `*bytes` with `lrv_bytes_free`.
lrv_status lrv_model_pack(const struct lrv_model *model,
                          int64_t name_count,
                          const char *const *names,
                          int64_t step,
                          struct lrv_bytes **bytes);

// Gives the address and the length of bytes; the address is valid as long as they are.
lrv_status lrv_bytes_get(const struct lrv_bytes *bytes, const void **data, int64_t *length);

// Frees bytes.
void lrv_bytes_free(struct lrv_bytes *bytes);

// Piece `index` of `count`, for one of several processes: boxes that fill space, with about equally many
// elements in each. Its fields convert, keep and draw only what is in its box, and give that as their
// bounds; its grids have the cells whose centres are in it. Pictures of the pieces, laid over each other
// from back to front, make the picture of the whole if they are given its transfer function and unit
// distance. A piece cannot be deformed; see `lrv_field_piece`. Free `*piece` with `lrv_model_free`.
lrv_status lrv_model_piece(const struct lrv_model *model,
                           int64_t index,
                           int64_t count,
                           struct lrv_model **piece);

// The piece of a model in a box: `bounds[6]` is its lower corner, and then the upper. Its fields have
// their values in all of that, for the cost of the elements that reach it. Free `*piece` with
// `lrv_model_free`.
lrv_status lrv_model_within(const struct lrv_model *model,
                            const double *bounds,
                            struct lrv_model **piece);

// Writes the field `name` at one step as a `.g2` or `.lr` file, by the extension, which `.gz` may follow.
// A spline that the format cannot hold gives `LRV_ERROR_UNSUPPORTED`; `lrv_cells_save` takes any.
lrv_status lrv_model_save(const struct lrv_model *model,
                          const char *name,
                          int64_t step,
                          const char *path);

// Tells from a look at its start whether a file is one of ours: if not, `LRV_ERROR_UNSUPPORTED`.
// `*format` gets a name as in `lrv_model_info`, which stays valid.
lrv_status lrv_file_format(const char *path, const char **format);

// Checks the field `name`, and its geometry, at one step. `size` is `sizeof(*info)`.
lrv_status lrv_model_check(const struct lrv_model *model,
                           const char *name,
                           int64_t step,
                           struct lrv_check_info *info,
                           int64_t size);

// The tensor product of three knot vectors, with repeats written out: `knot_counts[3]` values each, and
// the degree plus one fewer functions. Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_tensor(const int32_t *degree,
                            const int64_t *knot_counts,
                            const double *u_knots,
                            const double *v_knots,
                            const double *w_knots,
                            struct lrv_basis **basis);

// LR or hierarchical B-splines. For each function in turn, `knots` holds its local knots along u, then
// v, then w: the degree plus two of each. `scales[function_count]` holds the scaling factors, or is null
// for ones. The elements follow from the knots. Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_lr(const int32_t *degree,
                        int64_t function_count,
                        const double *knots,
                        const double *scales,
                        struct lrv_basis **basis);

// The Bernstein polynomials of each element in turn, u fastest; degree 0 gives a constant per element.
// `boxes[element_count][6]` holds the lower corner, then the upper, in parameters; they must fill a box
// without overlap. Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_bezier(const int32_t *degree,
                            int64_t element_count,
                            const double *boxes,
                            struct lrv_basis **basis);

// Elements without parameter boxes, as T-spline and U-spline codes hold them. Element `e` has the
// functions listed in `connectivity` from `offsets[e]` up to `offsets[e + 1]`; both count from
// `index_base`. `operators` holds the extraction operator of each element in turn, in the `order`
// `LRV_OPERATORS_*`: the Bernstein coefficients, u fastest, of each of its functions.
// Each element becomes a patch on the unit cube, so a model of them needs a geometry first.
// Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_extraction(const int32_t *degree,
                                int64_t function_count,
                                int64_t element_count,
                                const int64_t *offsets,
                                const int64_t *connectivity,
                                int32_t index_base,
                                const double *operators,
                                int32_t order,
                                struct lrv_basis **basis);

// Describes a basis. `size` is `sizeof(*info)`.
lrv_status lrv_basis_get_info(const struct lrv_basis *basis,
                              struct lrv_basis_info *info,
                              int64_t size);

// Frees a basis.
void lrv_basis_free(struct lrv_basis *basis);

// Sets the defaults. `size` is `sizeof(*layout)`.
lrv_status lrv_layout_init(struct lrv_layout *layout, int64_t size);

// A spline with `values[function][components]` and, unless null, positive `weights[function]`, or as
// `layout` says. Values are not multiplied by scaling factors. Free `*spline` with `lrv_spline_free`.
lrv_status lrv_spline_create(const struct lrv_basis *basis,
                             int64_t components,
                             const double *values,
                             const double *weights,
                             const struct lrv_layout *layout,
                             struct lrv_spline **spline);

// Frees a spline.
void lrv_spline_free(struct lrv_spline *spline);

// `model`, or a new model if that is null, with its fields on the geometry `splines[spline_count]`: a
// spline of three components per patch, or on a surface in z = 0 of two. Free `*result` with `lrv_model_free`.
lrv_status lrv_model_with_geometry(const struct lrv_model *model,
                                   int64_t spline_count,
                                   const struct lrv_spline *const *splines,
                                   struct lrv_model **result);

// `model`, or a new model if that is null, with the field `name` added or replaced: a spline per patch
// in `splines[spline_count]`. This hands over a new time step: the geometry stays converted, and an
// unchanged mesh keeps its look-up. Free `*result` with `lrv_model_free`.
lrv_status lrv_model_with_field(const struct lrv_model *model,
                                const char *name,
                                int64_t spline_count,
                                const struct lrv_spline *const *splines,
                                struct lrv_model **result);

// The cells of an unstructured grid as VTK 9 holds them, with a function per point. Cell `c` has the VTK
// type `types[c]`, and the points listed in `connectivity` from `offsets[c]` up to `offsets[c + 1]`; both
// count from `index_base`. `degrees[cell_count][3]` is null, or zeros, where they follow from the number of
// points. `nodes` is `LRV_NODES_*`. Each volume cell becomes a patch, or if there is none each
// surface cell. Cells of type 0 are left out, as
// ghosts should be; so are those that are not supported, with a warning when they become a geometry.
// A spline of the points is the geometry, which a model needs first. Only Bezier cells use weights. A
// field is missing on cells where it is not finite. Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_cells(int64_t point_count,
                           int64_t cell_count,
                           const uint8_t *types,
                           const int64_t *offsets,
                           const int64_t *connectivity,
                           int32_t index_base,
                           const int32_t *degrees,
                           int32_t nodes,
                           struct lrv_basis **basis);

// The same cells with one function each, those that were left out included: the basis of a cell array.
// Free `*result` with `lrv_basis_free`.
lrv_status lrv_basis_cell_constants(const struct lrv_basis *basis,
                                    struct lrv_basis **result);

// Writes the cell of each patch, from 0, to `cells[element_count]`; `lrv_basis_info` has that count.
lrv_status lrv_basis_get_cells(const struct lrv_basis *basis,
                               int64_t element_count,
                               int64_t *cells);

// `lrv_basis_tensor` for a surface: `degree[2]` and `knot_counts[2]`. Its splines are probed with w = 0.
// Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_tensor_surface(const int32_t *degree,
                                    const int64_t *knot_counts,
                                    const double *u_knots,
                                    const double *v_knots,
                                    struct lrv_basis **basis);

// `lrv_basis_lr` for a surface: `degree[2]`, and for each function its local knots along u, then v.
// Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_lr_surface(const int32_t *degree,
                                int64_t function_count,
                                const double *knots,
                                const double *scales,
                                struct lrv_basis **basis);

// `lrv_basis_bezier` for a surface: `degree[2]`, and `rectangles[element_count][4]` with the lower corner,
// then the upper. Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_bezier_surface(const int32_t *degree,
                                    int64_t element_count,
                                    const double *rectangles,
                                    struct lrv_basis **basis);

// `lrv_basis_extraction` for the quadrilaterals of a surface: `degree[2]`.
// Free `*basis` with `lrv_basis_free`.
lrv_status lrv_basis_extraction_surface(const int32_t *degree,
                                        int64_t function_count,
                                        int64_t element_count,
                                        const int64_t *offsets,
                                        const int64_t *connectivity,
                                        int32_t index_base,
                                        const double *operators,
                                        int32_t order,
                                        struct lrv_basis **basis);

// Frees a field.
void lrv_field_free(struct lrv_field *field);

// Describes a field. `size` is `sizeof(*info)`.
lrv_status lrv_field_get_info(const struct lrv_field *field,
                              struct lrv_field_info *info,
                              int64_t size);

// Describes the field on the `index`th patch that has it. `size` is `sizeof(*info)`.
lrv_status lrv_field_get_patch(const struct lrv_field *field,
                               int64_t index,
                               struct lrv_patch_info *info,
                               int64_t size);

// Writes the least and the greatest value of `scalar` (a component or `LRV_SCALAR_*`) to `range[2]`.
lrv_status lrv_field_get_range(const struct lrv_field *field,
                               int32_t scalar,
                               double *range);

// Describes the field's look-up. `size` is `sizeof(*info)`.
lrv_status lrv_field_get_lookup(const struct lrv_field *field,
                                struct lrv_lookup_info *info,
                                int64_t size);

// The same field with another look-up (`LRV_LOOKUP_*`; `blocks` as in `lrv_load_options`). One that
// does not apply gives `LRV_ERROR_UNSUPPORTED`. Free `*result` with `lrv_field_free`.
lrv_status lrv_field_with_lookup(const struct lrv_field *field,
                                 int32_t lookup,
                                 int32_t blocks,
                                 struct lrv_field **result);

// The same field on its geometry moved by `factor` times `displacement`, which has three components,
// or on a surface two. Free `*result` with `lrv_field_free`.
lrv_status lrv_field_deformed(const struct lrv_field *field,
                              const struct lrv_field *displacement,
                              double factor,
                              struct lrv_field **result);

// Piece `index` of `count`, as from `lrv_model_piece`, but by where the elements are now. This is how to
// divide the drawing of a deformed field. Each piece keeps all the elements. Free `*piece` with
// `lrv_field_free`.
lrv_status lrv_field_piece(const struct lrv_field *field,
                           int64_t index,
                           int64_t count,
                           struct lrv_field **piece);

// The same field on terrain: its plane domain moved along the normal by `factor` times the scalar `height`.
// Free `*result` with `lrv_field_free`.
lrv_status lrv_field_lifted(const struct lrv_field *field,
                            const struct lrv_field *height,
                            double factor,
                            struct lrv_field **result);

// A factor that makes the scalar `height` legible as terrain: 1 if its range is 2% to 50% of the diagonal,
// and else one that makes it 20%.
lrv_status lrv_field_get_height_factor(const struct lrv_field *height,
                                       double *factor);

// Counts the adapters of this machine, which are numbered from the best. It loads Vulkan.
lrv_status lrv_adapter_count(int64_t *count);

// Describes an adapter. `size` is `sizeof(*info)`.
lrv_status lrv_adapter_get_info(int64_t index, struct lrv_adapter_info *info, int64_t size);

// Opens a back end (`LRV_DEVICE_*`) with the default options. Free `*device` with `lrv_device_free`.
lrv_status lrv_device_create(int32_t kind,
                             struct lrv_device **device);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_device_options_init(struct lrv_device_options *options, int64_t size);

// Opens a back end. If an adapter does not open, the next is tried. Free `*device` with `lrv_device_free`.
lrv_status lrv_device_open(const struct lrv_device_options *options,
                           struct lrv_device **device);

// Frees a device. A GPU's copy of a field is freed with the field.
void lrv_device_free(struct lrv_device *device);

// Describes a device. `size` is `sizeof(*info)`.
lrv_status lrv_device_get_info(const struct lrv_device *device,
                               struct lrv_device_info *info,
                               int64_t size);

// Probes at `positions[count][3]` in space. Each output may be null: `values[count][components]`,
// `gradients[count][components][3]` by x, y and z, `patches[count]` and `parameters[count][3]`.
// Outside the domain the numbers are NaN and the patch is -1; the boundary counts as inside.
lrv_status lrv_probe_positions(const struct lrv_device *device,
                               const struct lrv_field *field,
                               int64_t count,
                               const double *positions,
                               double *values,
                               double *gradients,
                               int32_t *patches,
                               double *parameters);

// Probes at `parameters[count][3]` of `patches[count]`, which is null for patch 0. Each output may be
// null: `values[count][components]`, and `gradients[count][components][3]` by u, v and w. They are NaN
// outside the parameter box, and for a patch that lacks the field.
lrv_status lrv_probe_parameters(const struct lrv_device *device,
                                const struct lrv_field *field,
                                int64_t count,
                                const double *parameters,
                                const int32_t *patches,
                                double *values,
                                double *gradients);

// A transfer function laid out as in ParaView's presets: `colours[colour_count][4]` is value, red,
// green and blue; `opacities[opacity_count][4]` is value, opacity, midpoint (0.5) and sharpness (0).
// `space` is `LRV_COLOURS_*`. If `logarithmic`, points are joined in the logarithm of the value.
// Free `*transfer` with `lrv_transfer_free`.
lrv_status lrv_transfer_create(int64_t colour_count,
                               const double *colours,
                               int64_t opacity_count,
                               const double *opacities,
                               int32_t space,
                               int32_t logarithmic,
                               struct lrv_transfer **transfer);

// Reads a ParaView preset (JSON). Free `*transfer` with `lrv_transfer_free`.
lrv_status lrv_transfer_open(const char *path, struct lrv_transfer **transfer);

// The one that a scene without a transfer function uses for `scalar` of `field`.
// Free `*transfer` with `lrv_transfer_free`.
lrv_status lrv_transfer_default(const struct lrv_field *field,
                                int32_t scalar,
                                struct lrv_transfer **transfer);

// The same opacities with a named colour map over the same range: "viridis", "inferno",
// "cool-to-warm", "rainbow" or "grey". Free `*result` with `lrv_transfer_free`.
lrv_status lrv_transfer_with_colour_map(const struct lrv_transfer *transfer,
                                        const char *name,
                                        struct lrv_transfer **result);

// The same function stretched to run from `low` to `high`, on a logarithmic scale or not.
// Free `*result` with `lrv_transfer_free`.
lrv_status lrv_transfer_rescaled(const struct lrv_transfer *transfer,
                                 double low,
                                 double high,
                                 int32_t logarithmic,
                                 struct lrv_transfer **result);

// Writes the values of the first and the last colour point to `range[2]`.
lrv_status lrv_transfer_get_range(const struct lrv_transfer *transfer, double *range);

// Writes red, green, blue and opacity at `values[count]` to `looks[count][4]`.
lrv_status lrv_transfer_evaluate(const struct lrv_transfer *transfer,
                                 int64_t count,
                                 const double *values,
                                 double *looks);

// Frees a transfer function.
void lrv_transfer_free(struct lrv_transfer *transfer);

// Sets the defaults. `size` is `sizeof(*view)`.
lrv_status lrv_view_init(struct lrv_view *view, int64_t size);

// Sets the eye, the target and a positive parallel scale so that `bounds[6]` (the lower corner, then
// the upper) fills the picture, from an angle that shows three sides.
lrv_status lrv_view_frame(struct lrv_view *view,
                          const double *bounds);

// The same for the subject of `scene`: its tubes, its isosurfaces and the dense part of its volume. The
// whole domain is taken in where that costs little. A plane domain is seen face on.
lrv_status lrv_view_frame_subject(struct lrv_view *view,
                                  const struct lrv_scene *scene);

// Moves the eye by `turns` of a full circle round `up` through the target.
lrv_status lrv_view_orbit(struct lrv_view *view, double turns);

// Writes `seeds[count][3]`, evenly spaced from `first[3]` to `last[3]`.
lrv_status lrv_seeds_on_line(const double *first, const double *last, int64_t count, double *seeds);

// Writes `seeds[count][3]`, spread evenly through the ball round `centre[3]`.
lrv_status lrv_seeds_in_sphere(const double *centre, double radius, int64_t count, double *seeds);

// Writes `seeds[nz][ny][nx][3]`, a grid of `dimensions[3]` points over `bounds[6]` (the lower corner,
// then the upper).
lrv_status lrv_seeds_on_grid(const double *bounds,
                             const int64_t *dimensions,
                             double *seeds);

// Writes `seeds[count][3]`, spread through a field: half evenly, and half where it is refined.
lrv_status lrv_seeds_in_field(const struct lrv_field *field, int64_t count, double *seeds);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_trace_options_init(struct lrv_trace_options *options, int64_t size);

// Traces a field of three components from `seeds[seed_count][3]`. A seed outside gives an empty line.
// Free `*lines` with `lrv_lines_free`.
lrv_status lrv_trace(const struct lrv_device *device,
                     const struct lrv_field *field,
                     int64_t seed_count,
                     const double *seeds,
                     const struct lrv_trace_options *options,
                     struct lrv_lines **lines);

// Describes streamlines. `size` is `sizeof(*info)`.
lrv_status lrv_lines_get_info(const struct lrv_lines *lines,
                              struct lrv_lines_info *info,
                              int64_t size);

// Describes further field `index` on the points of streamlines. `size` is `sizeof(*array)`.
lrv_status lrv_lines_get_array(const struct lrv_lines *lines,
                               int64_t index,
                               struct lrv_array_info *array,
                               int64_t size);

// Writes streamlines as a `.csv` file if the path ends so, and else as a `.vtp` file.
lrv_status lrv_lines_save(const struct lrv_lines *lines, const char *path);

// Frees streamlines.
void lrv_lines_free(struct lrv_lines *lines);

// Tubes along streamlines, coloured by speed. Free `*tubes` with `lrv_tubes_free`.
lrv_status lrv_tubes_from_lines(const struct lrv_lines *lines, struct lrv_tubes **tubes);

// Tubes along any polylines. `offsets[line_count + 1]` holds where each starts in
// `points[point_count][3]`, and `values[point_count]` is what they are coloured by, or null.
// Free `*tubes` with `lrv_tubes_free`.
lrv_status lrv_tubes_create(int64_t line_count,
                            const int64_t *offsets,
                            int64_t point_count,
                            const double *points,
                            const double *values,
                            struct lrv_tubes **tubes);

// Frees tubes.
void lrv_tubes_free(struct lrv_tubes *tubes);

// A tracer for `seeds[seed_count][3]`. Lines go forward or backward, and their steps must come in that order.
// The options' `fields` are not used. Free `*tracer` with `lrv_path_tracer_free`.
lrv_status lrv_path_tracer_create(int64_t seed_count,
                                  const double *seeds,
                                  const struct lrv_trace_options *options,
                                  struct lrv_path_tracer **tracer);

// Hands over the step at `time`. `fields[field_count]` are the velocity, and then any to evaluate along the
// lines; they may be freed afterwards. Their meshes and their geometry may differ from those before.
lrv_status lrv_path_tracer_add_step(const struct lrv_path_tracer *tracer,
                                    const struct lrv_device *device,
                                    double time,
                                    int64_t field_count,
                                    const struct lrv_field *const *fields);

// The lines up to the last step. More steps may follow. Free `*lines` with `lrv_lines_free`.
lrv_status lrv_path_tracer_lines(const struct lrv_path_tracer *tracer,
                                 const struct lrv_device *device,
                                 struct lrv_lines **lines);

// The same up to `time`, which lies between the last two steps, and not before that of an earlier call.
lrv_status lrv_path_tracer_lines_at(const struct lrv_path_tracer *tracer,
                                    const struct lrv_device *device,
                                    double time,
                                    struct lrv_lines **lines);

// Frees a tracer; null is fine.
void lrv_path_tracer_free(struct lrv_path_tracer *tracer);

// Sets the defaults. `size` is `sizeof(*scene)`.
lrv_status lrv_scene_init(struct lrv_scene *scene, int64_t size);

// Writes `bounds[6]`, the lower corner and then the upper of a box round all that a scene draws, for
// `lrv_view_frame`. It leaves out where a volume is clear.
lrv_status lrv_scene_get_bounds(const struct lrv_scene *scene,
                                double *bounds);

// Sets the scene's `unit_distance` to suit the size of its subject, which `lrv_view_frame_subject` aims at.
lrv_status lrv_scene_fit_opacity(struct lrv_scene *scene);

// Reads a closed mesh from an ASCII or binary STL file. Free `*trim` with `lrv_trim_free`.
lrv_status lrv_trim_open(const char *path, struct lrv_trim **trim);

// A closed mesh from `points[point_count][3]` and `triangles[triangle_count][3]`, which holds indices
// that start at `index_base`. An open mesh is refused. Free `*trim` with `lrv_trim_free`.
lrv_status lrv_trim_create(int64_t point_count,
                           const double *points,
                           int64_t triangle_count,
                           const int64_t *triangles,
                           int32_t index_base,
                           struct lrv_trim **trim);

// Frees a trim mesh.
void lrv_trim_free(struct lrv_trim *trim);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_picture_options_init(struct lrv_picture_options *options, int64_t size);

// Draws a frame for the caller to composite. Rows run from the top down, and a depth is the distance
// from the eye along the camera's axis. Each array may be null: rays end at `limits[height][width]`;
// `colours[height][width][4]` gets red, green and blue times the opacity, then the opacity;
// `depths[height][width]` gets the first surface, else the limit or infinity.
lrv_status lrv_render(const struct lrv_device *device,
                      const struct lrv_scene *scene,
                      const struct lrv_view *view,
                      const float *limits,
                      float *colours,
                      float *depths);

// Draws a picture into `pixels[height][width][4]`: red, green, blue and opacity, from the top down.
lrv_status lrv_render_picture(const struct lrv_device *device,
                              const struct lrv_scene *scene,
                              const struct lrv_view *view,
                              const struct lrv_picture_options *options,
                              uint8_t *pixels);

// Draws a picture into a PNG file.
lrv_status lrv_render_png(const struct lrv_device *device,
                          const struct lrv_scene *scene,
                          const struct lrv_view *view,
                          const struct lrv_picture_options *options,
                          const char *path);

// The grid of `fields[field_count]`, on the patches and the geometry of the first; a geometry among
// them adds no array. `kind` is `LRV_CELLS_*`. Free `*cells` with `lrv_cells_free`.
lrv_status lrv_cells_create(int64_t field_count,
                            const struct lrv_field *const *fields,
                            int32_t kind,
                            struct lrv_cells **cells);

// The same, with the errors that `lrv_cells_get_info` gives.
lrv_status lrv_cells_measured(int64_t field_count,
                              const struct lrv_field *const *fields,
                              int32_t kind,
                              struct lrv_cells **cells);

// The same of linear cells, of which each element has so many that both errors are within `tolerance`.
lrv_status lrv_cells_refined(int64_t field_count,
                             const struct lrv_field *const *fields,
                             double tolerance,
                             struct lrv_cells **cells);

// A field on the shape of the first of `fields[field_count]` that gives the `elements` of their grid.
// Free `*numbers` with `lrv_field_free`.
lrv_status lrv_cells_element_numbers(int64_t field_count,
                                     const struct lrv_field *const *fields,
                                     struct lrv_field **numbers);

// Describes a grid. `size` is `sizeof(*info)`.
lrv_status lrv_cells_get_info(const struct lrv_cells *cells,
                              struct lrv_cells_info *info,
                              int64_t size);

// Describes data array `index` of a grid. `size` is `sizeof(*array)`.
lrv_status lrv_cells_get_array(const struct lrv_cells *cells,
                               int64_t index,
                               struct lrv_array_info *array,
                               int64_t size);

// Writes a grid as a `.vtu` file.
lrv_status lrv_cells_save(const struct lrv_cells *cells, const char *path);

// Frees a grid.
void lrv_cells_free(struct lrv_cells *cells);

// Samples a field on a regular grid of `dimensions[3]` points over `bounds[6]` (the lower corner, then
// the upper) into `values[nz][ny][nx][components]`; NaN outside the domain.
lrv_status lrv_resample(const struct lrv_device *device,
                        const struct lrv_field *field,
                        const double *bounds,
                        const int64_t *dimensions,
                        double *values);

// Samples `fields[field_count]` as `lrv_resample` does, and writes them as a `.vti` file.
lrv_status lrv_resample_to_file(const struct lrv_device *device,
                                int64_t field_count,
                                const struct lrv_field *const *fields,
                                const double *bounds,
                                const int64_t *dimensions,
                                const char *path);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_mesh_options_init(struct lrv_mesh_options *options, int64_t size);

// The mesh of `feature`, which is `LRV_FEATURE_*`, with the values of `fields[field_count]`. It lies on the patches
// and the geometry of the first; a geometry among them adds no array. Free `*mesh` with `lrv_mesh_free`.
lrv_status lrv_mesh_extract(int64_t field_count,
                            const struct lrv_field *const *fields,
                            int32_t feature,
                            const struct lrv_mesh_options *options,
                            struct lrv_mesh **mesh);

// Describes a mesh. `size` is `sizeof(*info)`.
lrv_status lrv_mesh_get_info(const struct lrv_mesh *mesh, struct lrv_mesh_info *info, int64_t size);

// Describes data array `index` of a mesh. `size` is `sizeof(*array)`.
lrv_status lrv_mesh_get_array(const struct lrv_mesh *mesh,
                              int64_t index,
                              struct lrv_array_info *array,
                              int64_t size);

// Writes a mesh as a `.vtp`, `.vtu` or `.stl` file, by the extension.
lrv_status lrv_mesh_save(const struct lrv_mesh *mesh, const char *path);

// Frees a mesh.
void lrv_mesh_free(struct lrv_mesh *mesh);

// Integrates over the patches and the geometry of the first of `fields[field_count]`, or over what the level of
// `options` keeps of them. `integrals[count]` gets the volume or area, the integrals of x, y and z, and then those of
// each component of each field; `count` must be that many.
lrv_status lrv_integrate(int64_t field_count,
                         const struct lrv_field *const *fields,
                         const struct lrv_mesh_options *options,
                         int64_t count,
                         double *integrals);

// Copies `values[z_count][y_count][x_count][components]` at the coordinates `x[x_count]`, `y[y_count]` and
// `z[z_count]`, whose steps need not be even. Free `*samples` with `lrv_sample_set_free`.
lrv_status lrv_sample_set_on_grid(const char *name,
                                  int64_t x_count,
                                  const double *x,
                                  int64_t y_count,
                                  const double *y,
                                  int64_t z_count,
                                  const double *z,
                                  int32_t components,
                                  const double *values,
                                  struct lrv_sample_set **samples);

// Copies `values[count][components]` at `points[count][3]`, which may repeat. Free `*samples` with
// `lrv_sample_set_free`.
lrv_status lrv_sample_set_at_points(const char *name,
                                    int64_t count,
                                    const double *points,
                                    int32_t components,
                                    const double *values,
                                    struct lrv_sample_set **samples);

// Reads an array of a `.vti` or a VTK file of cells, or columns of a table. `field` may be null, for the active
// array or all columns. Free `*samples` with `lrv_sample_set_free`.
lrv_status lrv_sample_set_open(const char *path,
                               const char *field,
                               struct lrv_sample_set **samples);

// Frees samples; null is fine. A fit does not need them to stay.
void lrv_sample_set_free(struct lrv_sample_set *samples);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_fit_options_init(struct lrv_fit_options *options, int64_t size);

// Fits a spline on the CPU. Where the tolerance cannot be kept, this succeeds with the best spline found, and logs
// a warning. Free `*fit` with `lrv_fit_free`.
lrv_status lrv_fit_create(const struct lrv_sample_set *samples,
                          const struct lrv_fit_options *options,
                          struct lrv_fit **fit);

// Fills `*info`. `size` is `sizeof(*info)`.
lrv_status lrv_fit_get_info(const struct lrv_fit *fit, struct lrv_fit_info *info, int64_t size);

// A model with the spline as its one field, to be drawn, probed or saved. Free `*model` with `lrv_model_free`.
lrv_status lrv_fit_model(const struct lrv_fit *fit,
                         struct lrv_model **model);

// Frees a fit; null is fine.
void lrv_fit_free(struct lrv_fit *fit);

// Sets the defaults. `size` is `sizeof(*options)`.
lrv_status lrv_gl_options_init(struct lrv_gl_options *options, int64_t size);

// Links to the current context. `loader` is used during this call only. Free `*gl` with `lrv_gl_free`.
lrv_status lrv_gl_create(lrv_gl_loader loader,
                         void *user,
                         const struct lrv_gl_options *options,
                         struct lrv_gl **gl);

// Draws over the viewport of the bound draw framebuffer: rays end at its depth, the colour is blended
// over it, and surfaces write depth. `near_depth` and `far_depth` are the clipping range of the host's
// projection. The view may have fewer pixels than the viewport, to save time. OpenGL's state is left
// as it was found. Under `LRV_DEVICE_AUTO` the CPU draws while a new shader is compiled, unless
// `LRV_TRANSPORT_SHARED` was asked for.
lrv_status lrv_gl_draw(const struct lrv_gl *gl,
                       const struct lrv_scene *scene,
                       const struct lrv_view *view,
                       double near_depth,
                       double far_depth);

// Describes a link. `size` is `sizeof(*info)`.
lrv_status lrv_gl_get_info(const struct lrv_gl *gl, struct lrv_gl_info *info, int64_t size);

// Frees a link, and what it made in the context.
void lrv_gl_free(struct lrv_gl *gl);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LRVIS_H */
