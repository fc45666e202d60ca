! lrvis: draws and queries spline volumes. MIT OR Apache-2.0.
!
! Generated from lrvis.h by scripts/make_fortran.py. Needs Fortran 2018.
!
! Each function of lrvis.h is here twice: lrv_x_c exactly as in C, and lrv_x, which differs thus.
!
! Strings    are Fortran's; trailing blanks are dropped. lrv_string reads one from a struct.
! Arrays     a[n][3] in the comments is a(3, n). Counts come from the shapes, and a shape that does
!            not fit gives LRV_ERROR_ARGUMENT. Axes of extent 1 may be left out of values and
!            gradients. Sections are fine.
! Integers   are 32 bits wide. Indices still start at 0.
! Structs    need no size argument.
! Null       What C may pass as null is optional, and comes last. A handle starts as null, and is
!            null again once it is freed.
module lrvis
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: lrv_check, lrv_string
  public :: lrv_log_callback
  public :: lrv_progress_callback
  public :: lrv_gl_loader
  public :: lrv_version, lrv_version_c
  public :: lrv_last_error, lrv_last_error_c
  public :: lrv_set_last_error, lrv_set_last_error_c
  public :: lrv_set_log_callback, lrv_set_log_callback_c
  public :: lrv_set_progress_callback, lrv_set_progress_callback_c
  public :: lrv_set_thread_limit, lrv_set_thread_limit_c
  public :: lrv_load_options_init, lrv_load_options_init_c
  public :: lrv_model_open, lrv_model_open_c
  public :: lrv_model_from_bytes, lrv_model_from_bytes_c
  public :: lrv_model_with_mapped_parameters, lrv_model_with_mapped_parameters_c
  public :: lrv_model_free, lrv_model_free_c
  public :: lrv_model_get_info, lrv_model_get_info_c
  public :: lrv_model_get_entry, lrv_model_get_entry_c
  public :: lrv_model_load_field, lrv_model_load_field_c
  public :: lrv_model_reuse_lookups, lrv_model_reuse_lookups_c
  public :: lrv_model_pack, lrv_model_pack_c
  public :: lrv_bytes_get, lrv_bytes_get_c
  public :: lrv_bytes_free, lrv_bytes_free_c
  public :: lrv_model_piece, lrv_model_piece_c
  public :: lrv_model_within, lrv_model_within_c
  public :: lrv_model_save, lrv_model_save_c
  public :: lrv_file_format, lrv_file_format_c
  public :: lrv_model_check, lrv_model_check_c
  public :: lrv_basis_tensor, lrv_basis_tensor_c
  public :: lrv_basis_lr, lrv_basis_lr_c
  public :: lrv_basis_bezier, lrv_basis_bezier_c
  public :: lrv_basis_extraction, lrv_basis_extraction_c
  public :: lrv_basis_get_info, lrv_basis_get_info_c
  public :: lrv_basis_free, lrv_basis_free_c
  public :: lrv_layout_init, lrv_layout_init_c
  public :: lrv_spline_create, lrv_spline_create_c
  public :: lrv_spline_free, lrv_spline_free_c
  public :: lrv_model_with_geometry, lrv_model_with_geometry_c
  public :: lrv_model_with_field, lrv_model_with_field_c
  public :: lrv_basis_cells, lrv_basis_cells_c
  public :: lrv_basis_cell_constants, lrv_basis_cell_constants_c
  public :: lrv_basis_get_cells, lrv_basis_get_cells_c
  public :: lrv_basis_tensor_surface, lrv_basis_tensor_surface_c
  public :: lrv_basis_lr_surface, lrv_basis_lr_surface_c
  public :: lrv_basis_bezier_surface, lrv_basis_bezier_surface_c
  public :: lrv_basis_extraction_surface, lrv_basis_extraction_surface_c
  public :: lrv_field_free, lrv_field_free_c
  public :: lrv_field_get_info, lrv_field_get_info_c
  public :: lrv_field_get_patch, lrv_field_get_patch_c
  public :: lrv_field_get_range, lrv_field_get_range_c
  public :: lrv_field_get_lookup, lrv_field_get_lookup_c
  public :: lrv_field_with_lookup, lrv_field_with_lookup_c
  public :: lrv_field_deformed, lrv_field_deformed_c
  public :: lrv_field_piece, lrv_field_piece_c
  public :: lrv_field_lifted, lrv_field_lifted_c
  public :: lrv_field_get_height_factor, lrv_field_get_height_factor_c
  public :: lrv_adapter_count, lrv_adapter_count_c
  public :: lrv_adapter_get_info, lrv_adapter_get_info_c
  public :: lrv_device_create, lrv_device_create_c
  public :: lrv_device_options_init, lrv_device_options_init_c
  public :: lrv_device_open, lrv_device_open_c
  public :: lrv_device_free, lrv_device_free_c
  public :: lrv_device_get_info, lrv_device_get_info_c
  public :: lrv_probe_positions, lrv_probe_positions_c
  public :: lrv_probe_parameters, lrv_probe_parameters_c
  public :: lrv_transfer_create, lrv_transfer_create_c
  public :: lrv_transfer_open, lrv_transfer_open_c
  public :: lrv_transfer_default, lrv_transfer_default_c
  public :: lrv_transfer_with_colour_map, lrv_transfer_with_colour_map_c
  public :: lrv_transfer_rescaled, lrv_transfer_rescaled_c
  public :: lrv_transfer_get_range, lrv_transfer_get_range_c
  public :: lrv_transfer_evaluate, lrv_transfer_evaluate_c
  public :: lrv_transfer_free, lrv_transfer_free_c
  public :: lrv_view_init, lrv_view_init_c
  public :: lrv_view_frame, lrv_view_frame_c
  public :: lrv_view_frame_subject, lrv_view_frame_subject_c
  public :: lrv_view_orbit, lrv_view_orbit_c
  public :: lrv_seeds_on_line, lrv_seeds_on_line_c
  public :: lrv_seeds_in_sphere, lrv_seeds_in_sphere_c
  public :: lrv_seeds_on_grid, lrv_seeds_on_grid_c
  public :: lrv_seeds_in_field, lrv_seeds_in_field_c
  public :: lrv_trace_options_init, lrv_trace_options_init_c
  public :: lrv_trace, lrv_trace_c
  public :: lrv_lines_get_info, lrv_lines_get_info_c
  public :: lrv_lines_get_array, lrv_lines_get_array_c
  public :: lrv_lines_save, lrv_lines_save_c
  public :: lrv_lines_free, lrv_lines_free_c
  public :: lrv_tubes_from_lines, lrv_tubes_from_lines_c
  public :: lrv_tubes_create, lrv_tubes_create_c
  public :: lrv_tubes_free, lrv_tubes_free_c
  public :: lrv_path_tracer_create, lrv_path_tracer_create_c
  public :: lrv_path_tracer_add_step, lrv_path_tracer_add_step_c
  public :: lrv_path_tracer_lines, lrv_path_tracer_lines_c
  public :: lrv_path_tracer_lines_at, lrv_path_tracer_lines_at_c
  public :: lrv_path_tracer_free, lrv_path_tracer_free_c
  public :: lrv_scene_init, lrv_scene_init_c
  public :: lrv_scene_get_bounds, lrv_scene_get_bounds_c
  public :: lrv_scene_fit_opacity, lrv_scene_fit_opacity_c
  public :: lrv_trim_open, lrv_trim_open_c
  public :: lrv_trim_create, lrv_trim_create_c
  public :: lrv_trim_free, lrv_trim_free_c
  public :: lrv_picture_options_init, lrv_picture_options_init_c
  public :: lrv_render, lrv_render_c
  public :: lrv_render_picture, lrv_render_picture_c
  public :: lrv_render_png, lrv_render_png_c
  public :: lrv_cells_create, lrv_cells_create_c
  public :: lrv_cells_measured, lrv_cells_measured_c
  public :: lrv_cells_refined, lrv_cells_refined_c
  public :: lrv_cells_element_numbers, lrv_cells_element_numbers_c
  public :: lrv_cells_get_info, lrv_cells_get_info_c
  public :: lrv_cells_get_array, lrv_cells_get_array_c
  public :: lrv_cells_save, lrv_cells_save_c
  public :: lrv_cells_free, lrv_cells_free_c
  public :: lrv_resample, lrv_resample_c
  public :: lrv_resample_to_file, lrv_resample_to_file_c
  public :: lrv_mesh_options_init, lrv_mesh_options_init_c
  public :: lrv_mesh_extract, lrv_mesh_extract_c
  public :: lrv_mesh_get_info, lrv_mesh_get_info_c
  public :: lrv_mesh_get_array, lrv_mesh_get_array_c
  public :: lrv_mesh_save, lrv_mesh_save_c
  public :: lrv_mesh_free, lrv_mesh_free_c
  public :: lrv_integrate, lrv_integrate_c
  public :: lrv_sample_set_on_grid, lrv_sample_set_on_grid_c
  public :: lrv_sample_set_at_points, lrv_sample_set_at_points_c
  public :: lrv_sample_set_open, lrv_sample_set_open_c
  public :: lrv_sample_set_free, lrv_sample_set_free_c
  public :: lrv_fit_options_init, lrv_fit_options_init_c
  public :: lrv_fit_create, lrv_fit_create_c
  public :: lrv_fit_get_info, lrv_fit_get_info_c
  public :: lrv_fit_model, lrv_fit_model_c
  public :: lrv_fit_free, lrv_fit_free_c
  public :: lrv_gl_options_init, lrv_gl_options_init_c
  public :: lrv_gl_create, lrv_gl_create_c
  public :: lrv_gl_draw, lrv_gl_draw_c
  public :: lrv_gl_get_info, lrv_gl_get_info_c
  public :: lrv_gl_free, lrv_gl_free_c

  integer(c_int32_t), parameter, public :: LRV_OK = 0
  integer(c_int32_t), parameter, public :: LRV_ERROR_ARGUMENT = 1
  integer(c_int32_t), parameter, public :: LRV_ERROR_IO = 2
  integer(c_int32_t), parameter, public :: LRV_ERROR_MALFORMED = 3
  integer(c_int32_t), parameter, public :: LRV_ERROR_UNSUPPORTED = 4
  integer(c_int32_t), parameter, public :: LRV_ERROR_LIMIT = 5
  integer(c_int32_t), parameter, public :: LRV_ERROR_DEVICE = 6
  integer(c_int32_t), parameter, public :: LRV_ERROR_CANCELLED = 7
  integer(c_int32_t), parameter, public :: LRV_ERROR_INTERNAL = 8
  integer(c_int32_t), parameter, public :: LRV_HEADER_VERSION = 100
  integer(c_int32_t), parameter, public :: LRV_LOG_OFF = 0
  integer(c_int32_t), parameter, public :: LRV_LOG_ERROR = 1
  integer(c_int32_t), parameter, public :: LRV_LOG_WARNING = 2
  integer(c_int32_t), parameter, public :: LRV_LOG_INFO = 3
  integer(c_int32_t), parameter, public :: LRV_LOG_DEBUG = 4
  integer(c_int32_t), parameter, public :: LRV_READ_AUTO = 0
  integer(c_int32_t), parameter, public :: LRV_READ_AS_FIELD = 1
  integer(c_int32_t), parameter, public :: LRV_READ_AS_GEOMETRY = 2
  integer(c_int32_t), parameter, public :: LRV_LOOKUP_FOREST = 0
  integer(c_int32_t), parameter, public :: LRV_LOOKUP_TREE = 1
  integer(c_int32_t), parameter, public :: LRV_LOOKUP_OCTREE = 2
  integer(c_int32_t), parameter, public :: LRV_LOOKUP_TEXTURE = 3
  integer(c_int32_t), parameter, public :: LRV_OPERATORS_BY_FUNCTION = 0
  integer(c_int32_t), parameter, public :: LRV_OPERATORS_BY_POLYNOMIAL = 1
  integer(c_int32_t), parameter, public :: LRV_NODES_EVEN = 0
  integer(c_int32_t), parameter, public :: LRV_NODES_GAUSS_LOBATTO = 1
  integer(c_int32_t), parameter, public :: LRV_FIGURE_BOX = 0
  integer(c_int32_t), parameter, public :: LRV_FIGURE_WEDGE = 1
  integer(c_int32_t), parameter, public :: LRV_FIGURE_TETRAHEDRON = 2
  integer(c_int32_t), parameter, public :: LRV_SCALAR_MAGNITUDE = -1
  integer(c_int32_t), parameter, public :: LRV_SCALAR_ELEMENT_SIZE = -2
  integer(c_int32_t), parameter, public :: LRV_SCALAR_VON_MISES = -3
  integer(c_int32_t), parameter, public :: LRV_SCALAR_TRACE = -4
  integer(c_int32_t), parameter, public :: LRV_SCALAR_GREATEST_PRINCIPAL = -5
  integer(c_int32_t), parameter, public :: LRV_SCALAR_MIDDLE_PRINCIPAL = -6
  integer(c_int32_t), parameter, public :: LRV_SCALAR_LEAST_PRINCIPAL = -7
  integer(c_int32_t), parameter, public :: LRV_SCALAR_VORTICITY = -8
  integer(c_int32_t), parameter, public :: LRV_SCALAR_DIVERGENCE = -9
  integer(c_int32_t), parameter, public :: LRV_SCALAR_Q_CRITERION = -10
  integer(c_int32_t), parameter, public :: LRV_DEVICE_AUTO = 0
  integer(c_int32_t), parameter, public :: LRV_DEVICE_CPU = 1
  integer(c_int32_t), parameter, public :: LRV_DEVICE_GPU = 2
  integer(c_int32_t), parameter, public :: LRV_ADAPTER_DISCRETE = 0
  integer(c_int32_t), parameter, public :: LRV_ADAPTER_INTEGRATED = 1
  integer(c_int32_t), parameter, public :: LRV_ADAPTER_OTHER = 2
  integer(c_int32_t), parameter, public :: LRV_ADAPTER_SOFTWARE = 3
  integer(c_int32_t), parameter, public :: LRV_COLOURS_RGB = 0
  integer(c_int32_t), parameter, public :: LRV_COLOURS_HSV = 1
  integer(c_int32_t), parameter, public :: LRV_COLOURS_HSV_WRAPPED = 2
  integer(c_int32_t), parameter, public :: LRV_COLOURS_LAB = 3
  integer(c_int32_t), parameter, public :: LRV_COLOURS_DIVERGING = 4
  integer(c_int32_t), parameter, public :: LRV_COLOURS_STEP = 5
  integer(c_int32_t), parameter, public :: LRV_METHOD_RK1 = 0
  integer(c_int32_t), parameter, public :: LRV_METHOD_RK2 = 1
  integer(c_int32_t), parameter, public :: LRV_METHOD_RK3 = 2
  integer(c_int32_t), parameter, public :: LRV_METHOD_RK4 = 3
  integer(c_int32_t), parameter, public :: LRV_METHOD_RK38 = 4
  integer(c_int32_t), parameter, public :: LRV_METHOD_RKF5 = 5
  integer(c_int32_t), parameter, public :: LRV_METHOD_HE = 6
  integer(c_int32_t), parameter, public :: LRV_METHOD_BS = 7
  integer(c_int32_t), parameter, public :: LRV_METHOD_RKF45 = 8
  integer(c_int32_t), parameter, public :: LRV_DIRECTION_FORWARD = 0
  integer(c_int32_t), parameter, public :: LRV_DIRECTION_BACKWARD = 1
  integer(c_int32_t), parameter, public :: LRV_DIRECTION_BOTH = 2
  integer(c_int32_t), parameter, public :: LRV_PRECISION_MIXED = 0
  integer(c_int32_t), parameter, public :: LRV_PRECISION_COMPENSATED = 1
  integer(c_int32_t), parameter, public :: LRV_PRECISION_SINGLE = 2
  integer(c_int32_t), parameter, public :: LRV_END_BOUNDARY = 1
  integer(c_int32_t), parameter, public :: LRV_END_TRIM = 2
  integer(c_int32_t), parameter, public :: LRV_END_TIME = 3
  integer(c_int32_t), parameter, public :: LRV_END_LENGTH = 4
  integer(c_int32_t), parameter, public :: LRV_END_POINTS = 5
  integer(c_int32_t), parameter, public :: LRV_END_STAGNATION = 6
  integer(c_int32_t), parameter, public :: LRV_END_SEED_OUTSIDE = 7
  integer(c_int32_t), parameter, public :: LRV_END_SLIDING = 8
  integer(c_int32_t), parameter, public :: LRV_SAMPLING_AUTO = 0
  integer(c_int32_t), parameter, public :: LRV_SAMPLING_ELEMENT_SIZE = 1
  integer(c_int32_t), parameter, public :: LRV_SAMPLING_UNIFORM = 2
  integer(c_int32_t), parameter, public :: LRV_CELLS_AUTO = 0
  integer(c_int32_t), parameter, public :: LRV_CELLS_BEZIER = 1
  integer(c_int32_t), parameter, public :: LRV_CELLS_LINEAR = 2
  integer(c_int32_t), parameter, public :: LRV_FEATURE_LEVELS = 0
  integer(c_int32_t), parameter, public :: LRV_FEATURE_BOUNDARY = 1
  integer(c_int32_t), parameter, public :: LRV_FEATURE_SOLID = 2
  integer(c_int32_t), parameter, public :: LRV_TRANSPORT_AUTO = 0
  integer(c_int32_t), parameter, public :: LRV_TRANSPORT_SHARED = 1
  integer(c_int32_t), parameter, public :: LRV_TRANSPORT_COPY = 2

  type, bind(c), public :: lrv_basis
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_bytes
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_cells
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_device
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_field
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_fit
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_gl
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_lines
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_mesh
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_model
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_path_tracer
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_sample_set
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_spline
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_transfer
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_trim
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_tubes
    type(c_ptr) :: pointer = c_null_ptr
  end type

  type, bind(c), public :: lrv_load_options
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: geometry_path = c_null_ptr
    integer(c_int32_t) :: reading = 0
    integer(c_int32_t) :: homogeneous = 0
    integer(c_int32_t) :: lookup = 0
    integer(c_int32_t) :: blocks = 0
    integer(c_int32_t) :: map_parameters = 0
    integer(c_int32_t) :: nodes = 0
    integer(c_int32_t) :: surfaces = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_model_info
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: format = c_null_ptr
    integer(c_int64_t) :: patch_count = 0
    integer(c_int64_t) :: field_count = 0
    integer(c_int64_t) :: step_count = 0
    type(c_ptr) :: times = c_null_ptr
    integer(c_int64_t) :: default_field = 0
    integer(c_int32_t) :: has_geometry = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_field_entry
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: name = c_null_ptr
    integer(c_int64_t) :: components = 0
    integer(c_int32_t) :: is_geometry = 0
    integer(c_int32_t) :: per_element = 0
  end type

  type, bind(c), public :: lrv_check_info
    integer(c_int64_t) :: size = 0
    real(c_double) :: unity_error = 0
    real(c_double) :: greatest_jump = 0
    integer(c_int64_t) :: jumping_elements = 0
    integer(c_int64_t) :: inverted_elements = 0
    integer(c_int64_t) :: left_handed_patches = 0
  end type

  type, bind(c), public :: lrv_basis_info
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: function_count = 0
    integer(c_int64_t) :: function_counts(3) = 0
    integer(c_int64_t) :: element_count = 0
  end type

  type, bind(c), public :: lrv_layout
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: component_stride = 0
    integer(c_int64_t) :: strides(3) = 0
    integer(c_int64_t) :: weight_strides(3) = 0
    integer(c_int32_t) :: premultiplied = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_field_info
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: name = c_null_ptr
    integer(c_int64_t) :: components = 0
    integer(c_int64_t) :: patch_count = 0
    integer(c_int64_t) :: element_count = 0
    real(c_double) :: bounds(6) = 0
    integer(c_int32_t) :: dimension = 0
    integer(c_int32_t) :: reserved = 0
    real(c_double) :: plane_normal(3) = 0
  end type

  type, bind(c), public :: lrv_patch_info
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: number = 0
    integer(c_int64_t) :: element_count = 0
    real(c_double) :: domain(6) = 0
    integer(c_int32_t) :: degree(3) = 0
    integer(c_int32_t) :: rational = 0
    integer(c_int32_t) :: figure = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_lookup_info
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: bytes = 0
    integer(c_int64_t) :: blocks(3) = 0
    integer(c_int64_t) :: least_depth = 0
    integer(c_int64_t) :: greatest_depth = 0
    real(c_double) :: mean_depth = 0
    real(c_double) :: depth_variance = 0
  end type

  type, bind(c), public :: lrv_adapter_info
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: name = c_null_ptr
    type(c_ptr) :: driver = c_null_ptr
    integer(c_int32_t) :: kind = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_device_options
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: adapter = c_null_ptr
    integer(c_int32_t) :: kind = 0
    integer(c_int32_t) :: interactive = 0
  end type

  type, bind(c), public :: lrv_device_info
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: name = c_null_ptr
    integer(c_int32_t) :: kind = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_view
    integer(c_int64_t) :: size = 0
    integer(c_int32_t) :: width = 0
    integer(c_int32_t) :: height = 0
    real(c_double) :: eye(3) = 0
    real(c_double) :: target(3) = 0
    real(c_double) :: up(3) = 0
    real(c_double) :: fov = 0
    real(c_double) :: parallel_scale = 0
    real(c_double) :: window_centre(2) = 0
    real(c_double) :: pixel_aspect = 0
    real(c_double) :: near_depth = 0
    real(c_double) :: model_transform(12) = 0
    integer(c_int32_t) :: antialias = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_scene
    integer(c_int64_t) :: size = 0
    type(lrv_field) :: field
    type(lrv_transfer) :: transfer
    integer(c_int32_t) :: scalar = 0
    integer(c_int32_t) :: volume = 0
    real(c_double) :: unit_distance = 0
    integer(c_int32_t) :: lighting = 0
    integer(c_int32_t) :: sampling = 0
    real(c_double) :: quality = 0
    real(c_double) :: step = 0
    integer(c_int32_t) :: supersampling = 0
    integer(c_int32_t) :: skipping = 0
    integer(c_int64_t) :: isosurface_count = 0
    type(c_ptr) :: isosurfaces = c_null_ptr
    integer(c_int64_t) :: slice_count = 0
    type(c_ptr) :: slices = c_null_ptr
    integer(c_int64_t) :: clip_count = 0
    type(c_ptr) :: clips = c_null_ptr
    type(lrv_trim) :: trim
    integer(c_int32_t) :: trim_outside = 0
    integer(c_int32_t) :: boundary = 0
    real(c_double) :: edge_width = 0
    real(c_double) :: edge_colour(3) = 0
    type(lrv_tubes) :: tubes
    type(lrv_transfer) :: tube_transfer
    real(c_double) :: tube_radius = 0
    real(c_double) :: face_opacity = 0
    type(lrv_field) :: lic_field
    real(c_double) :: lic_length = 0
    real(c_double) :: lic_grain = 0
  end type

  type, bind(c), public :: lrv_trace_options
    integer(c_int64_t) :: size = 0
    integer(c_int32_t) :: method = 0
    integer(c_int32_t) :: direction = 0
    real(c_double) :: step = 0
    real(c_double) :: step_factor = 0
    real(c_double) :: tolerance = 0
    real(c_double) :: max_time = 0
    real(c_double) :: max_length = 0
    integer(c_int64_t) :: max_points = 0
    real(c_double) :: min_speed = 0
    type(lrv_trim) :: trim
    integer(c_int32_t) :: trim_outside = 0
    integer(c_int32_t) :: precision = 0
    integer(c_int64_t) :: field_count = 0
    type(c_ptr) :: fields = c_null_ptr
    real(c_double) :: start_time = 0
    integer(c_int32_t) :: has_start_time = 0
    integer(c_int32_t) :: streak = 0
    real(c_double) :: streak_spacing = 0
  end type

  type, bind(c), public :: lrv_lines_info
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: line_count = 0
    type(c_ptr) :: offsets = c_null_ptr
    type(c_ptr) :: endings = c_null_ptr
    type(c_ptr) :: backward_endings = c_null_ptr
    integer(c_int64_t) :: point_count = 0
    type(c_ptr) :: points = c_null_ptr
    type(c_ptr) :: times = c_null_ptr
    type(c_ptr) :: velocities = c_null_ptr
    type(c_ptr) :: speeds = c_null_ptr
    type(c_ptr) :: vorticities = c_null_ptr
    integer(c_int64_t) :: array_count = 0
    type(c_ptr) :: seeds = c_null_ptr
  end type

  type, bind(c), public :: lrv_array_info
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: name = c_null_ptr
    integer(c_int64_t) :: components = 0
    integer(c_int32_t) :: on_cells = 0
    integer(c_int32_t) :: reserved = 0
    type(c_ptr) :: values = c_null_ptr
  end type

  type, bind(c), public :: lrv_picture_options
    integer(c_int64_t) :: size = 0
    real(c_double) :: background(3) = 0
    integer(c_int32_t) :: transparent = 0
    integer(c_int32_t) :: colour_bar = 0
    integer(c_int32_t) :: outline = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_cells_info
    integer(c_int64_t) :: size = 0
    integer(c_int32_t) :: kind = 0
    integer(c_int32_t) :: reserved = 0
    integer(c_int64_t) :: point_count = 0
    type(c_ptr) :: points = c_null_ptr
    type(c_ptr) :: weights = c_null_ptr
    integer(c_int64_t) :: cell_count = 0
    type(c_ptr) :: offsets = c_null_ptr
    type(c_ptr) :: connectivity = c_null_ptr
    type(c_ptr) :: degrees = c_null_ptr
    type(c_ptr) :: patches = c_null_ptr
    integer(c_int64_t) :: array_count = 0
    type(c_ptr) :: element_sizes = c_null_ptr
    type(c_ptr) :: elements = c_null_ptr
    real(c_double) :: geometry_error = 0
    real(c_double) :: value_error = 0
  end type

  type, bind(c), public :: lrv_mesh_options
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: value_count = 0
    type(c_ptr) :: values = c_null_ptr
    integer(c_int64_t) :: plane_count = 0
    type(c_ptr) :: planes = c_null_ptr
    integer(c_int32_t) :: scalar = 0
    integer(c_int32_t) :: keep_above = 0
    real(c_double) :: tolerance = 0
    integer(c_int64_t) :: round_count = 0
    type(c_ptr) :: rounds = c_null_ptr
  end type

  type, bind(c), public :: lrv_mesh_info
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: corners = 0
    integer(c_int64_t) :: point_count = 0
    type(c_ptr) :: points = c_null_ptr
    type(c_ptr) :: normals = c_null_ptr
    integer(c_int64_t) :: cell_count = 0
    type(c_ptr) :: connectivity = c_null_ptr
    type(c_ptr) :: patches = c_null_ptr
    integer(c_int64_t) :: array_count = 0
  end type

  type, bind(c), public :: lrv_fit_options
    integer(c_int64_t) :: size = 0
    real(c_double) :: tolerance = 0
    integer(c_int64_t) :: max_functions = 0
    integer(c_int32_t) :: degree = 0
    integer(c_int32_t) :: reserved = 0
  end type

  type, bind(c), public :: lrv_fit_info
    integer(c_int64_t) :: size = 0
    integer(c_int64_t) :: function_count = 0
    integer(c_int64_t) :: sample_count = 0
    integer(c_int64_t) :: miss_count = 0
    real(c_double) :: tolerance = 0
    real(c_double) :: greatest_error = 0
    real(c_double) :: mean_error = 0
    real(c_double) :: compression = 0
    integer(c_int64_t) :: error_count = 0
    type(c_ptr) :: errors = c_null_ptr
  end type

  type, bind(c), public :: lrv_gl_options
    integer(c_int64_t) :: size = 0
    integer(c_int32_t) :: device = 0
    integer(c_int32_t) :: transport = 0
    type(c_ptr) :: adapter = c_null_ptr
  end type

  type, bind(c), public :: lrv_gl_info
    integer(c_int64_t) :: size = 0
    type(c_ptr) :: device_name = c_null_ptr
    integer(c_int32_t) :: device = 0
    integer(c_int32_t) :: transport = 0
  end type

  abstract interface
    ! Gets a message, valid during the call. It may be called on any thread, and on several at
    ! once.
    subroutine lrv_log_callback(user, level, message) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int32_t), value :: level
      type(c_ptr), value :: message
    end subroutine
    ! Gets the fraction of the current stage of work that is done. Returns 0 to go on, else to
    ! cancel.
    function lrv_progress_callback(user, fraction) result(outcome) bind(c)
      import
      type(c_ptr), value :: user
      real(c_double), value :: fraction
      integer(c_int32_t) :: outcome
    end function
    ! Returns the address of an OpenGL function, as `glXGetProcAddress` or `eglGetProcAddress`
    ! does.
    function lrv_gl_loader(user, name) result(outcome) bind(c)
      import
      type(c_ptr), value :: user
      type(c_ptr), value :: name
      type(c_ptr) :: outcome
    end function
  end interface

  interface
    function lrv_version_c() result(outcome) bind(c, name='lrv_version')
      import
      integer(c_int32_t) :: outcome
    end function
    pure function lrv_last_error_c() result(outcome) bind(c, name='lrv_last_error')
      import
      type(c_ptr) :: outcome
    end function
    function lrv_set_last_error_c(status, message) result(outcome) bind(c, &
        name='lrv_set_last_error')
      import
      integer(c_int32_t), value :: status
      character(kind=c_char), intent(in) :: message(*)
      integer(c_int32_t) :: outcome
    end function
    function lrv_set_log_callback_c(callback, user, level) result(outcome) bind(c, &
        name='lrv_set_log_callback')
      import
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
      integer(c_int32_t), value :: level
      integer(c_int32_t) :: outcome
    end function
    function lrv_set_progress_callback_c(callback, user) result(outcome) bind(c, &
        name='lrv_set_progress_callback')
      import
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
      integer(c_int32_t) :: outcome
    end function
    function lrv_set_thread_limit_c(threads) result(outcome) bind(c, name='lrv_set_thread_limit')
      import
      integer(c_int32_t), value :: threads
      integer(c_int32_t) :: outcome
    end function
    function lrv_load_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_load_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_open_c(path, options, model) result(outcome) bind(c, name='lrv_model_open')
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: options
      type(c_ptr), value :: model
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_from_bytes_c(bytes, length, name, options, model) result(outcome) bind(c, &
        name='lrv_model_from_bytes')
      import
      type(c_ptr), value :: bytes
      integer(c_int64_t), value :: length
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: options
      type(c_ptr), value :: model
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_with_mapped_parameters_c(model, result) result(outcome) bind(c, &
        name='lrv_model_with_mapped_parameters')
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_model_free_c(model) bind(c, name='lrv_model_free')
      import
      type(c_ptr), value :: model
    end subroutine
    function lrv_model_get_info_c(model, info, size) result(outcome) bind(c, &
        name='lrv_model_get_info')
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_get_entry_c(model, index, info, size) result(outcome) bind(c, &
        name='lrv_model_get_entry')
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: index
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_load_field_c(model, name, step, field) result(outcome) bind(c, &
        name='lrv_model_load_field')
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: step
      type(c_ptr), value :: field
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_reuse_lookups_c(model, earlier) result(outcome) bind(c, &
        name='lrv_model_reuse_lookups')
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: earlier
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_pack_c(model, name_count, names, step, bytes) result(outcome) bind(c, &
        name='lrv_model_pack')
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: name_count
      type(c_ptr), value :: names
      integer(c_int64_t), value :: step
      type(c_ptr), value :: bytes
      integer(c_int32_t) :: outcome
    end function
    function lrv_bytes_get_c(bytes, data, length) result(outcome) bind(c, name='lrv_bytes_get')
      import
      type(c_ptr), value :: bytes
      type(c_ptr), value :: data
      type(c_ptr), value :: length
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_bytes_free_c(bytes) bind(c, name='lrv_bytes_free')
      import
      type(c_ptr), value :: bytes
    end subroutine
    function lrv_model_piece_c(model, index, count, piece) result(outcome) bind(c, &
        name='lrv_model_piece')
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: index
      integer(c_int64_t), value :: count
      type(c_ptr), value :: piece
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_within_c(model, bounds, piece) result(outcome) bind(c, &
        name='lrv_model_within')
      import
      type(c_ptr), value :: model
      type(c_ptr), value :: bounds
      type(c_ptr), value :: piece
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_save_c(model, name, step, path) result(outcome) bind(c, &
        name='lrv_model_save')
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: step
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: outcome
    end function
    function lrv_file_format_c(path, format) result(outcome) bind(c, name='lrv_file_format')
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: format
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_check_c(model, name, step, info, size) result(outcome) bind(c, &
        name='lrv_model_check')
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: step
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_tensor_c(degree, knot_counts, u_knots, v_knots, w_knots, &
        basis) result(outcome) bind(c, name='lrv_basis_tensor')
      import
      type(c_ptr), value :: degree
      type(c_ptr), value :: knot_counts
      type(c_ptr), value :: u_knots
      type(c_ptr), value :: v_knots
      type(c_ptr), value :: w_knots
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_lr_c(degree, function_count, knots, scales, basis) result(outcome) bind(c, &
        name='lrv_basis_lr')
      import
      type(c_ptr), value :: degree
      integer(c_int64_t), value :: function_count
      type(c_ptr), value :: knots
      type(c_ptr), value :: scales
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_bezier_c(degree, element_count, boxes, basis) result(outcome) bind(c, &
        name='lrv_basis_bezier')
      import
      type(c_ptr), value :: degree
      integer(c_int64_t), value :: element_count
      type(c_ptr), value :: boxes
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_extraction_c(degree, function_count, element_count, offsets, connectivity, &
        index_base, operators, order, basis) result(outcome) bind(c, name='lrv_basis_extraction')
      import
      type(c_ptr), value :: degree
      integer(c_int64_t), value :: function_count
      integer(c_int64_t), value :: element_count
      type(c_ptr), value :: offsets
      type(c_ptr), value :: connectivity
      integer(c_int32_t), value :: index_base
      type(c_ptr), value :: operators
      integer(c_int32_t), value :: order
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_get_info_c(basis, info, size) result(outcome) bind(c, &
        name='lrv_basis_get_info')
      import
      type(c_ptr), value :: basis
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_basis_free_c(basis) bind(c, name='lrv_basis_free')
      import
      type(c_ptr), value :: basis
    end subroutine
    function lrv_layout_init_c(layout, size) result(outcome) bind(c, name='lrv_layout_init')
      import
      type(c_ptr), value :: layout
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_spline_create_c(basis, components, values, weights, layout, &
        spline) result(outcome) bind(c, name='lrv_spline_create')
      import
      type(c_ptr), value :: basis
      integer(c_int64_t), value :: components
      type(c_ptr), value :: values
      type(c_ptr), value :: weights
      type(c_ptr), value :: layout
      type(c_ptr), value :: spline
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_spline_free_c(spline) bind(c, name='lrv_spline_free')
      import
      type(c_ptr), value :: spline
    end subroutine
    function lrv_model_with_geometry_c(model, spline_count, splines, &
        result) result(outcome) bind(c, name='lrv_model_with_geometry')
      import
      type(c_ptr), value :: model
      integer(c_int64_t), value :: spline_count
      type(c_ptr), value :: splines
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_model_with_field_c(model, name, spline_count, splines, &
        result) result(outcome) bind(c, name='lrv_model_with_field')
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: spline_count
      type(c_ptr), value :: splines
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_cells_c(point_count, cell_count, types, offsets, connectivity, index_base, &
        degrees, nodes, basis) result(outcome) bind(c, name='lrv_basis_cells')
      import
      integer(c_int64_t), value :: point_count
      integer(c_int64_t), value :: cell_count
      type(c_ptr), value :: types
      type(c_ptr), value :: offsets
      type(c_ptr), value :: connectivity
      integer(c_int32_t), value :: index_base
      type(c_ptr), value :: degrees
      integer(c_int32_t), value :: nodes
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_cell_constants_c(basis, result) result(outcome) bind(c, &
        name='lrv_basis_cell_constants')
      import
      type(c_ptr), value :: basis
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_get_cells_c(basis, element_count, cells) result(outcome) bind(c, &
        name='lrv_basis_get_cells')
      import
      type(c_ptr), value :: basis
      integer(c_int64_t), value :: element_count
      type(c_ptr), value :: cells
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_tensor_surface_c(degree, knot_counts, u_knots, v_knots, &
        basis) result(outcome) bind(c, name='lrv_basis_tensor_surface')
      import
      type(c_ptr), value :: degree
      type(c_ptr), value :: knot_counts
      type(c_ptr), value :: u_knots
      type(c_ptr), value :: v_knots
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_lr_surface_c(degree, function_count, knots, scales, &
        basis) result(outcome) bind(c, name='lrv_basis_lr_surface')
      import
      type(c_ptr), value :: degree
      integer(c_int64_t), value :: function_count
      type(c_ptr), value :: knots
      type(c_ptr), value :: scales
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_bezier_surface_c(degree, element_count, rectangles, &
        basis) result(outcome) bind(c, name='lrv_basis_bezier_surface')
      import
      type(c_ptr), value :: degree
      integer(c_int64_t), value :: element_count
      type(c_ptr), value :: rectangles
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    function lrv_basis_extraction_surface_c(degree, function_count, element_count, offsets, &
        connectivity, index_base, operators, order, basis) result(outcome) bind(c, &
        name='lrv_basis_extraction_surface')
      import
      type(c_ptr), value :: degree
      integer(c_int64_t), value :: function_count
      integer(c_int64_t), value :: element_count
      type(c_ptr), value :: offsets
      type(c_ptr), value :: connectivity
      integer(c_int32_t), value :: index_base
      type(c_ptr), value :: operators
      integer(c_int32_t), value :: order
      type(c_ptr), value :: basis
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_field_free_c(field) bind(c, name='lrv_field_free')
      import
      type(c_ptr), value :: field
    end subroutine
    function lrv_field_get_info_c(field, info, size) result(outcome) bind(c, &
        name='lrv_field_get_info')
      import
      type(c_ptr), value :: field
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_get_patch_c(field, index, info, size) result(outcome) bind(c, &
        name='lrv_field_get_patch')
      import
      type(c_ptr), value :: field
      integer(c_int64_t), value :: index
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_get_range_c(field, scalar, range) result(outcome) bind(c, &
        name='lrv_field_get_range')
      import
      type(c_ptr), value :: field
      integer(c_int32_t), value :: scalar
      type(c_ptr), value :: range
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_get_lookup_c(field, info, size) result(outcome) bind(c, &
        name='lrv_field_get_lookup')
      import
      type(c_ptr), value :: field
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_with_lookup_c(field, lookup, blocks, result) result(outcome) bind(c, &
        name='lrv_field_with_lookup')
      import
      type(c_ptr), value :: field
      integer(c_int32_t), value :: lookup
      integer(c_int32_t), value :: blocks
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_deformed_c(field, displacement, factor, result) result(outcome) bind(c, &
        name='lrv_field_deformed')
      import
      type(c_ptr), value :: field
      type(c_ptr), value :: displacement
      real(c_double), value :: factor
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_piece_c(field, index, count, piece) result(outcome) bind(c, &
        name='lrv_field_piece')
      import
      type(c_ptr), value :: field
      integer(c_int64_t), value :: index
      integer(c_int64_t), value :: count
      type(c_ptr), value :: piece
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_lifted_c(field, height, factor, result) result(outcome) bind(c, &
        name='lrv_field_lifted')
      import
      type(c_ptr), value :: field
      type(c_ptr), value :: height
      real(c_double), value :: factor
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_field_get_height_factor_c(height, factor) result(outcome) bind(c, &
        name='lrv_field_get_height_factor')
      import
      type(c_ptr), value :: height
      type(c_ptr), value :: factor
      integer(c_int32_t) :: outcome
    end function
    function lrv_adapter_count_c(count) result(outcome) bind(c, name='lrv_adapter_count')
      import
      type(c_ptr), value :: count
      integer(c_int32_t) :: outcome
    end function
    function lrv_adapter_get_info_c(index, info, size) result(outcome) bind(c, &
        name='lrv_adapter_get_info')
      import
      integer(c_int64_t), value :: index
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_device_create_c(kind, device) result(outcome) bind(c, name='lrv_device_create')
      import
      integer(c_int32_t), value :: kind
      type(c_ptr), value :: device
      integer(c_int32_t) :: outcome
    end function
    function lrv_device_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_device_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_device_open_c(options, device) result(outcome) bind(c, name='lrv_device_open')
      import
      type(c_ptr), value :: options
      type(c_ptr), value :: device
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_device_free_c(device) bind(c, name='lrv_device_free')
      import
      type(c_ptr), value :: device
    end subroutine
    function lrv_device_get_info_c(device, info, size) result(outcome) bind(c, &
        name='lrv_device_get_info')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_probe_positions_c(device, field, count, positions, values, gradients, patches, &
        parameters) result(outcome) bind(c, name='lrv_probe_positions')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: field
      integer(c_int64_t), value :: count
      type(c_ptr), value :: positions
      type(c_ptr), value :: values
      type(c_ptr), value :: gradients
      type(c_ptr), value :: patches
      type(c_ptr), value :: parameters
      integer(c_int32_t) :: outcome
    end function
    function lrv_probe_parameters_c(device, field, count, parameters, patches, values, &
        gradients) result(outcome) bind(c, name='lrv_probe_parameters')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: field
      integer(c_int64_t), value :: count
      type(c_ptr), value :: parameters
      type(c_ptr), value :: patches
      type(c_ptr), value :: values
      type(c_ptr), value :: gradients
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_create_c(colour_count, colours, opacity_count, opacities, space, &
        logarithmic, transfer) result(outcome) bind(c, name='lrv_transfer_create')
      import
      integer(c_int64_t), value :: colour_count
      type(c_ptr), value :: colours
      integer(c_int64_t), value :: opacity_count
      type(c_ptr), value :: opacities
      integer(c_int32_t), value :: space
      integer(c_int32_t), value :: logarithmic
      type(c_ptr), value :: transfer
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_open_c(path, transfer) result(outcome) bind(c, name='lrv_transfer_open')
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: transfer
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_default_c(field, scalar, transfer) result(outcome) bind(c, &
        name='lrv_transfer_default')
      import
      type(c_ptr), value :: field
      integer(c_int32_t), value :: scalar
      type(c_ptr), value :: transfer
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_with_colour_map_c(transfer, name, result) result(outcome) bind(c, &
        name='lrv_transfer_with_colour_map')
      import
      type(c_ptr), value :: transfer
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_rescaled_c(transfer, low, high, logarithmic, &
        result) result(outcome) bind(c, name='lrv_transfer_rescaled')
      import
      type(c_ptr), value :: transfer
      real(c_double), value :: low
      real(c_double), value :: high
      integer(c_int32_t), value :: logarithmic
      type(c_ptr), value :: result
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_get_range_c(transfer, range) result(outcome) bind(c, &
        name='lrv_transfer_get_range')
      import
      type(c_ptr), value :: transfer
      type(c_ptr), value :: range
      integer(c_int32_t) :: outcome
    end function
    function lrv_transfer_evaluate_c(transfer, count, values, looks) result(outcome) bind(c, &
        name='lrv_transfer_evaluate')
      import
      type(c_ptr), value :: transfer
      integer(c_int64_t), value :: count
      type(c_ptr), value :: values
      type(c_ptr), value :: looks
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_transfer_free_c(transfer) bind(c, name='lrv_transfer_free')
      import
      type(c_ptr), value :: transfer
    end subroutine
    function lrv_view_init_c(view, size) result(outcome) bind(c, name='lrv_view_init')
      import
      type(c_ptr), value :: view
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_view_frame_c(view, bounds) result(outcome) bind(c, name='lrv_view_frame')
      import
      type(c_ptr), value :: view
      type(c_ptr), value :: bounds
      integer(c_int32_t) :: outcome
    end function
    function lrv_view_frame_subject_c(view, scene) result(outcome) bind(c, &
        name='lrv_view_frame_subject')
      import
      type(c_ptr), value :: view
      type(c_ptr), value :: scene
      integer(c_int32_t) :: outcome
    end function
    function lrv_view_orbit_c(view, turns) result(outcome) bind(c, name='lrv_view_orbit')
      import
      type(c_ptr), value :: view
      real(c_double), value :: turns
      integer(c_int32_t) :: outcome
    end function
    function lrv_seeds_on_line_c(first, last, count, seeds) result(outcome) bind(c, &
        name='lrv_seeds_on_line')
      import
      type(c_ptr), value :: first
      type(c_ptr), value :: last
      integer(c_int64_t), value :: count
      type(c_ptr), value :: seeds
      integer(c_int32_t) :: outcome
    end function
    function lrv_seeds_in_sphere_c(centre, radius, count, seeds) result(outcome) bind(c, &
        name='lrv_seeds_in_sphere')
      import
      type(c_ptr), value :: centre
      real(c_double), value :: radius
      integer(c_int64_t), value :: count
      type(c_ptr), value :: seeds
      integer(c_int32_t) :: outcome
    end function
    function lrv_seeds_on_grid_c(bounds, dimensions, seeds) result(outcome) bind(c, &
        name='lrv_seeds_on_grid')
      import
      type(c_ptr), value :: bounds
      type(c_ptr), value :: dimensions
      type(c_ptr), value :: seeds
      integer(c_int32_t) :: outcome
    end function
    function lrv_seeds_in_field_c(field, count, seeds) result(outcome) bind(c, &
        name='lrv_seeds_in_field')
      import
      type(c_ptr), value :: field
      integer(c_int64_t), value :: count
      type(c_ptr), value :: seeds
      integer(c_int32_t) :: outcome
    end function
    function lrv_trace_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_trace_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_trace_c(device, field, seed_count, seeds, options, &
        lines) result(outcome) bind(c, name='lrv_trace')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: field
      integer(c_int64_t), value :: seed_count
      type(c_ptr), value :: seeds
      type(c_ptr), value :: options
      type(c_ptr), value :: lines
      integer(c_int32_t) :: outcome
    end function
    function lrv_lines_get_info_c(lines, info, size) result(outcome) bind(c, &
        name='lrv_lines_get_info')
      import
      type(c_ptr), value :: lines
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_lines_get_array_c(lines, index, array, size) result(outcome) bind(c, &
        name='lrv_lines_get_array')
      import
      type(c_ptr), value :: lines
      integer(c_int64_t), value :: index
      type(c_ptr), value :: array
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_lines_save_c(lines, path) result(outcome) bind(c, name='lrv_lines_save')
      import
      type(c_ptr), value :: lines
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_lines_free_c(lines) bind(c, name='lrv_lines_free')
      import
      type(c_ptr), value :: lines
    end subroutine
    function lrv_tubes_from_lines_c(lines, tubes) result(outcome) bind(c, &
        name='lrv_tubes_from_lines')
      import
      type(c_ptr), value :: lines
      type(c_ptr), value :: tubes
      integer(c_int32_t) :: outcome
    end function
    function lrv_tubes_create_c(line_count, offsets, point_count, points, values, &
        tubes) result(outcome) bind(c, name='lrv_tubes_create')
      import
      integer(c_int64_t), value :: line_count
      type(c_ptr), value :: offsets
      integer(c_int64_t), value :: point_count
      type(c_ptr), value :: points
      type(c_ptr), value :: values
      type(c_ptr), value :: tubes
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_tubes_free_c(tubes) bind(c, name='lrv_tubes_free')
      import
      type(c_ptr), value :: tubes
    end subroutine
    function lrv_path_tracer_create_c(seed_count, seeds, options, tracer) result(outcome) bind(c, &
        name='lrv_path_tracer_create')
      import
      integer(c_int64_t), value :: seed_count
      type(c_ptr), value :: seeds
      type(c_ptr), value :: options
      type(c_ptr), value :: tracer
      integer(c_int32_t) :: outcome
    end function
    function lrv_path_tracer_add_step_c(tracer, device, time, field_count, &
        fields) result(outcome) bind(c, name='lrv_path_tracer_add_step')
      import
      type(c_ptr), value :: tracer
      type(c_ptr), value :: device
      real(c_double), value :: time
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      integer(c_int32_t) :: outcome
    end function
    function lrv_path_tracer_lines_c(tracer, device, lines) result(outcome) bind(c, &
        name='lrv_path_tracer_lines')
      import
      type(c_ptr), value :: tracer
      type(c_ptr), value :: device
      type(c_ptr), value :: lines
      integer(c_int32_t) :: outcome
    end function
    function lrv_path_tracer_lines_at_c(tracer, device, time, lines) result(outcome) bind(c, &
        name='lrv_path_tracer_lines_at')
      import
      type(c_ptr), value :: tracer
      type(c_ptr), value :: device
      real(c_double), value :: time
      type(c_ptr), value :: lines
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_path_tracer_free_c(tracer) bind(c, name='lrv_path_tracer_free')
      import
      type(c_ptr), value :: tracer
    end subroutine
    function lrv_scene_init_c(scene, size) result(outcome) bind(c, name='lrv_scene_init')
      import
      type(c_ptr), value :: scene
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_scene_get_bounds_c(scene, bounds) result(outcome) bind(c, &
        name='lrv_scene_get_bounds')
      import
      type(c_ptr), value :: scene
      type(c_ptr), value :: bounds
      integer(c_int32_t) :: outcome
    end function
    function lrv_scene_fit_opacity_c(scene) result(outcome) bind(c, name='lrv_scene_fit_opacity')
      import
      type(c_ptr), value :: scene
      integer(c_int32_t) :: outcome
    end function
    function lrv_trim_open_c(path, trim) result(outcome) bind(c, name='lrv_trim_open')
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: trim
      integer(c_int32_t) :: outcome
    end function
    function lrv_trim_create_c(point_count, points, triangle_count, triangles, index_base, &
        trim) result(outcome) bind(c, name='lrv_trim_create')
      import
      integer(c_int64_t), value :: point_count
      type(c_ptr), value :: points
      integer(c_int64_t), value :: triangle_count
      type(c_ptr), value :: triangles
      integer(c_int32_t), value :: index_base
      type(c_ptr), value :: trim
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_trim_free_c(trim) bind(c, name='lrv_trim_free')
      import
      type(c_ptr), value :: trim
    end subroutine
    function lrv_picture_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_picture_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_render_c(device, scene, view, limits, colours, depths) result(outcome) bind(c, &
        name='lrv_render')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: scene
      type(c_ptr), value :: view
      type(c_ptr), value :: limits
      type(c_ptr), value :: colours
      type(c_ptr), value :: depths
      integer(c_int32_t) :: outcome
    end function
    function lrv_render_picture_c(device, scene, view, options, pixels) result(outcome) bind(c, &
        name='lrv_render_picture')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: scene
      type(c_ptr), value :: view
      type(c_ptr), value :: options
      type(c_ptr), value :: pixels
      integer(c_int32_t) :: outcome
    end function
    function lrv_render_png_c(device, scene, view, options, path) result(outcome) bind(c, &
        name='lrv_render_png')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: scene
      type(c_ptr), value :: view
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_create_c(field_count, fields, kind, cells) result(outcome) bind(c, &
        name='lrv_cells_create')
      import
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      integer(c_int32_t), value :: kind
      type(c_ptr), value :: cells
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_measured_c(field_count, fields, kind, cells) result(outcome) bind(c, &
        name='lrv_cells_measured')
      import
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      integer(c_int32_t), value :: kind
      type(c_ptr), value :: cells
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_refined_c(field_count, fields, tolerance, cells) result(outcome) bind(c, &
        name='lrv_cells_refined')
      import
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      real(c_double), value :: tolerance
      type(c_ptr), value :: cells
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_element_numbers_c(field_count, fields, numbers) result(outcome) bind(c, &
        name='lrv_cells_element_numbers')
      import
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      type(c_ptr), value :: numbers
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_get_info_c(cells, info, size) result(outcome) bind(c, &
        name='lrv_cells_get_info')
      import
      type(c_ptr), value :: cells
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_get_array_c(cells, index, array, size) result(outcome) bind(c, &
        name='lrv_cells_get_array')
      import
      type(c_ptr), value :: cells
      integer(c_int64_t), value :: index
      type(c_ptr), value :: array
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_cells_save_c(cells, path) result(outcome) bind(c, name='lrv_cells_save')
      import
      type(c_ptr), value :: cells
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_cells_free_c(cells) bind(c, name='lrv_cells_free')
      import
      type(c_ptr), value :: cells
    end subroutine
    function lrv_resample_c(device, field, bounds, dimensions, values) result(outcome) bind(c, &
        name='lrv_resample')
      import
      type(c_ptr), value :: device
      type(c_ptr), value :: field
      type(c_ptr), value :: bounds
      type(c_ptr), value :: dimensions
      type(c_ptr), value :: values
      integer(c_int32_t) :: outcome
    end function
    function lrv_resample_to_file_c(device, field_count, fields, bounds, dimensions, &
        path) result(outcome) bind(c, name='lrv_resample_to_file')
      import
      type(c_ptr), value :: device
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      type(c_ptr), value :: bounds
      type(c_ptr), value :: dimensions
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: outcome
    end function
    function lrv_mesh_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_mesh_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_mesh_extract_c(field_count, fields, feature, options, &
        mesh) result(outcome) bind(c, name='lrv_mesh_extract')
      import
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      integer(c_int32_t), value :: feature
      type(c_ptr), value :: options
      type(c_ptr), value :: mesh
      integer(c_int32_t) :: outcome
    end function
    function lrv_mesh_get_info_c(mesh, info, size) result(outcome) bind(c, name='lrv_mesh_get_info')
      import
      type(c_ptr), value :: mesh
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_mesh_get_array_c(mesh, index, array, size) result(outcome) bind(c, &
        name='lrv_mesh_get_array')
      import
      type(c_ptr), value :: mesh
      integer(c_int64_t), value :: index
      type(c_ptr), value :: array
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_mesh_save_c(mesh, path) result(outcome) bind(c, name='lrv_mesh_save')
      import
      type(c_ptr), value :: mesh
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_mesh_free_c(mesh) bind(c, name='lrv_mesh_free')
      import
      type(c_ptr), value :: mesh
    end subroutine
    function lrv_integrate_c(field_count, fields, options, count, &
        integrals) result(outcome) bind(c, name='lrv_integrate')
      import
      integer(c_int64_t), value :: field_count
      type(c_ptr), value :: fields
      type(c_ptr), value :: options
      integer(c_int64_t), value :: count
      type(c_ptr), value :: integrals
      integer(c_int32_t) :: outcome
    end function
    function lrv_sample_set_on_grid_c(name, x_count, x, y_count, y, z_count, z, components, &
        values, samples) result(outcome) bind(c, name='lrv_sample_set_on_grid')
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: x_count
      type(c_ptr), value :: x
      integer(c_int64_t), value :: y_count
      type(c_ptr), value :: y
      integer(c_int64_t), value :: z_count
      type(c_ptr), value :: z
      integer(c_int32_t), value :: components
      type(c_ptr), value :: values
      type(c_ptr), value :: samples
      integer(c_int32_t) :: outcome
    end function
    function lrv_sample_set_at_points_c(name, count, points, components, values, &
        samples) result(outcome) bind(c, name='lrv_sample_set_at_points')
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: count
      type(c_ptr), value :: points
      integer(c_int32_t), value :: components
      type(c_ptr), value :: values
      type(c_ptr), value :: samples
      integer(c_int32_t) :: outcome
    end function
    function lrv_sample_set_open_c(path, field, samples) result(outcome) bind(c, &
        name='lrv_sample_set_open')
      import
      character(kind=c_char), intent(in) :: path(*)
      character(kind=c_char), intent(in) :: field(*)
      type(c_ptr), value :: samples
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_sample_set_free_c(samples) bind(c, name='lrv_sample_set_free')
      import
      type(c_ptr), value :: samples
    end subroutine
    function lrv_fit_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_fit_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_fit_create_c(samples, options, fit) result(outcome) bind(c, name='lrv_fit_create')
      import
      type(c_ptr), value :: samples
      type(c_ptr), value :: options
      type(c_ptr), value :: fit
      integer(c_int32_t) :: outcome
    end function
    function lrv_fit_get_info_c(fit, info, size) result(outcome) bind(c, name='lrv_fit_get_info')
      import
      type(c_ptr), value :: fit
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_fit_model_c(fit, model) result(outcome) bind(c, name='lrv_fit_model')
      import
      type(c_ptr), value :: fit
      type(c_ptr), value :: model
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_fit_free_c(fit) bind(c, name='lrv_fit_free')
      import
      type(c_ptr), value :: fit
    end subroutine
    function lrv_gl_options_init_c(options, size) result(outcome) bind(c, &
        name='lrv_gl_options_init')
      import
      type(c_ptr), value :: options
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    function lrv_gl_create_c(loader, user, options, gl) result(outcome) bind(c, &
        name='lrv_gl_create')
      import
      type(c_funptr), value :: loader
      type(c_ptr), value :: user
      type(c_ptr), value :: options
      type(c_ptr), value :: gl
      integer(c_int32_t) :: outcome
    end function
    function lrv_gl_draw_c(gl, scene, view, near_depth, far_depth) result(outcome) bind(c, &
        name='lrv_gl_draw')
      import
      type(c_ptr), value :: gl
      type(c_ptr), value :: scene
      type(c_ptr), value :: view
      real(c_double), value :: near_depth
      real(c_double), value :: far_depth
      integer(c_int32_t) :: outcome
    end function
    function lrv_gl_get_info_c(gl, info, size) result(outcome) bind(c, name='lrv_gl_get_info')
      import
      type(c_ptr), value :: gl
      type(c_ptr), value :: info
      integer(c_int64_t), value :: size
      integer(c_int32_t) :: outcome
    end function
    subroutine lrv_gl_free_c(gl) bind(c, name='lrv_gl_free')
      import
      type(c_ptr), value :: gl
    end subroutine
  end interface

  interface
    pure integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  ! Ends the program with the library's message unless the status is LRV_OK.
  subroutine lrv_check(status)
    integer(c_int32_t), intent(in) :: status
    if (status == LRV_OK) return
    write (error_unit, '(2a)') 'lrvis: ', lrv_last_error()
    error stop 1
  end subroutine

  pure integer function length_of(text)
    type(c_ptr), intent(in) :: text
    length_of = 0
    if (c_associated(text)) length_of = int(strlen(text))
  end function

  ! A copy of a C string; empty for null. Its length is not deferred, as gfortran would keep that
  ! in a variable that all threads share.
  function lrv_string(text) result(copy)
    type(c_ptr), intent(in) :: text
    character(len=length_of(text)) :: copy
    character(kind=c_char), pointer :: characters(:)
    if (len(copy) == 0) return
    call c_f_pointer(text, characters, [len(copy)])
    copy = transfer(characters, copy)
  end function

  ! The message of the last call on this thread that failed; empty if none has.
  function lrv_last_error() result(message)
    character(len=length_of(lrv_last_error_c())) :: message
    message = lrv_string(lrv_last_error_c())
  end function

  function terminated(text)
    character(len=*), intent(in) :: text
    character(kind=c_char, len=len_trim(text) + 1) :: terminated
    terminated = trim(text)//c_null_char
  end function

  ! Null for what is absent or empty.
  type(c_ptr) function address(data)
    type(*), optional, target :: data(..)
    address = c_null_ptr
    if (.not. present(data)) return
    if (size(data, kind=c_int64_t) > 0) address = c_loc(data)
  end function

  ! Whether an array is absent or has these extents, apart from those of 1. If not, this sets the
  ! last error. A negative extent comes from a bad argument, which the library then reports.
  logical function fits(name, array, extents)
    character(len=*), intent(in) :: name
    type(*), optional, intent(in) :: array(..)
    integer(c_int64_t), intent(in) :: extents(:)
    integer(c_int64_t) :: found(15)
    character(len=400) :: texts(2)
    integer :: axis

    fits = .true.
    if (.not. present(array) .or. any(extents < 0)) return
    found = 1
    do axis = 1, rank(array)
      found(axis) = size(array, axis, c_int64_t)
    end do
    fits = count(found /= 1) == count(extents /= 1)
    if (fits) fits = all(pack(found, found /= 1) == pack(extents, extents /= 1))
    if (fits) return
    write (texts(1), '(*(i0, :, ", "))') found(:rank(array))
    write (texts(2), '(*(i0, :, ", "))') extents
    call refuse(name//' has the shape ('//trim(texts(1))//'), not ('//trim(texts(2))//')')
  end function

  ! The same for an array of any shape, which needs at least this many entries, or exactly so many.
  logical function holds(name, array, entries, exactly)
    character(len=*), intent(in) :: name
    type(*), optional, intent(in) :: array(..)
    integer(c_int64_t), intent(in) :: entries
    logical, intent(in) :: exactly
    integer(c_int64_t) :: found
    character(len=60) :: text

    holds = .true.
    if (.not. present(array) .or. entries < 0) return
    found = size(array, kind=c_int64_t)
    holds = found == entries .or. (found > entries .and. .not. exactly)
    if (holds) return
    write (text, '(i0, a, i0)') found, ' entries, not ', entries
    call refuse(name//' has '//trim(text))
  end function

  subroutine refuse(message)
    character(len=*), intent(in) :: message
    integer(c_int32_t) :: status
    status = lrv_set_last_error(LRV_ERROR_ARGUMENT, message)
  end subroutine

  integer(c_int64_t) function components_of(field)
    type(lrv_field), intent(in) :: field
    type(lrv_field_info) :: info
    components_of = -1
    if (lrv_field_get_info(field, info) == LRV_OK) components_of = info%components
  end function

  ! A factor for `lrv_field_lifted` that makes terrain of a scalar field legible.
  function lrv_field_get_height_factor(field, factor) result(outcome)
    type(lrv_field), intent(in) :: field
    real(c_double), intent(inout), target :: factor
    integer(c_int32_t) :: outcome
    outcome = lrv_field_get_height_factor_c(field%pointer, c_loc(factor))
  end function

  ! The tensor product of three knot vectors, with repeats written out.
  ! Free `basis` with `lrv_basis_free`.
  function lrv_basis_tensor(degree, u_knots, v_knots, w_knots, basis) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    real(c_double), intent(in), contiguous, target :: u_knots(:), v_knots(:), w_knots(:)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    integer(c_int64_t), target :: counts(3)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [3_c_int64_t])) return
    counts = [size(u_knots), size(v_knots), size(w_knots)]
    outcome = lrv_basis_tensor_c(address(degree), address(counts), address(u_knots), &
        address(v_knots), address(w_knots), address(basis))
  end function

  ! The same for a surface.
  function lrv_basis_tensor_surface(degree, u_knots, v_knots, basis) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    real(c_double), intent(in), contiguous, target :: u_knots(:), v_knots(:)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    integer(c_int64_t), target :: counts(2)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [2_c_int64_t])) return
    counts = [size(u_knots), size(v_knots)]
    outcome = lrv_basis_tensor_surface_c(address(degree), address(counts), address(u_knots), &
        address(v_knots), address(basis))
  end function

  ! Elements without parameter boxes; see lrvis.h. `offsets` has one entry more than there are
  ! elements, and `operators` has any rank. Free `basis` with `lrv_basis_free`.
  function lrv_basis_extraction(degree, function_count, offsets, connectivity, index_base, &
      operators, order, basis) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    integer(c_int32_t), intent(in) :: function_count, offsets(:), connectivity(:), index_base, order
    real(c_double), intent(in), contiguous, target :: operators(..)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    integer(c_int64_t), allocatable, target :: wide_offsets(:), wide_connectivity(:)
    integer(c_int64_t) :: entries
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [3_c_int64_t])) return
    if (.not. holds('offsets', offsets, 1_c_int64_t, .false.)) return
    allocate (wide_offsets, source=int(offsets, c_int64_t))
    allocate (wide_connectivity, source=int(connectivity, c_int64_t))
    entries = wide_offsets(size(offsets)) - index_base
    if (.not. holds('connectivity', connectivity, entries, .true.)) return
    if (.not. holds('operators', operators, entries*product(degree + 1_c_int64_t), .true.)) return
    outcome = lrv_basis_extraction_c(address(degree), int(function_count, c_int64_t), &
        size(offsets, kind=c_int64_t) - 1, address(wide_offsets), address(wide_connectivity), &
        index_base, address(operators), order, address(basis))
  end function

  ! The same for the quadrilaterals of a surface.
  function lrv_basis_extraction_surface(degree, function_count, offsets, connectivity, &
      index_base, operators, order, basis) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    integer(c_int32_t), intent(in) :: function_count, offsets(:), connectivity(:), index_base, order
    real(c_double), intent(in), contiguous, target :: operators(..)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    integer(c_int64_t), allocatable, target :: wide_offsets(:), wide_connectivity(:)
    integer(c_int64_t) :: entries
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [2_c_int64_t])) return
    if (.not. holds('offsets', offsets, 1_c_int64_t, .false.)) return
    allocate (wide_offsets, source=int(offsets, c_int64_t))
    allocate (wide_connectivity, source=int(connectivity, c_int64_t))
    entries = wide_offsets(size(offsets)) - index_base
    if (.not. holds('connectivity', connectivity, entries, .true.)) return
    if (.not. holds('operators', operators, entries*product(degree + 1_c_int64_t), .true.)) return
    outcome = lrv_basis_extraction_surface_c(address(degree), int(function_count, c_int64_t), &
        size(offsets, kind=c_int64_t) - 1, address(wide_offsets), address(wide_connectivity), &
        index_base, address(operators), order, address(basis))
  end function

  ! The cells of an unstructured grid as VTK 9 holds them; see lrvis.h. `offsets` has one entry more
  ! than `types`. Without `degrees(3, cells)` they follow from the numbers of points, and without
  ! `nodes` those are even. Free `basis` with `lrv_basis_free`.
  function lrv_basis_cells(point_count, types, offsets, connectivity, index_base, basis, degrees, &
      nodes) result(outcome)
    integer(c_int32_t), intent(in) :: point_count, types(:), offsets(:), connectivity(:), index_base
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t), intent(in), contiguous, target, optional :: degrees(:, :)
    integer(c_int32_t), intent(in), optional :: nodes
    integer(c_int32_t) :: outcome, spacing
    integer(c_int8_t), allocatable, target :: narrow_types(:)
    integer(c_int64_t), allocatable, target :: wide_offsets(:), wide_connectivity(:)
    integer(c_int64_t) :: cells
    outcome = LRV_ERROR_ARGUMENT
    cells = size(types, kind=c_int64_t)
    if (.not. holds('offsets', offsets, cells + 1, .true.)) return
    allocate (wide_offsets, source=int(offsets, c_int64_t))
    allocate (wide_connectivity, source=int(connectivity, c_int64_t))
    if (.not. holds('connectivity', connectivity, wide_offsets(cells + 1) - index_base, .true.)) return
    if (.not. fits('degrees', degrees, [3_c_int64_t, cells])) return
    if (any(types < 0 .or. types > 255)) then
      call refuse('a cell type is not from 0 to 255')
      return
    end if
    ! C reads these bytes as unsigned.
    allocate (narrow_types, source=int(merge(types, types - 256, types < 128), c_int8_t))
    spacing = LRV_NODES_EVEN
    if (present(nodes)) spacing = nodes
    outcome = lrv_basis_cells_c(int(point_count, c_int64_t), cells, address(narrow_types), &
        address(wide_offsets), address(wide_connectivity), index_base, address(degrees), spacing, &
        address(basis))
  end function

  ! Writes the cell of each patch, from 0, to `cells`; `lrv_basis_info` has their count.
  function lrv_basis_get_cells(basis, cells) result(outcome)
    type(lrv_basis), intent(in) :: basis
    integer(c_int32_t), intent(inout) :: cells(:)
    integer(c_int32_t) :: outcome
    integer(c_int64_t), allocatable, target :: wide_cells(:)
    allocate (wide_cells(size(cells)))
    outcome = lrv_basis_get_cells_c(basis%pointer, size(cells, kind=c_int64_t), address(wide_cells))
    if (outcome == LRV_OK) cells = int(wide_cells, c_int32_t)
  end function

  ! A spline with `values(components, functions)` and positive `weights(functions)`, or as `layout`
  ! says. Both have any rank, such as `values(3, nu, nv, nw)`. Free `spline` with `lrv_spline_free`.
  function lrv_spline_create(basis, components, values, spline, weights, layout) result(outcome)
    type(lrv_basis), intent(in) :: basis
    integer(c_int32_t), intent(in) :: components
    real(c_double), intent(in), contiguous, target :: values(..)
    type(lrv_spline), intent(inout), target :: spline
    real(c_double), intent(in), contiguous, target, optional :: weights(..)
    type(lrv_layout), intent(in), target, optional :: layout
    integer(c_int32_t) :: outcome
    type(lrv_basis_info) :: info
    outcome = lrv_basis_get_info(basis, info)
    if (outcome /= LRV_OK) return
    outcome = LRV_ERROR_ARGUMENT
    if (.not. holds('values', values, components*info%function_count, .not. present(layout))) return
    if (.not. holds('weights', weights, info%function_count, .not. present(layout))) return
    outcome = lrv_spline_create_c(basis%pointer, int(components, c_int64_t), address(values), &
        address(weights), address(layout), address(spline))
  end function

  ! A snapshot of the fields `names`, or of all, with their geometry at one step.
  ! `lrv_model_from_bytes` reads it. Free `bytes` with `lrv_bytes_free`.
  function lrv_model_pack(model, step, bytes, names) result(outcome)
    type(lrv_model), intent(in) :: model
    integer(c_int32_t), intent(in) :: step
    type(lrv_bytes), intent(inout), target :: bytes
    character(len=*), intent(in), optional :: names(:)
    integer(c_int32_t) :: outcome
    type :: string
      character(kind=c_char, len=:), allocatable :: text
    end type
    type(string), allocatable, target :: strings(:)
    type(c_ptr), allocatable, target :: pointers(:)
    integer :: i, count
    count = 0
    if (present(names)) count = size(names)
    allocate (strings(count), pointers(count))
    do i = 1, count
      strings(i)%text = terminated(names(i))
      pointers(i) = c_loc(strings(i)%text)
    end do
    outcome = lrv_model_pack_c(model%pointer, int(count, c_int64_t), address(pointers), &
        int(step, c_int64_t), address(bytes))
  end function

  ! Points `data` at bytes; it is valid as long as they are, and must not be written to.
  function lrv_bytes_get(bytes, data) result(outcome)
    type(lrv_bytes), intent(in) :: bytes
    integer(c_int8_t), pointer, intent(inout) :: data(:)
    integer(c_int32_t) :: outcome
    type(c_ptr), target :: start
    integer(c_int64_t), target :: length
    outcome = lrv_bytes_get_c(bytes%pointer, c_loc(start), c_loc(length))
    if (outcome == LRV_OK) call c_f_pointer(start, data, [length])
  end function

  ! Counts the adapters of this machine, which are numbered from the best. It loads Vulkan.
  function lrv_adapter_count(count) result(outcome)
    integer(c_int64_t), intent(inout), target :: count
    integer(c_int32_t) :: outcome
    outcome = lrv_adapter_count_c(c_loc(count))
  end function

  ! The version of the library, in the form of `LRV_HEADER_VERSION`.
  function lrv_version() result(outcome)
    integer(c_int32_t) :: outcome
    outcome = lrv_version_c()
  end function

  ! Makes `message` this thread's last error, and returns `status`: for the checks of a wrapper.
  function lrv_set_last_error(status, message) result(outcome)
    integer(c_int32_t), intent(in) :: status
    character(len=*), intent(in) :: message
    integer(c_int32_t) :: outcome
    outcome = lrv_set_last_error_c(status, terminated(message))
  end function

  ! Sends messages up to `level` (`LRV_LOG_*`) to `callback`, for the whole process. With a null
  ! callback, as at the start, they go to standard error only if `LRVIS_LOG` is set, say to
  ! `warn`. `user` must stay valid until calls that were running when the callback was replaced
  ! have ended.
  function lrv_set_log_callback(level, callback, user) result(outcome)
    procedure(lrv_log_callback), optional :: callback
    type(c_funptr) :: c_callback
    type(c_ptr), intent(in), optional :: user
    type(c_ptr) :: c_user
    integer(c_int32_t), intent(in) :: level
    integer(c_int32_t) :: outcome
    c_callback = c_null_funptr
    if (present(callback)) c_callback = c_funloc(callback)
    c_user = c_null_ptr
    if (present(user)) c_user = user
    outcome = lrv_set_log_callback_c(c_callback, c_user, level)
  end function

  ! Sets what long calls on this thread report to; null removes it. The callback runs on this
  ! thread, when a stage of work starts and about ten times a second. It must not call lrvis.
  function lrv_set_progress_callback(callback, user) result(outcome)
    procedure(lrv_progress_callback), optional :: callback
    type(c_funptr) :: c_callback
    type(c_ptr), intent(in), optional :: user
    type(c_ptr) :: c_user
    integer(c_int32_t) :: outcome
    c_callback = c_null_funptr
    if (present(callback)) c_callback = c_funloc(callback)
    c_user = c_null_ptr
    if (present(user)) c_user = user
    outcome = lrv_set_progress_callback_c(c_callback, c_user)
  end function

  ! Limits the worker threads of later calls, for the whole process; 0 means one per core. A
  ! software Vulkan driver has threads of its own, which Mesa's `LP_NUM_THREADS` limits.
  function lrv_set_thread_limit(threads) result(outcome)
    integer(c_int32_t), intent(in) :: threads
    integer(c_int32_t) :: outcome
    outcome = lrv_set_thread_limit_c(threads)
  end function

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_load_options_init(options) result(outcome)
    type(lrv_load_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_load_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! Reads a file, whose format is told by its content. Free `model` with `lrv_model_free`.
  function lrv_model_open(path, model, options) result(outcome)
    character(len=*), intent(in) :: path
    type(lrv_load_options), intent(in), target, optional :: options
    type(lrv_model), intent(inout), target :: model
    integer(c_int32_t) :: outcome
    outcome = lrv_model_open_c(terminated(path), address(options), address(model))
  end function

  ! Reads the content of a file; `name` stands for its path. Free `model` with `lrv_model_free`.
  function lrv_model_from_bytes(bytes, name, model, options) result(outcome)
    integer(c_int8_t), intent(in), contiguous, target :: bytes(:)
    integer(c_int64_t) :: length
    character(len=*), intent(in) :: name
    type(lrv_load_options), intent(in), target, optional :: options
    type(lrv_model), intent(inout), target :: model
    integer(c_int32_t) :: outcome
    length = size(bytes, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('bytes', bytes, [integer(c_int64_t) :: length])) return
    outcome = lrv_model_from_bytes_c(address(bytes), length, terminated(name), address(options), &
        address(model))
  end function

  ! `model` with the parameter box of each field stretched onto that of its geometry, patch by
  ! patch. Without this, boxes that differ are an error. Free `result` with `lrv_model_free`.
  function lrv_model_with_mapped_parameters(model, result) result(outcome)
    type(lrv_model), intent(in) :: model
    type(lrv_model), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_model_with_mapped_parameters_c(model%pointer, address(result))
  end function

  ! Frees a model. Fields that came from it stay valid.
  subroutine lrv_model_free(model)
    type(lrv_model), intent(inout) :: model
    call lrv_model_free_c(model%pointer)
    model%pointer = c_null_ptr
  end subroutine

  ! Describes a model. `size` is `sizeof(*info)`.
  function lrv_model_get_info(model, info) result(outcome)
    type(lrv_model), intent(in) :: model
    type(lrv_model_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_model_get_info_c(model%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Describes field `index` without loading it. `size` is `sizeof(*info)`.
  function lrv_model_get_entry(model, index, info) result(outcome)
    type(lrv_model), intent(in) :: model
    integer(c_int32_t), intent(in) :: index
    type(lrv_field_entry), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_model_get_entry_c(model%pointer, int(index, c_int64_t), address(info), &
        int(c_sizeof(info), c_int64_t))
  end function

  ! A field at one time step, ready to probe, draw or trace. `name` may leave out a `BASIS/`
  ! that it does not need; null or empty asks for the first field that is not a geometry, else
  ! the geometry. The model keeps the latest step of each field, so asking again costs nothing.
  ! Free `field` with `lrv_field_free`.
  function lrv_model_load_field(model, name, step, field) result(outcome)
    type(lrv_model), intent(in) :: model
    character(len=*), intent(in) :: name
    integer(c_int32_t), intent(in) :: step
    type(lrv_field), intent(inout), target :: field
    integer(c_int32_t) :: outcome
    outcome = lrv_model_load_field_c(model%pointer, terminated(name), int(step, c_int64_t), &
        address(field))
  end function

  ! Lets a model that has loaded no field yet take over the look-ups of `earlier` where their
  ! meshes are equal, as they often are in a series of files. `earlier` may be freed afterwards.
  ! No result changes by it, so other threads may be using both.
  function lrv_model_reuse_lookups(model, earlier) result(outcome)
    type(lrv_model), intent(in) :: model
    type(lrv_model), intent(in) :: earlier
    integer(c_int32_t) :: outcome
    outcome = lrv_model_reuse_lookups_c(model%pointer, earlier%pointer)
  end function

  ! Frees bytes.
  subroutine lrv_bytes_free(bytes)
    type(lrv_bytes), intent(inout) :: bytes
    call lrv_bytes_free_c(bytes%pointer)
    bytes%pointer = c_null_ptr
  end subroutine

  ! Piece `index` of `count`, for one of several processes: boxes that fill space, with about
  ! equally many elements in each. Its fields convert, keep and draw only what is in its box,
  ! and give that as their bounds; its grids have the cells whose centres are in it. Pictures of
  ! the pieces, laid over each other from back to front, make the picture of the whole if they
  ! are given its transfer function and unit distance. A piece cannot be deformed; see
  ! `lrv_field_piece`. Free `piece` with `lrv_model_free`.
  function lrv_model_piece(model, index, count, piece) result(outcome)
    type(lrv_model), intent(in) :: model
    integer(c_int32_t), intent(in) :: index
    integer(c_int32_t), intent(in) :: count
    type(lrv_model), intent(inout), target :: piece
    integer(c_int32_t) :: outcome
    outcome = lrv_model_piece_c(model%pointer, int(index, c_int64_t), int(count, c_int64_t), &
        address(piece))
  end function

  ! The piece of a model in a box: `bounds[6]` is its lower corner, and then the upper. Its
  ! fields have their values in all of that, for the cost of the elements that reach it. Free
  ! `piece` with `lrv_model_free`.
  function lrv_model_within(model, bounds, piece) result(outcome)
    type(lrv_model), intent(in) :: model
    real(c_double), intent(in), contiguous, target :: bounds(:)
    type(lrv_model), intent(inout), target :: piece
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('bounds', bounds, [integer(c_int64_t) :: 6])) return
    outcome = lrv_model_within_c(model%pointer, address(bounds), address(piece))
  end function

  ! Writes the field `name` at one step as a `.g2` or `.lr` file, by the extension, which `.gz`
  ! may follow. A spline that the format cannot hold gives `LRV_ERROR_UNSUPPORTED`;
  ! `lrv_cells_save` takes any.
  function lrv_model_save(model, name, step, path) result(outcome)
    type(lrv_model), intent(in) :: model
    character(len=*), intent(in) :: name
    integer(c_int32_t), intent(in) :: step
    character(len=*), intent(in) :: path
    integer(c_int32_t) :: outcome
    outcome = lrv_model_save_c(model%pointer, terminated(name), int(step, c_int64_t), &
        terminated(path))
  end function

  ! Tells from a look at its start whether a file is one of ours: if not,
  ! `LRV_ERROR_UNSUPPORTED`. `format` gets a name as in `lrv_model_info`, which stays valid.
  function lrv_file_format(path, format) result(outcome)
    character(len=*), intent(in) :: path
    character(len=:), allocatable, intent(inout) :: format
    type(c_ptr), target :: c_format
    integer(c_int32_t) :: outcome
    outcome = lrv_file_format_c(terminated(path), c_loc(c_format))
    if (outcome == LRV_OK) format = lrv_string(c_format)
  end function

  ! Checks the field `name`, and its geometry, at one step. `size` is `sizeof(*info)`.
  function lrv_model_check(model, name, step, info) result(outcome)
    type(lrv_model), intent(in) :: model
    character(len=*), intent(in) :: name
    integer(c_int32_t), intent(in) :: step
    type(lrv_check_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_model_check_c(model%pointer, terminated(name), int(step, c_int64_t), &
        address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! LR or hierarchical B-splines. For each function in turn, `knots` holds its local knots along
  ! u, then v, then w: the degree plus two of each. `scales[function_count]` holds the scaling
  ! factors, or is null for ones. The elements follow from the knots. Free `basis` with
  ! `lrv_basis_free`.
  function lrv_basis_lr(degree, knots, basis, scales) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    integer(c_int64_t) :: function_count
    real(c_double), intent(in), contiguous, target :: knots(:, :)
    real(c_double), intent(in), contiguous, target, optional :: scales(:)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    function_count = size(knots, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [integer(c_int64_t) :: 3])) return
    if (.not. fits('knots', knots, [integer(c_int64_t) :: sum(degree) + 6, function_count])) return
    if (.not. fits('scales', scales, [integer(c_int64_t) :: function_count])) return
    outcome = lrv_basis_lr_c(address(degree), function_count, address(knots), address(scales), &
        address(basis))
  end function

  ! The Bernstein polynomials of each element in turn, u fastest; degree 0 gives a constant per
  ! element. `boxes[element_count][6]` holds the lower corner, then the upper, in parameters;
  ! they must fill a box without overlap. Free `basis` with `lrv_basis_free`.
  function lrv_basis_bezier(degree, boxes, basis) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    integer(c_int64_t) :: element_count
    real(c_double), intent(in), contiguous, target :: boxes(:, :)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    element_count = size(boxes, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [integer(c_int64_t) :: 3])) return
    if (.not. fits('boxes', boxes, [integer(c_int64_t) :: 6, element_count])) return
    outcome = lrv_basis_bezier_c(address(degree), element_count, address(boxes), address(basis))
  end function

  ! Describes a basis. `size` is `sizeof(*info)`.
  function lrv_basis_get_info(basis, info) result(outcome)
    type(lrv_basis), intent(in) :: basis
    type(lrv_basis_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_basis_get_info_c(basis%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Frees a basis.
  subroutine lrv_basis_free(basis)
    type(lrv_basis), intent(inout) :: basis
    call lrv_basis_free_c(basis%pointer)
    basis%pointer = c_null_ptr
  end subroutine

  ! Sets the defaults. `size` is `sizeof(*layout)`.
  function lrv_layout_init(layout) result(outcome)
    type(lrv_layout), intent(inout), target :: layout
    integer(c_int32_t) :: outcome
    outcome = lrv_layout_init_c(address(layout), int(c_sizeof(layout), c_int64_t))
  end function

  ! Frees a spline.
  subroutine lrv_spline_free(spline)
    type(lrv_spline), intent(inout) :: spline
    call lrv_spline_free_c(spline%pointer)
    spline%pointer = c_null_ptr
  end subroutine

  ! `model`, or a new model if that is null, with its fields on the geometry
  ! `splines[spline_count]`: a spline of three components per patch, or on a surface in z = 0 of
  ! two. Free `result` with `lrv_model_free`.
  function lrv_model_with_geometry(model, splines, result) result(outcome)
    type(lrv_model), intent(in) :: model
    integer(c_int64_t) :: spline_count
    type(lrv_spline), intent(in), contiguous, target :: splines(:)
    type(lrv_model), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    spline_count = size(splines, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('splines', splines, [integer(c_int64_t) :: spline_count])) return
    outcome = lrv_model_with_geometry_c(model%pointer, spline_count, address(splines), &
        address(result))
  end function

  ! `model`, or a new model if that is null, with the field `name` added or replaced: a spline
  ! per patch in `splines[spline_count]`. This hands over a new time step: the geometry stays
  ! converted, and an unchanged mesh keeps its look-up. Free `result` with `lrv_model_free`.
  function lrv_model_with_field(model, name, splines, result) result(outcome)
    type(lrv_model), intent(in) :: model
    character(len=*), intent(in) :: name
    integer(c_int64_t) :: spline_count
    type(lrv_spline), intent(in), contiguous, target :: splines(:)
    type(lrv_model), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    spline_count = size(splines, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('splines', splines, [integer(c_int64_t) :: spline_count])) return
    outcome = lrv_model_with_field_c(model%pointer, terminated(name), spline_count, &
        address(splines), address(result))
  end function

  ! The same cells with one function each, those that were left out included: the basis of a
  ! cell array. Free `result` with `lrv_basis_free`.
  function lrv_basis_cell_constants(basis, result) result(outcome)
    type(lrv_basis), intent(in) :: basis
    type(lrv_basis), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_basis_cell_constants_c(basis%pointer, address(result))
  end function

  ! `lrv_basis_lr` for a surface: `degree[2]`, and for each function its local knots along u,
  ! then v. Free `basis` with `lrv_basis_free`.
  function lrv_basis_lr_surface(degree, knots, basis, scales) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    integer(c_int64_t) :: function_count
    real(c_double), intent(in), contiguous, target :: knots(:, :)
    real(c_double), intent(in), contiguous, target, optional :: scales(:)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    function_count = size(knots, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [integer(c_int64_t) :: 2])) return
    if (.not. fits('knots', knots, [integer(c_int64_t) :: sum(degree) + 4, function_count])) return
    if (.not. fits('scales', scales, [integer(c_int64_t) :: function_count])) return
    outcome = lrv_basis_lr_surface_c(address(degree), function_count, address(knots), &
        address(scales), address(basis))
  end function

  ! `lrv_basis_bezier` for a surface: `degree[2]`, and `rectangles[element_count][4]` with the
  ! lower corner, then the upper. Free `basis` with `lrv_basis_free`.
  function lrv_basis_bezier_surface(degree, rectangles, basis) result(outcome)
    integer(c_int32_t), intent(in), contiguous, target :: degree(:)
    integer(c_int64_t) :: element_count
    real(c_double), intent(in), contiguous, target :: rectangles(:, :)
    type(lrv_basis), intent(inout), target :: basis
    integer(c_int32_t) :: outcome
    element_count = size(rectangles, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('degree', degree, [integer(c_int64_t) :: 2])) return
    if (.not. fits('rectangles', rectangles, [integer(c_int64_t) :: 4, element_count])) return
    outcome = lrv_basis_bezier_surface_c(address(degree), element_count, address(rectangles), &
        address(basis))
  end function

  ! Frees a field.
  subroutine lrv_field_free(field)
    type(lrv_field), intent(inout) :: field
    call lrv_field_free_c(field%pointer)
    field%pointer = c_null_ptr
  end subroutine

  ! Describes a field. `size` is `sizeof(*info)`.
  function lrv_field_get_info(field, info) result(outcome)
    type(lrv_field), intent(in) :: field
    type(lrv_field_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_field_get_info_c(field%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Describes the field on the `index`th patch that has it. `size` is `sizeof(*info)`.
  function lrv_field_get_patch(field, index, info) result(outcome)
    type(lrv_field), intent(in) :: field
    integer(c_int32_t), intent(in) :: index
    type(lrv_patch_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_field_get_patch_c(field%pointer, int(index, c_int64_t), address(info), &
        int(c_sizeof(info), c_int64_t))
  end function

  ! Writes the least and the greatest value of `scalar` (a component or `LRV_SCALAR_*`) to
  ! `range[2]`.
  function lrv_field_get_range(field, scalar, range) result(outcome)
    type(lrv_field), intent(in) :: field
    integer(c_int32_t), intent(in) :: scalar
    real(c_double), intent(inout), contiguous, target :: range(:)
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('range', range, [integer(c_int64_t) :: 2])) return
    outcome = lrv_field_get_range_c(field%pointer, scalar, address(range))
  end function

  ! Describes the field's look-up. `size` is `sizeof(*info)`.
  function lrv_field_get_lookup(field, info) result(outcome)
    type(lrv_field), intent(in) :: field
    type(lrv_lookup_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_field_get_lookup_c(field%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! The same field with another look-up (`LRV_LOOKUP_*`; `blocks` as in `lrv_load_options`). One
  ! that does not apply gives `LRV_ERROR_UNSUPPORTED`. Free `result` with `lrv_field_free`.
  function lrv_field_with_lookup(field, lookup, blocks, result) result(outcome)
    type(lrv_field), intent(in) :: field
    integer(c_int32_t), intent(in) :: lookup
    integer(c_int32_t), intent(in) :: blocks
    type(lrv_field), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_field_with_lookup_c(field%pointer, lookup, blocks, address(result))
  end function

  ! The same field on its geometry moved by `factor` times `displacement`, which has three
  ! components, or on a surface two. Free `result` with `lrv_field_free`.
  function lrv_field_deformed(field, displacement, factor, result) result(outcome)
    type(lrv_field), intent(in) :: field
    type(lrv_field), intent(in) :: displacement
    real(c_double), intent(in) :: factor
    type(lrv_field), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_field_deformed_c(field%pointer, displacement%pointer, factor, address(result))
  end function

  ! Piece `index` of `count`, as from `lrv_model_piece`, but by where the elements are now. This
  ! is how to divide the drawing of a deformed field. Each piece keeps all the elements. Free
  ! `piece` with `lrv_field_free`.
  function lrv_field_piece(field, index, count, piece) result(outcome)
    type(lrv_field), intent(in) :: field
    integer(c_int32_t), intent(in) :: index
    integer(c_int32_t), intent(in) :: count
    type(lrv_field), intent(inout), target :: piece
    integer(c_int32_t) :: outcome
    outcome = lrv_field_piece_c(field%pointer, int(index, c_int64_t), int(count, c_int64_t), &
        address(piece))
  end function

  ! The same field on terrain: its plane domain moved along the normal by `factor` times the
  ! scalar `height`. Free `result` with `lrv_field_free`.
  function lrv_field_lifted(field, height, factor, result) result(outcome)
    type(lrv_field), intent(in) :: field
    type(lrv_field), intent(in) :: height
    real(c_double), intent(in) :: factor
    type(lrv_field), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_field_lifted_c(field%pointer, height%pointer, factor, address(result))
  end function

  ! Describes an adapter. `size` is `sizeof(*info)`.
  function lrv_adapter_get_info(index, info) result(outcome)
    integer(c_int32_t), intent(in) :: index
    type(lrv_adapter_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_adapter_get_info_c(int(index, c_int64_t), address(info), int(c_sizeof(info), &
        c_int64_t))
  end function

  ! Opens a back end (`LRV_DEVICE_*`) with the default options. Free `device` with
  ! `lrv_device_free`.
  function lrv_device_create(kind, device) result(outcome)
    integer(c_int32_t), intent(in) :: kind
    type(lrv_device), intent(inout), target :: device
    integer(c_int32_t) :: outcome
    outcome = lrv_device_create_c(kind, address(device))
  end function

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_device_options_init(options) result(outcome)
    type(lrv_device_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_device_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! Opens a back end. If an adapter does not open, the next is tried. Free `device` with
  ! `lrv_device_free`.
  function lrv_device_open(device, options) result(outcome)
    type(lrv_device_options), intent(in), target, optional :: options
    type(lrv_device), intent(inout), target :: device
    integer(c_int32_t) :: outcome
    outcome = lrv_device_open_c(address(options), address(device))
  end function

  ! Frees a device. A GPU's copy of a field is freed with the field.
  subroutine lrv_device_free(device)
    type(lrv_device), intent(inout) :: device
    call lrv_device_free_c(device%pointer)
    device%pointer = c_null_ptr
  end subroutine

  ! Describes a device. `size` is `sizeof(*info)`.
  function lrv_device_get_info(device, info) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_device_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_device_get_info_c(device%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Probes at `positions[count][3]` in space. Each output may be null:
  ! `values[count][components]`, `gradients[count][components][3]` by x, y and z,
  ! `patches[count]` and `parameters[count][3]`. Outside the domain the numbers are NaN and the
  ! patch is -1; the boundary counts as inside.
  function lrv_probe_positions(device, field, positions, values, gradients, patches, &
      parameters) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_field), intent(in) :: field
    integer(c_int64_t) :: count
    real(c_double), intent(in), contiguous, target :: positions(:, :)
    real(c_double), intent(inout), contiguous, target, optional :: values(..)
    real(c_double), intent(inout), contiguous, target, optional :: gradients(..)
    integer(c_int32_t), intent(inout), contiguous, target, optional :: patches(:)
    real(c_double), intent(inout), contiguous, target, optional :: parameters(:, :)
    integer(c_int32_t) :: outcome
    count = size(positions, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('positions', positions, [integer(c_int64_t) :: 3, count])) return
    if (.not. fits('values', values, [integer(c_int64_t) :: components_of(field), count])) return
    if (.not. fits('gradients', gradients, [integer(c_int64_t) :: 3, components_of(field), &
        count])) return
    if (.not. fits('patches', patches, [integer(c_int64_t) :: count])) return
    if (.not. fits('parameters', parameters, [integer(c_int64_t) :: 3, count])) return
    outcome = lrv_probe_positions_c(device%pointer, field%pointer, count, address(positions), &
        address(values), address(gradients), address(patches), address(parameters))
  end function

  ! Probes at `parameters[count][3]` of `patches[count]`, which is null for patch 0. Each output
  ! may be null: `values[count][components]`, and `gradients[count][components][3]` by u, v and
  ! w. They are NaN outside the parameter box, and for a patch that lacks the field.
  function lrv_probe_parameters(device, field, parameters, patches, values, &
      gradients) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_field), intent(in) :: field
    integer(c_int64_t) :: count
    real(c_double), intent(in), contiguous, target :: parameters(:, :)
    integer(c_int32_t), intent(in), contiguous, target, optional :: patches(:)
    real(c_double), intent(inout), contiguous, target, optional :: values(..)
    real(c_double), intent(inout), contiguous, target, optional :: gradients(..)
    integer(c_int32_t) :: outcome
    count = size(parameters, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('parameters', parameters, [integer(c_int64_t) :: 3, count])) return
    if (.not. fits('patches', patches, [integer(c_int64_t) :: count])) return
    if (.not. fits('values', values, [integer(c_int64_t) :: components_of(field), count])) return
    if (.not. fits('gradients', gradients, [integer(c_int64_t) :: 3, components_of(field), &
        count])) return
    outcome = lrv_probe_parameters_c(device%pointer, field%pointer, count, address(parameters), &
        address(patches), address(values), address(gradients))
  end function

  ! A transfer function laid out as in ParaView's presets: `colours[colour_count][4]` is value,
  ! red, green and blue; `opacities[opacity_count][4]` is value, opacity, midpoint (0.5) and
  ! sharpness (0). `space` is `LRV_COLOURS_*`. If `logarithmic`, points are joined in the
  ! logarithm of the value. Free `transfer` with `lrv_transfer_free`.
  function lrv_transfer_create(colours, opacities, space, logarithmic, transfer) result(outcome)
    integer(c_int64_t) :: colour_count
    real(c_double), intent(in), contiguous, target :: colours(:, :)
    integer(c_int64_t) :: opacity_count
    real(c_double), intent(in), contiguous, target :: opacities(:, :)
    integer(c_int32_t), intent(in) :: space
    integer(c_int32_t), intent(in) :: logarithmic
    type(lrv_transfer), intent(inout), target :: transfer
    integer(c_int32_t) :: outcome
    colour_count = size(colours, 2, c_int64_t)
    opacity_count = size(opacities, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('colours', colours, [integer(c_int64_t) :: 4, colour_count])) return
    if (.not. fits('opacities', opacities, [integer(c_int64_t) :: 4, opacity_count])) return
    outcome = lrv_transfer_create_c(colour_count, address(colours), opacity_count, &
        address(opacities), space, logarithmic, address(transfer))
  end function

  ! Reads a ParaView preset (JSON). Free `transfer` with `lrv_transfer_free`.
  function lrv_transfer_open(path, transfer) result(outcome)
    character(len=*), intent(in) :: path
    type(lrv_transfer), intent(inout), target :: transfer
    integer(c_int32_t) :: outcome
    outcome = lrv_transfer_open_c(terminated(path), address(transfer))
  end function

  ! The one that a scene without a transfer function uses for `scalar` of `field`. Free
  ! `transfer` with `lrv_transfer_free`.
  function lrv_transfer_default(field, scalar, transfer) result(outcome)
    type(lrv_field), intent(in) :: field
    integer(c_int32_t), intent(in) :: scalar
    type(lrv_transfer), intent(inout), target :: transfer
    integer(c_int32_t) :: outcome
    outcome = lrv_transfer_default_c(field%pointer, scalar, address(transfer))
  end function

  ! The same opacities with a named colour map over the same range: "viridis", "inferno", "cool-
  ! to-warm", "rainbow" or "grey". Free `result` with `lrv_transfer_free`.
  function lrv_transfer_with_colour_map(transfer, name, result) result(outcome)
    type(lrv_transfer), intent(in) :: transfer
    character(len=*), intent(in) :: name
    type(lrv_transfer), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_transfer_with_colour_map_c(transfer%pointer, terminated(name), address(result))
  end function

  ! The same function stretched to run from `low` to `high`, on a logarithmic scale or not. Free
  ! `result` with `lrv_transfer_free`.
  function lrv_transfer_rescaled(transfer, low, high, logarithmic, result) result(outcome)
    type(lrv_transfer), intent(in) :: transfer
    real(c_double), intent(in) :: low
    real(c_double), intent(in) :: high
    integer(c_int32_t), intent(in) :: logarithmic
    type(lrv_transfer), intent(inout), target :: result
    integer(c_int32_t) :: outcome
    outcome = lrv_transfer_rescaled_c(transfer%pointer, low, high, logarithmic, address(result))
  end function

  ! Writes the values of the first and the last colour point to `range[2]`.
  function lrv_transfer_get_range(transfer, range) result(outcome)
    type(lrv_transfer), intent(in) :: transfer
    real(c_double), intent(inout), contiguous, target :: range(:)
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('range', range, [integer(c_int64_t) :: 2])) return
    outcome = lrv_transfer_get_range_c(transfer%pointer, address(range))
  end function

  ! Writes red, green, blue and opacity at `values[count]` to `looks[count][4]`.
  function lrv_transfer_evaluate(transfer, values, looks) result(outcome)
    type(lrv_transfer), intent(in) :: transfer
    integer(c_int64_t) :: count
    real(c_double), intent(in), contiguous, target :: values(:)
    real(c_double), intent(inout), contiguous, target :: looks(:, :)
    integer(c_int32_t) :: outcome
    count = size(values, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('values', values, [integer(c_int64_t) :: count])) return
    if (.not. fits('looks', looks, [integer(c_int64_t) :: 4, count])) return
    outcome = lrv_transfer_evaluate_c(transfer%pointer, count, address(values), address(looks))
  end function

  ! Frees a transfer function.
  subroutine lrv_transfer_free(transfer)
    type(lrv_transfer), intent(inout) :: transfer
    call lrv_transfer_free_c(transfer%pointer)
    transfer%pointer = c_null_ptr
  end subroutine

  ! Sets the defaults. `size` is `sizeof(*view)`.
  function lrv_view_init(view) result(outcome)
    type(lrv_view), intent(inout), target :: view
    integer(c_int32_t) :: outcome
    outcome = lrv_view_init_c(address(view), int(c_sizeof(view), c_int64_t))
  end function

  ! Sets the eye, the target and a positive parallel scale so that `bounds[6]` (the lower
  ! corner, then the upper) fills the picture, from an angle that shows three sides.
  function lrv_view_frame(view, bounds) result(outcome)
    type(lrv_view), intent(inout), target :: view
    real(c_double), intent(in), contiguous, target :: bounds(:)
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('bounds', bounds, [integer(c_int64_t) :: 6])) return
    outcome = lrv_view_frame_c(address(view), address(bounds))
  end function

  ! The same for the subject of `scene`: its tubes, its isosurfaces and the dense part of its
  ! volume. The whole domain is taken in where that costs little. A plane domain is seen face
  ! on.
  function lrv_view_frame_subject(view, scene) result(outcome)
    type(lrv_view), intent(inout), target :: view
    type(lrv_scene), intent(in), target :: scene
    integer(c_int32_t) :: outcome
    outcome = lrv_view_frame_subject_c(address(view), address(scene))
  end function

  ! Moves the eye by `turns` of a full circle round `up` through the target.
  function lrv_view_orbit(view, turns) result(outcome)
    type(lrv_view), intent(inout), target :: view
    real(c_double), intent(in) :: turns
    integer(c_int32_t) :: outcome
    outcome = lrv_view_orbit_c(address(view), turns)
  end function

  ! Writes `seeds[count][3]`, evenly spaced from `first[3]` to `last[3]`.
  function lrv_seeds_on_line(first, last, seeds) result(outcome)
    real(c_double), intent(in), contiguous, target :: first(:)
    real(c_double), intent(in), contiguous, target :: last(:)
    integer(c_int64_t) :: count
    real(c_double), intent(inout), contiguous, target :: seeds(:, :)
    integer(c_int32_t) :: outcome
    count = size(seeds, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('first', first, [integer(c_int64_t) :: 3])) return
    if (.not. fits('last', last, [integer(c_int64_t) :: 3])) return
    if (.not. fits('seeds', seeds, [integer(c_int64_t) :: 3, count])) return
    outcome = lrv_seeds_on_line_c(address(first), address(last), count, address(seeds))
  end function

  ! Writes `seeds[count][3]`, spread evenly through the ball round `centre[3]`.
  function lrv_seeds_in_sphere(centre, radius, seeds) result(outcome)
    real(c_double), intent(in), contiguous, target :: centre(:)
    real(c_double), intent(in) :: radius
    integer(c_int64_t) :: count
    real(c_double), intent(inout), contiguous, target :: seeds(:, :)
    integer(c_int32_t) :: outcome
    count = size(seeds, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('centre', centre, [integer(c_int64_t) :: 3])) return
    if (.not. fits('seeds', seeds, [integer(c_int64_t) :: 3, count])) return
    outcome = lrv_seeds_in_sphere_c(address(centre), radius, count, address(seeds))
  end function

  ! Writes `seeds[nz][ny][nx][3]`, a grid of `dimensions[3]` points over `bounds[6]` (the lower
  ! corner, then the upper).
  function lrv_seeds_on_grid(bounds, dimensions, seeds) result(outcome)
    real(c_double), intent(in), contiguous, target :: bounds(:)
    integer(c_int32_t), intent(in) :: dimensions(:)
    integer(c_int64_t), allocatable, target :: wide_dimensions(:)
    real(c_double), intent(inout), contiguous, target :: seeds(:, :)
    integer(c_int32_t) :: outcome
    allocate (wide_dimensions, source=int(dimensions, c_int64_t))
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('bounds', bounds, [integer(c_int64_t) :: 6])) return
    if (.not. fits('dimensions', dimensions, [integer(c_int64_t) :: 3])) return
    if (.not. fits('seeds', seeds, [integer(c_int64_t) :: 3, product(int(dimensions, &
        c_int64_t))])) return
    outcome = lrv_seeds_on_grid_c(address(bounds), address(wide_dimensions), address(seeds))
  end function

  ! Writes `seeds[count][3]`, spread through a field: half evenly, and half where it is refined.
  function lrv_seeds_in_field(field, seeds) result(outcome)
    type(lrv_field), intent(in) :: field
    integer(c_int64_t) :: count
    real(c_double), intent(inout), contiguous, target :: seeds(:, :)
    integer(c_int32_t) :: outcome
    count = size(seeds, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('seeds', seeds, [integer(c_int64_t) :: 3, count])) return
    outcome = lrv_seeds_in_field_c(field%pointer, count, address(seeds))
  end function

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_trace_options_init(options) result(outcome)
    type(lrv_trace_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_trace_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! Traces a field of three components from `seeds[seed_count][3]`. A seed outside gives an
  ! empty line. Free `lines` with `lrv_lines_free`.
  function lrv_trace(device, field, seeds, lines, options) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_field), intent(in) :: field
    integer(c_int64_t) :: seed_count
    real(c_double), intent(in), contiguous, target :: seeds(:, :)
    type(lrv_trace_options), intent(in), target, optional :: options
    type(lrv_lines), intent(inout), target :: lines
    integer(c_int32_t) :: outcome
    seed_count = size(seeds, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('seeds', seeds, [integer(c_int64_t) :: 3, seed_count])) return
    outcome = lrv_trace_c(device%pointer, field%pointer, seed_count, address(seeds), &
        address(options), address(lines))
  end function

  ! Describes streamlines. `size` is `sizeof(*info)`.
  function lrv_lines_get_info(lines, info) result(outcome)
    type(lrv_lines), intent(in) :: lines
    type(lrv_lines_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_lines_get_info_c(lines%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Describes further field `index` on the points of streamlines. `size` is `sizeof(*array)`.
  function lrv_lines_get_array(lines, index, array) result(outcome)
    type(lrv_lines), intent(in) :: lines
    integer(c_int32_t), intent(in) :: index
    type(lrv_array_info), intent(inout), target :: array
    integer(c_int32_t) :: outcome
    outcome = lrv_lines_get_array_c(lines%pointer, int(index, c_int64_t), address(array), &
        int(c_sizeof(array), c_int64_t))
  end function

  ! Writes streamlines as a `.csv` file if the path ends so, and else as a `.vtp` file.
  function lrv_lines_save(lines, path) result(outcome)
    type(lrv_lines), intent(in) :: lines
    character(len=*), intent(in) :: path
    integer(c_int32_t) :: outcome
    outcome = lrv_lines_save_c(lines%pointer, terminated(path))
  end function

  ! Frees streamlines.
  subroutine lrv_lines_free(lines)
    type(lrv_lines), intent(inout) :: lines
    call lrv_lines_free_c(lines%pointer)
    lines%pointer = c_null_ptr
  end subroutine

  ! Tubes along streamlines, coloured by speed. Free `tubes` with `lrv_tubes_free`.
  function lrv_tubes_from_lines(lines, tubes) result(outcome)
    type(lrv_lines), intent(in) :: lines
    type(lrv_tubes), intent(inout), target :: tubes
    integer(c_int32_t) :: outcome
    outcome = lrv_tubes_from_lines_c(lines%pointer, address(tubes))
  end function

  ! Tubes along any polylines. `offsets[line_count + 1]` holds where each starts in
  ! `points[point_count][3]`, and `values[point_count]` is what they are coloured by, or null.
  ! Free `tubes` with `lrv_tubes_free`.
  function lrv_tubes_create(offsets, points, tubes, values) result(outcome)
    integer(c_int64_t) :: line_count
    integer(c_int32_t), intent(in) :: offsets(:)
    integer(c_int64_t), allocatable, target :: wide_offsets(:)
    integer(c_int64_t) :: point_count
    real(c_double), intent(in), contiguous, target :: points(:, :)
    real(c_double), intent(in), contiguous, target, optional :: values(:)
    type(lrv_tubes), intent(inout), target :: tubes
    integer(c_int32_t) :: outcome
    line_count = size(offsets, 1, c_int64_t) - 1
    allocate (wide_offsets, source=int(offsets, c_int64_t))
    point_count = size(points, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('offsets', offsets, [integer(c_int64_t) :: line_count + 1])) return
    if (.not. fits('points', points, [integer(c_int64_t) :: 3, point_count])) return
    if (.not. fits('values', values, [integer(c_int64_t) :: point_count])) return
    outcome = lrv_tubes_create_c(line_count, address(wide_offsets), point_count, address(points), &
        address(values), address(tubes))
  end function

  ! Frees tubes.
  subroutine lrv_tubes_free(tubes)
    type(lrv_tubes), intent(inout) :: tubes
    call lrv_tubes_free_c(tubes%pointer)
    tubes%pointer = c_null_ptr
  end subroutine

  ! A tracer for `seeds[seed_count][3]`. Lines go forward or backward, and their steps must come
  ! in that order. The options' `fields` are not used. Free `tracer` with
  ! `lrv_path_tracer_free`.
  function lrv_path_tracer_create(seeds, tracer, options) result(outcome)
    integer(c_int64_t) :: seed_count
    real(c_double), intent(in), contiguous, target :: seeds(:, :)
    type(lrv_trace_options), intent(in), target, optional :: options
    type(lrv_path_tracer), intent(inout), target :: tracer
    integer(c_int32_t) :: outcome
    seed_count = size(seeds, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('seeds', seeds, [integer(c_int64_t) :: 3, seed_count])) return
    outcome = lrv_path_tracer_create_c(seed_count, address(seeds), address(options), &
        address(tracer))
  end function

  ! Hands over the step at `time`. `fields[field_count]` are the velocity, and then any to
  ! evaluate along the lines; they may be freed afterwards. Their meshes and their geometry may
  ! differ from those before.
  function lrv_path_tracer_add_step(tracer, device, time, fields) result(outcome)
    type(lrv_path_tracer), intent(in) :: tracer
    type(lrv_device), intent(in) :: device
    real(c_double), intent(in) :: time
    integer(c_int64_t) :: field_count
    type(lrv_field), intent(in), contiguous, target :: fields(:)
    integer(c_int32_t) :: outcome
    field_count = size(fields, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('fields', fields, [integer(c_int64_t) :: field_count])) return
    outcome = lrv_path_tracer_add_step_c(tracer%pointer, device%pointer, time, field_count, &
        address(fields))
  end function

  ! The lines up to the last step. More steps may follow. Free `lines` with `lrv_lines_free`.
  function lrv_path_tracer_lines(tracer, device, lines) result(outcome)
    type(lrv_path_tracer), intent(in) :: tracer
    type(lrv_device), intent(in) :: device
    type(lrv_lines), intent(inout), target :: lines
    integer(c_int32_t) :: outcome
    outcome = lrv_path_tracer_lines_c(tracer%pointer, device%pointer, address(lines))
  end function

  ! The same up to `time`, which lies between the last two steps, and not before that of an
  ! earlier call.
  function lrv_path_tracer_lines_at(tracer, device, time, lines) result(outcome)
    type(lrv_path_tracer), intent(in) :: tracer
    type(lrv_device), intent(in) :: device
    real(c_double), intent(in) :: time
    type(lrv_lines), intent(inout), target :: lines
    integer(c_int32_t) :: outcome
    outcome = lrv_path_tracer_lines_at_c(tracer%pointer, device%pointer, time, address(lines))
  end function

  ! Frees a tracer; null is fine.
  subroutine lrv_path_tracer_free(tracer)
    type(lrv_path_tracer), intent(inout) :: tracer
    call lrv_path_tracer_free_c(tracer%pointer)
    tracer%pointer = c_null_ptr
  end subroutine

  ! Sets the defaults. `size` is `sizeof(*scene)`.
  function lrv_scene_init(scene) result(outcome)
    type(lrv_scene), intent(inout), target :: scene
    integer(c_int32_t) :: outcome
    outcome = lrv_scene_init_c(address(scene), int(c_sizeof(scene), c_int64_t))
  end function

  ! Writes `bounds[6]`, the lower corner and then the upper of a box round all that a scene
  ! draws, for `lrv_view_frame`. It leaves out where a volume is clear.
  function lrv_scene_get_bounds(scene, bounds) result(outcome)
    type(lrv_scene), intent(in), target :: scene
    real(c_double), intent(inout), contiguous, target :: bounds(:)
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('bounds', bounds, [integer(c_int64_t) :: 6])) return
    outcome = lrv_scene_get_bounds_c(address(scene), address(bounds))
  end function

  ! Sets the scene's `unit_distance` to suit the size of its subject, which
  ! `lrv_view_frame_subject` aims at.
  function lrv_scene_fit_opacity(scene) result(outcome)
    type(lrv_scene), intent(inout), target :: scene
    integer(c_int32_t) :: outcome
    outcome = lrv_scene_fit_opacity_c(address(scene))
  end function

  ! Reads a closed mesh from an ASCII or binary STL file. Free `trim` with `lrv_trim_free`.
  function lrv_trim_open(path, trim) result(outcome)
    character(len=*), intent(in) :: path
    type(lrv_trim), intent(inout), target :: trim
    integer(c_int32_t) :: outcome
    outcome = lrv_trim_open_c(terminated(path), address(trim))
  end function

  ! A closed mesh from `points[point_count][3]` and `triangles[triangle_count][3]`, which holds
  ! indices that start at `index_base`. An open mesh is refused. Free `trim` with
  ! `lrv_trim_free`.
  function lrv_trim_create(points, triangles, index_base, trim) result(outcome)
    integer(c_int64_t) :: point_count
    real(c_double), intent(in), contiguous, target :: points(:, :)
    integer(c_int64_t) :: triangle_count
    integer(c_int32_t), intent(in) :: triangles(:, :)
    integer(c_int64_t), allocatable, target :: wide_triangles(:, :)
    integer(c_int32_t), intent(in) :: index_base
    type(lrv_trim), intent(inout), target :: trim
    integer(c_int32_t) :: outcome
    point_count = size(points, 2, c_int64_t)
    triangle_count = size(triangles, 2, c_int64_t)
    allocate (wide_triangles, source=int(triangles, c_int64_t))
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('points', points, [integer(c_int64_t) :: 3, point_count])) return
    if (.not. fits('triangles', triangles, [integer(c_int64_t) :: 3, triangle_count])) return
    outcome = lrv_trim_create_c(point_count, address(points), triangle_count, &
        address(wide_triangles), index_base, address(trim))
  end function

  ! Frees a trim mesh.
  subroutine lrv_trim_free(trim)
    type(lrv_trim), intent(inout) :: trim
    call lrv_trim_free_c(trim%pointer)
    trim%pointer = c_null_ptr
  end subroutine

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_picture_options_init(options) result(outcome)
    type(lrv_picture_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_picture_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! Draws a frame for the caller to composite. Rows run from the top down, and a depth is the
  ! distance from the eye along the camera's axis. Each array may be null: rays end at
  ! `limits[height][width]`; `colours[height][width][4]` gets red, green and blue times the
  ! opacity, then the opacity; `depths[height][width]` gets the first surface, else the limit or
  ! infinity.
  function lrv_render(device, scene, view, limits, colours, depths) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_scene), intent(in), target :: scene
    type(lrv_view), intent(in), target :: view
    real(c_float), intent(in), contiguous, target, optional :: limits(:, :)
    real(c_float), intent(inout), contiguous, target, optional :: colours(:, :, :)
    real(c_float), intent(inout), contiguous, target, optional :: depths(:, :)
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('limits', limits, [integer(c_int64_t) :: view%width, view%height])) return
    if (.not. fits('colours', colours, [integer(c_int64_t) :: 4, view%width, view%height])) return
    if (.not. fits('depths', depths, [integer(c_int64_t) :: view%width, view%height])) return
    outcome = lrv_render_c(device%pointer, address(scene), address(view), address(limits), &
        address(colours), address(depths))
  end function

  ! Draws a picture into `pixels[height][width][4]`: red, green, blue and opacity, from the top
  ! down.
  function lrv_render_picture(device, scene, view, pixels, options) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_scene), intent(in), target :: scene
    type(lrv_view), intent(in), target :: view
    type(lrv_picture_options), intent(in), target, optional :: options
    integer(c_int8_t), intent(inout), contiguous, target :: pixels(:, :, :)
    integer(c_int32_t) :: outcome
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('pixels', pixels, [integer(c_int64_t) :: 4, view%width, view%height])) return
    outcome = lrv_render_picture_c(device%pointer, address(scene), address(view), &
        address(options), address(pixels))
  end function

  ! Draws a picture into a PNG file.
  function lrv_render_png(device, scene, view, path, options) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_scene), intent(in), target :: scene
    type(lrv_view), intent(in), target :: view
    type(lrv_picture_options), intent(in), target, optional :: options
    character(len=*), intent(in) :: path
    integer(c_int32_t) :: outcome
    outcome = lrv_render_png_c(device%pointer, address(scene), address(view), address(options), &
        terminated(path))
  end function

  ! The grid of `fields[field_count]`, on the patches and the geometry of the first; a geometry
  ! among them adds no array. `kind` is `LRV_CELLS_*`. Free `cells` with `lrv_cells_free`.
  function lrv_cells_create(fields, kind, cells) result(outcome)
    integer(c_int64_t) :: field_count
    type(lrv_field), intent(in), contiguous, target :: fields(:)
    integer(c_int32_t), intent(in) :: kind
    type(lrv_cells), intent(inout), target :: cells
    integer(c_int32_t) :: outcome
    field_count = size(fields, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('fields', fields, [integer(c_int64_t) :: field_count])) return
    outcome = lrv_cells_create_c(field_count, address(fields), kind, address(cells))
  end function

  ! The same, with the errors that `lrv_cells_get_info` gives.
  function lrv_cells_measured(field_count, fields, kind, cells) result(outcome)
    integer(c_int32_t), intent(in) :: field_count
    type(lrv_field), intent(in), target :: fields
    integer(c_int32_t), intent(in) :: kind
    type(lrv_cells), intent(inout), target :: cells
    integer(c_int32_t) :: outcome
    outcome = lrv_cells_measured_c(int(field_count, c_int64_t), address(fields), kind, &
        address(cells))
  end function

  ! The same of linear cells, of which each element has so many that both errors are within
  ! `tolerance`.
  function lrv_cells_refined(field_count, fields, tolerance, cells) result(outcome)
    integer(c_int32_t), intent(in) :: field_count
    type(lrv_field), intent(in), target :: fields
    real(c_double), intent(in) :: tolerance
    type(lrv_cells), intent(inout), target :: cells
    integer(c_int32_t) :: outcome
    outcome = lrv_cells_refined_c(int(field_count, c_int64_t), address(fields), tolerance, &
        address(cells))
  end function

  ! A field on the shape of the first of `fields[field_count]` that gives the `elements` of
  ! their grid. Free `numbers` with `lrv_field_free`.
  function lrv_cells_element_numbers(fields, numbers) result(outcome)
    integer(c_int64_t) :: field_count
    type(lrv_field), intent(in), contiguous, target :: fields(:)
    type(lrv_field), intent(inout), target :: numbers
    integer(c_int32_t) :: outcome
    field_count = size(fields, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('fields', fields, [integer(c_int64_t) :: field_count])) return
    outcome = lrv_cells_element_numbers_c(field_count, address(fields), address(numbers))
  end function

  ! Describes a grid. `size` is `sizeof(*info)`.
  function lrv_cells_get_info(cells, info) result(outcome)
    type(lrv_cells), intent(in) :: cells
    type(lrv_cells_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_cells_get_info_c(cells%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Describes data array `index` of a grid. `size` is `sizeof(*array)`.
  function lrv_cells_get_array(cells, index, array) result(outcome)
    type(lrv_cells), intent(in) :: cells
    integer(c_int32_t), intent(in) :: index
    type(lrv_array_info), intent(inout), target :: array
    integer(c_int32_t) :: outcome
    outcome = lrv_cells_get_array_c(cells%pointer, int(index, c_int64_t), address(array), &
        int(c_sizeof(array), c_int64_t))
  end function

  ! Writes a grid as a `.vtu` file.
  function lrv_cells_save(cells, path) result(outcome)
    type(lrv_cells), intent(in) :: cells
    character(len=*), intent(in) :: path
    integer(c_int32_t) :: outcome
    outcome = lrv_cells_save_c(cells%pointer, terminated(path))
  end function

  ! Frees a grid.
  subroutine lrv_cells_free(cells)
    type(lrv_cells), intent(inout) :: cells
    call lrv_cells_free_c(cells%pointer)
    cells%pointer = c_null_ptr
  end subroutine

  ! Samples a field on a regular grid of `dimensions[3]` points over `bounds[6]` (the lower
  ! corner, then the upper) into `values[nz][ny][nx][components]`; NaN outside the domain.
  function lrv_resample(device, field, bounds, dimensions, values) result(outcome)
    type(lrv_device), intent(in) :: device
    type(lrv_field), intent(in) :: field
    real(c_double), intent(in), contiguous, target :: bounds(:)
    integer(c_int32_t), intent(in) :: dimensions(:)
    integer(c_int64_t), allocatable, target :: wide_dimensions(:)
    real(c_double), intent(inout), contiguous, target :: values(..)
    integer(c_int32_t) :: outcome
    allocate (wide_dimensions, source=int(dimensions, c_int64_t))
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('bounds', bounds, [integer(c_int64_t) :: 6])) return
    if (.not. fits('dimensions', dimensions, [integer(c_int64_t) :: 3])) return
    if (.not. fits('values', values, [integer(c_int64_t) :: components_of(field), dimensions(1), &
        dimensions(2), dimensions(3)])) return
    outcome = lrv_resample_c(device%pointer, field%pointer, address(bounds), &
        address(wide_dimensions), address(values))
  end function

  ! Samples `fields[field_count]` as `lrv_resample` does, and writes them as a `.vti` file.
  function lrv_resample_to_file(device, fields, bounds, dimensions, path) result(outcome)
    type(lrv_device), intent(in) :: device
    integer(c_int64_t) :: field_count
    type(lrv_field), intent(in), contiguous, target :: fields(:)
    real(c_double), intent(in), contiguous, target :: bounds(:)
    integer(c_int32_t), intent(in) :: dimensions(:)
    integer(c_int64_t), allocatable, target :: wide_dimensions(:)
    character(len=*), intent(in) :: path
    integer(c_int32_t) :: outcome
    field_count = size(fields, 1, c_int64_t)
    allocate (wide_dimensions, source=int(dimensions, c_int64_t))
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('fields', fields, [integer(c_int64_t) :: field_count])) return
    if (.not. fits('bounds', bounds, [integer(c_int64_t) :: 6])) return
    if (.not. fits('dimensions', dimensions, [integer(c_int64_t) :: 3])) return
    outcome = lrv_resample_to_file_c(device%pointer, field_count, address(fields), &
        address(bounds), address(wide_dimensions), terminated(path))
  end function

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_mesh_options_init(options) result(outcome)
    type(lrv_mesh_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_mesh_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! The mesh of `feature`, which is `LRV_FEATURE_*`, with the values of `fields[field_count]`.
  ! It lies on the patches and the geometry of the first; a geometry among them adds no array.
  ! Free `mesh` with `lrv_mesh_free`.
  function lrv_mesh_extract(fields, feature, mesh, options) result(outcome)
    integer(c_int64_t) :: field_count
    type(lrv_field), intent(in), contiguous, target :: fields(:)
    integer(c_int32_t), intent(in) :: feature
    type(lrv_mesh_options), intent(in), target, optional :: options
    type(lrv_mesh), intent(inout), target :: mesh
    integer(c_int32_t) :: outcome
    field_count = size(fields, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('fields', fields, [integer(c_int64_t) :: field_count])) return
    outcome = lrv_mesh_extract_c(field_count, address(fields), feature, address(options), &
        address(mesh))
  end function

  ! Describes a mesh. `size` is `sizeof(*info)`.
  function lrv_mesh_get_info(mesh, info) result(outcome)
    type(lrv_mesh), intent(in) :: mesh
    type(lrv_mesh_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_mesh_get_info_c(mesh%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Describes data array `index` of a mesh. `size` is `sizeof(*array)`.
  function lrv_mesh_get_array(mesh, index, array) result(outcome)
    type(lrv_mesh), intent(in) :: mesh
    integer(c_int32_t), intent(in) :: index
    type(lrv_array_info), intent(inout), target :: array
    integer(c_int32_t) :: outcome
    outcome = lrv_mesh_get_array_c(mesh%pointer, int(index, c_int64_t), address(array), &
        int(c_sizeof(array), c_int64_t))
  end function

  ! Writes a mesh as a `.vtp`, `.vtu` or `.stl` file, by the extension.
  function lrv_mesh_save(mesh, path) result(outcome)
    type(lrv_mesh), intent(in) :: mesh
    character(len=*), intent(in) :: path
    integer(c_int32_t) :: outcome
    outcome = lrv_mesh_save_c(mesh%pointer, terminated(path))
  end function

  ! Frees a mesh.
  subroutine lrv_mesh_free(mesh)
    type(lrv_mesh), intent(inout) :: mesh
    call lrv_mesh_free_c(mesh%pointer)
    mesh%pointer = c_null_ptr
  end subroutine

  ! Integrates over the patches and the geometry of the first of `fields[field_count]`, or over
  ! what the level of `options` keeps of them. `integrals[count]` gets the volume or area, the
  ! integrals of x, y and z, and then those of each component of each field; `count` must be
  ! that many.
  function lrv_integrate(fields, integrals, options) result(outcome)
    integer(c_int64_t) :: field_count
    type(lrv_field), intent(in), contiguous, target :: fields(:)
    type(lrv_mesh_options), intent(in), target, optional :: options
    integer(c_int64_t) :: count
    real(c_double), intent(inout), contiguous, target :: integrals(:)
    integer(c_int32_t) :: outcome
    field_count = size(fields, 1, c_int64_t)
    count = size(integrals, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('fields', fields, [integer(c_int64_t) :: field_count])) return
    if (.not. fits('integrals', integrals, [integer(c_int64_t) :: count])) return
    outcome = lrv_integrate_c(field_count, address(fields), address(options), count, &
        address(integrals))
  end function

  ! Copies `values[z_count][y_count][x_count][components]` at the coordinates `x[x_count]`,
  ! `y[y_count]` and `z[z_count]`, whose steps need not be even. Free `samples` with
  ! `lrv_sample_set_free`.
  function lrv_sample_set_on_grid(name, x, y, z, components, values, samples) result(outcome)
    character(len=*), intent(in) :: name
    integer(c_int64_t) :: x_count
    real(c_double), intent(in), contiguous, target :: x(:)
    integer(c_int64_t) :: y_count
    real(c_double), intent(in), contiguous, target :: y(:)
    integer(c_int64_t) :: z_count
    real(c_double), intent(in), contiguous, target :: z(:)
    integer(c_int32_t), intent(in) :: components
    real(c_double), intent(in), contiguous, target :: values(..)
    type(lrv_sample_set), intent(inout), target :: samples
    integer(c_int32_t) :: outcome
    x_count = size(x, 1, c_int64_t)
    y_count = size(y, 1, c_int64_t)
    z_count = size(z, 1, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('x', x, [integer(c_int64_t) :: x_count])) return
    if (.not. fits('y', y, [integer(c_int64_t) :: y_count])) return
    if (.not. fits('z', z, [integer(c_int64_t) :: z_count])) return
    if (.not. fits('values', values, [integer(c_int64_t) :: components, x_count, y_count, &
        z_count])) return
    outcome = lrv_sample_set_on_grid_c(terminated(name), x_count, address(x), y_count, &
        address(y), z_count, address(z), components, address(values), address(samples))
  end function

  ! Copies `values[count][components]` at `points[count][3]`, which may repeat. Free `samples`
  ! with `lrv_sample_set_free`.
  function lrv_sample_set_at_points(name, points, components, values, samples) result(outcome)
    character(len=*), intent(in) :: name
    integer(c_int64_t) :: count
    real(c_double), intent(in), contiguous, target :: points(:, :)
    integer(c_int32_t), intent(in) :: components
    real(c_double), intent(in), contiguous, target :: values(..)
    type(lrv_sample_set), intent(inout), target :: samples
    integer(c_int32_t) :: outcome
    count = size(points, 2, c_int64_t)
    outcome = LRV_ERROR_ARGUMENT
    if (.not. fits('points', points, [integer(c_int64_t) :: 3, count])) return
    if (.not. fits('values', values, [integer(c_int64_t) :: components, count])) return
    outcome = lrv_sample_set_at_points_c(terminated(name), count, address(points), components, &
        address(values), address(samples))
  end function

  ! Reads an array of a `.vti` or a VTK file of cells, or columns of a table. `field` may be
  ! null, for the active array or all columns. Free `samples` with `lrv_sample_set_free`.
  function lrv_sample_set_open(path, field, samples) result(outcome)
    character(len=*), intent(in) :: path
    character(len=*), intent(in) :: field
    type(lrv_sample_set), intent(inout), target :: samples
    integer(c_int32_t) :: outcome
    outcome = lrv_sample_set_open_c(terminated(path), terminated(field), address(samples))
  end function

  ! Frees samples; null is fine. A fit does not need them to stay.
  subroutine lrv_sample_set_free(samples)
    type(lrv_sample_set), intent(inout) :: samples
    call lrv_sample_set_free_c(samples%pointer)
    samples%pointer = c_null_ptr
  end subroutine

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_fit_options_init(options) result(outcome)
    type(lrv_fit_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_fit_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! Fits a spline on the CPU. Where the tolerance cannot be kept, this succeeds with the best
  ! spline found, and logs a warning. Free `fit` with `lrv_fit_free`.
  function lrv_fit_create(samples, fit, options) result(outcome)
    type(lrv_sample_set), intent(in) :: samples
    type(lrv_fit_options), intent(in), target, optional :: options
    type(lrv_fit), intent(inout), target :: fit
    integer(c_int32_t) :: outcome
    outcome = lrv_fit_create_c(samples%pointer, address(options), address(fit))
  end function

  ! Fills `info`. `size` is `sizeof(*info)`.
  function lrv_fit_get_info(fit, info) result(outcome)
    type(lrv_fit), intent(in) :: fit
    type(lrv_fit_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_fit_get_info_c(fit%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! A model with the spline as its one field, to be drawn, probed or saved. Free `model` with
  ! `lrv_model_free`.
  function lrv_fit_model(fit, model) result(outcome)
    type(lrv_fit), intent(in) :: fit
    type(lrv_model), intent(inout), target :: model
    integer(c_int32_t) :: outcome
    outcome = lrv_fit_model_c(fit%pointer, address(model))
  end function

  ! Frees a fit; null is fine.
  subroutine lrv_fit_free(fit)
    type(lrv_fit), intent(inout) :: fit
    call lrv_fit_free_c(fit%pointer)
    fit%pointer = c_null_ptr
  end subroutine

  ! Sets the defaults. `size` is `sizeof(*options)`.
  function lrv_gl_options_init(options) result(outcome)
    type(lrv_gl_options), intent(inout), target :: options
    integer(c_int32_t) :: outcome
    outcome = lrv_gl_options_init_c(address(options), int(c_sizeof(options), c_int64_t))
  end function

  ! Links to the current context. `loader` is used during this call only. Free `gl` with
  ! `lrv_gl_free`.
  function lrv_gl_create(gl, loader, user, options) result(outcome)
    procedure(lrv_gl_loader), optional :: loader
    type(c_funptr) :: c_loader
    type(c_ptr), intent(in), optional :: user
    type(c_ptr) :: c_user
    type(lrv_gl_options), intent(in), target, optional :: options
    type(lrv_gl), intent(inout), target :: gl
    integer(c_int32_t) :: outcome
    c_loader = c_null_funptr
    if (present(loader)) c_loader = c_funloc(loader)
    c_user = c_null_ptr
    if (present(user)) c_user = user
    outcome = lrv_gl_create_c(c_loader, c_user, address(options), address(gl))
  end function

  ! Draws over the viewport of the bound draw framebuffer: rays end at its depth, the colour is
  ! blended over it, and surfaces write depth. `near_depth` and `far_depth` are the clipping
  ! range of the host's projection. The view may have fewer pixels than the viewport, to save
  ! time. OpenGL's state is left as it was found. Under `LRV_DEVICE_AUTO` the CPU draws while a
  ! new shader is compiled, unless `LRV_TRANSPORT_SHARED` was asked for.
  function lrv_gl_draw(gl, scene, view, near_depth, far_depth) result(outcome)
    type(lrv_gl), intent(in) :: gl
    type(lrv_scene), intent(in), target :: scene
    type(lrv_view), intent(in), target :: view
    real(c_double), intent(in) :: near_depth
    real(c_double), intent(in) :: far_depth
    integer(c_int32_t) :: outcome
    outcome = lrv_gl_draw_c(gl%pointer, address(scene), address(view), near_depth, far_depth)
  end function

  ! Describes a link. `size` is `sizeof(*info)`.
  function lrv_gl_get_info(gl, info) result(outcome)
    type(lrv_gl), intent(in) :: gl
    type(lrv_gl_info), intent(inout), target :: info
    integer(c_int32_t) :: outcome
    outcome = lrv_gl_get_info_c(gl%pointer, address(info), int(c_sizeof(info), c_int64_t))
  end function

  ! Frees a link, and what it made in the context.
  subroutine lrv_gl_free(gl)
    type(lrv_gl), intent(inout) :: gl
    call lrv_gl_free_c(gl%pointer)
    gl%pointer = c_null_ptr
  end subroutine

end module
