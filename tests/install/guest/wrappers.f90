! The wrappers of lrvis.f90: strings, sections, shapes, optional arguments and callbacks.
module callbacks
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int32_t) function cancel(user, fraction) bind(c)
    type(c_ptr), value :: user
    real(c_double), value :: fraction
    real(c_double), pointer :: seen
    call c_f_pointer(user, seen)
    seen = fraction
    cancel = 1
  end function
end module

program wrappers
  use, intrinsic :: iso_c_binding
  use callbacks
  use lrvis
  implicit none

  integer, parameter :: dp = c_double, linear(3) = 1
  real(dp), parameter :: knots(4) = [0, 0, 1, 1], cube(6) = [0, 0, 0, 1, 1, 1]
  real(dp) :: corners(3, 8), points(3, 2) = reshape([1, 2, 3, 3, 1, 2]/4.0_dp, [3, 2])
  type(lrv_device) :: device
  integer :: i

  do i = 0, 7
    corners(:, i + 1) = [ibits(i, 0, 1), ibits(i, 1, 1), ibits(i, 2, 1)]
  end do
  call lrv_check(lrv_device_create(LRV_DEVICE_CPU, device))
  call test_bases()
  call test_surface()
  call test_fit()
  call test_pathlines()
  call test_cells()
  call test_degrees_and_nodes()
  call test_layout()
  call test_sections_and_shapes()
  call test_pack_and_save()
  call test_callback()
  call lrv_device_free(device)
  if (c_associated(device%pointer)) error stop 'a freed handle is not null'

contains

  ! A field on the unit cube, whose basis has the corners as its control points.
  function field_on(basis, spline) result(field)
    type(lrv_basis), intent(in) :: basis
    type(lrv_spline), intent(in) :: spline
    type(lrv_field) :: field
    type(lrv_spline) :: geometry
    type(lrv_model) :: empty, model
    call lrv_check(lrv_spline_create(basis, 3, corners, geometry))
    call lrv_check(lrv_model_with_geometry(lrv_model(), [geometry], empty))
    call lrv_check(lrv_model_with_field(empty, 'ramp   ', [spline], model))
    call lrv_check(lrv_model_load_field(model, 'ramp', 0, field))
  end function

  ! The field x + 2y + 3z.
  function ramp_on(basis) result(field)
    type(lrv_basis), intent(in) :: basis
    type(lrv_field) :: field
    type(lrv_spline) :: spline
    call lrv_check(lrv_spline_create(basis, 1, matmul([1, 2, 3], corners), spline))
    field = field_on(basis, spline)
  end function

  function tensor() result(basis)
    type(lrv_basis) :: basis
    call lrv_check(lrv_basis_tensor(linear, knots, knots, knots, basis))
  end function

  subroutine expect_ramp(field)
    type(lrv_field), intent(in) :: field
    real(dp) :: values(2)
    call lrv_check(lrv_probe_positions(device, field, points, values))
    if (.not. all(abs(values - [3.5_dp, 2.75_dp]) < 1e-12_dp)) error stop 'not the ramp'
  end subroutine

  subroutine expect_refusal(status, message)
    integer(c_int32_t), intent(in) :: status
    character(len=*), intent(in) :: message
    if (status == LRV_ERROR_ARGUMENT .and. lrv_last_error() == message) return
    print *, status, lrv_last_error()
    error stop message
  end subroutine

  subroutine test_bases()
    type(lrv_basis) :: basis
    real(dp) :: local(9, 8), operators(8, 8)
    integer :: f, axis

    call expect_ramp(ramp_on(tensor()))
    call lrv_check(lrv_basis_bezier(linear, reshape(cube, [6, 1]), basis))
    call expect_ramp(ramp_on(basis))
    do f = 1, 8
      local(:, f) = [(0.0_dp, corners(axis, f), 1.0_dp, axis=1, 3)]
    end do
    call lrv_check(lrv_basis_lr(linear, local, basis))
    call expect_ramp(ramp_on(basis))

    ! The element lists its functions from the second on, so the operator is not symmetric.
    operators = 0
    do f = 1, 8
      operators(f, mod(f, 8) + 1) = 1
    end do
    call lrv_check(lrv_basis_extraction(linear, 8, [1, 9], [(mod(f, 8) + 1, f=1, 8)], 1, &
                                        operators, LRV_OPERATORS_BY_POLYNOMIAL, basis))
    call expect_ramp(ramp_on(basis))
    call expect_refusal(lrv_basis_extraction(linear, 8, [1, 9], [(f, f=1, 8)], 1, operators(:7, :), &
                                             LRV_OPERATORS_BY_POLYNOMIAL, basis), &
                        'operators has 56 entries, not 64')
  end subroutine

  ! The terrain z = x + 2y.
  subroutine test_surface()
    type(lrv_basis) :: basis
    type(lrv_spline) :: spline
    type(lrv_model) :: model
    type(lrv_field) :: height, terrain
    type(lrv_mesh) :: mesh
    type(lrv_mesh_info) :: info
    real(dp) :: values(1), integrals(5)

    call lrv_check(lrv_basis_tensor_surface(linear(:2), knots, knots, basis))
    call lrv_check(lrv_spline_create(basis, 1, [0.0_dp, 1.0_dp, 2.0_dp, 3.0_dp], spline))
    call lrv_check(lrv_model_with_field(lrv_model(), 'height', [spline], model))
    call lrv_check(lrv_model_load_field(model, 'height', 0, height))
    call lrv_check(lrv_field_lifted(height, height, 1.0_dp, terrain))
    call lrv_check(lrv_probe_positions(device, terrain, reshape([1, 2, 5]/4.0_dp, [3, 1]), values))
    if (.not. abs(values(1) - 1.25_dp) < 1e-12_dp) error stop 'not the terrain'
    call lrv_check(lrv_integrate([height], integrals))
    if (.not. abs(integrals(5) - 1.5_dp) < 1e-12_dp) error stop 'not the integral'
    call lrv_check(lrv_mesh_extract([terrain], LRV_FEATURE_BOUNDARY, mesh))
    call lrv_check(lrv_mesh_get_info(mesh, info))
    if (info%cell_count /= 2) error stop 'not two triangles'
    call lrv_mesh_free(mesh)
  end subroutine

  ! The velocity is the position times the time.
  subroutine test_pathlines()
    type(lrv_basis) :: basis
    type(lrv_spline) :: spline
    type(lrv_model) :: model
    type(lrv_field) :: field
    type(lrv_path_tracer) :: tracer
    type(lrv_lines) :: lines
    type(lrv_lines_info) :: info
    real(dp), pointer :: found(:, :)
    integer :: step

    call lrv_check(lrv_basis_tensor(linear, knots, knots, knots, basis))
    call lrv_check(lrv_path_tracer_create(points(:, :1), tracer))
    do step = 0, 2
      call lrv_check(lrv_spline_create(basis, 3, corners*step/4, spline))
      call lrv_check(lrv_model_with_field(lrv_model(), 'u', [spline], model))
      call lrv_check(lrv_model_load_field(model, 'u', 0, field))
      call lrv_check(lrv_path_tracer_add_step(tracer, device, step/4.0_dp, [field]))
    end do
    call lrv_check(lrv_path_tracer_lines(tracer, device, lines))
    call lrv_check(lrv_lines_get_info(lines, info))
    call c_f_pointer(info%points, found, [3_c_int64_t, info%point_count])
    if (.not. all(abs(found(:, info%point_count) - points(:, 1)*exp(0.125_dp)) < 1e-7_dp)) &
      error stop 'not the pathline'
    call lrv_path_tracer_free(tracer)
  end subroutine

  ! The corners of the cube as values at themselves.
  subroutine test_fit()
    real(dp), parameter :: axis(2) = [0, 1]
    type(lrv_sample_set) :: samples(2)
    type(lrv_fit) :: fit
    type(lrv_fit_options) :: options
    type(lrv_model) :: model
    type(lrv_field) :: field
    real(dp) :: values(3, 2)
    integer :: n

    call lrv_check(lrv_sample_set_on_grid('f', axis, axis, axis, 3, &
                                          reshape(corners, [3, 2, 2, 2]), samples(1)))
    call lrv_check(lrv_sample_set_at_points('f', corners, 3, corners, samples(2)))
    call lrv_check(lrv_fit_options_init(options))
    options%degree = 1
    do n = 1, 2
      call lrv_check(lrv_fit_create(samples(n), fit, options))
      call lrv_check(lrv_fit_model(fit, model))
      call lrv_check(lrv_model_load_field(model, 'f', 0, field))
      call lrv_check(lrv_probe_positions(device, field, points, values))
      if (.not. all(abs(values - points) < 1e-12_dp)) error stop 'not the fit'
      call lrv_fit_free(fit)
    end do
    if (lrv_sample_set_at_points('f', corners, 2, corners, samples(2)) == LRV_OK) &
      error stop 'values of the wrong shape'
  end subroutine

  ! A cell of an unknown type, which is left out, and a quadratic tetrahedron.
  subroutine test_cells()
    integer, parameter :: types(2) = [200, 24], offsets(3) = [1, 2, 12]
    integer, parameter :: edges(2, 6) = reshape([1, 2, 2, 3, 3, 1, 1, 4, 2, 4, 3, 4], [2, 6])
    type(lrv_basis) :: basis, constants
    type(lrv_spline) :: spline
    type(lrv_model) :: shape
    real(dp) :: nodes(3, 10)
    integer :: connectivity(11), cells(1), n

    nodes(:, :4) = 4*corners(:, [1, 2, 3, 5])
    nodes(:, 5:) = (nodes(:, edges(1, :)) + nodes(:, edges(2, :)))/2
    connectivity = [1, (n, n=1, 10)]
    call lrv_check(lrv_basis_cells(10, types, offsets, connectivity, 1, basis))
    call lrv_check(lrv_basis_get_cells(basis, cells))
    if (cells(1) /= 1) error stop 'the wrong cell is kept'
    call lrv_check(lrv_spline_create(basis, 3, nodes, spline))
    call lrv_check(lrv_model_with_geometry(lrv_model(), [spline], shape))
    call lrv_check(lrv_spline_create(basis, 1, nodes(1, :)*nodes(2, :) + nodes(3, :)**2, spline))
    call expect_values(shape, spline, points(1, :)*points(2, :) + points(3, :)**2)
    call lrv_check(lrv_basis_cell_constants(basis, constants))
    call lrv_check(lrv_spline_create(constants, 1, [6.0_dp, 7.0_dp], spline))
    call expect_values(shape, spline, [7.0_dp, 7.0_dp])

    call expect_refusal(lrv_basis_cells(10, types, offsets(:2), connectivity, 1, basis), &
                        'offsets has 2 entries, not 3')
    call expect_refusal(lrv_basis_cells(10, types, offsets, connectivity(2:), 1, basis), &
                        'connectivity has 10 entries, not 11')
    call expect_refusal(lrv_basis_cells(10, types + 256, offsets, connectivity, 1, basis), &
                        'a cell type is not from 0 to 255')
    call expect_refusal(lrv_basis_cells(10, types, offsets, connectivity, 1, basis, &
                                        degrees=reshape(linear, [3, 1])), &
                        'degrees has the shape (3, 1), not (3, 2)')
  end subroutine

  ! A Lagrange hexahedron that is cubic along x, with Gauss-Lobatto nodes.
  subroutine test_degrees_and_nodes()
    type(lrv_basis) :: basis
    type(lrv_spline) :: spline
    type(lrv_model) :: shape
    real(dp) :: nodes(3, 16)
    integer :: n

    nodes(:, :8) = corners(:, [1, 2, 4, 3, 5, 6, 8, 7])
    nodes(:, 9:) = corners
    nodes(1, 9:) = 0.5_dp + (corners(1, :) - 0.5_dp)/sqrt(5.0_dp)
    call lrv_check(lrv_basis_cells(16, [72], [1, 17], [(n, n=1, 16)], 1, basis, &
                                   degrees=reshape([3, 1, 1], [3, 1]), nodes=LRV_NODES_GAUSS_LOBATTO))
    call lrv_check(lrv_spline_create(basis, 3, nodes, spline))
    call lrv_check(lrv_model_with_geometry(lrv_model(), [spline], shape))
    call lrv_check(lrv_spline_create(basis, 1, nodes(1, :)**3, spline))
    call expect_values(shape, spline, points(1, :)**3)
  end subroutine

  subroutine expect_values(shape, spline, expected)
    type(lrv_model), intent(in) :: shape
    type(lrv_spline), intent(in) :: spline
    real(dp), intent(in) :: expected(2)
    type(lrv_model) :: model
    type(lrv_field) :: field
    real(dp) :: values(2)
    call lrv_check(lrv_model_with_field(shape, 'field', [spline], model))
    call lrv_check(lrv_model_load_field(model, 'field', 0, field))
    call lrv_check(lrv_probe_positions(device, field, points, values))
    if (.not. all(abs(values - expected) < 1e-12_dp)) error stop 'wrong values in a cell'
  end subroutine

  ! Components in the last axis, as many Fortran codes hold them.
  subroutine test_layout()
    type(lrv_layout) :: layout
    type(lrv_spline) :: spline
    real(dp) :: values(3, 2)
    call lrv_check(lrv_layout_init(layout))
    layout%component_stride = 8
    call lrv_check(lrv_spline_create(tensor(), 3, transpose(corners), spline, layout=layout))
    call lrv_check(lrv_probe_parameters(device, field_on(tensor(), spline), points, values=values))
    if (.not. all(abs(values - points) < 1e-12_dp)) error stop 'the layout is misread'
    call expect_refusal(lrv_spline_create(tensor(), 3, corners(:, :7), spline), &
                        'values has 21 entries, not 24')
  end subroutine

  subroutine test_sections_and_shapes()
    type(lrv_field) :: field
    type(lrv_field_info) :: info
    real(dp) :: table(8, 2), grid(2, 2, 2), seeds(3, 8), none(3, 0)
    integer :: patches(2)

    field = ramp_on(tensor())
    call lrv_check(lrv_field_get_info(field, info))
    if (lrv_string(info%name)//'.' /= 'ramp.' .or. info%components /= 1) error stop 'wrong info'
    if (len(lrv_string(c_null_ptr)) /= 0) error stop 'null is not empty'

    table = -1
    table(2:4, :) = points
    call lrv_check(lrv_probe_positions(device, field, table(2:4, :), values=table(1, :), &
                                       gradients=table(6:8, :), patches=patches))
    if (.not. all(abs(table(:, 2) - [11, 3, 1, 2, -4, 4, 8, 12]/4.0_dp) < 1e-12_dp)) then
      error stop 'sections are misread'
    end if
    if (any(patches /= 0)) error stop 'wrong patches'
    call lrv_check(lrv_probe_positions(device, field, none))

    call lrv_check(lrv_resample(device, field, cube, [2, 2, 2], grid))
    if (.not. abs(grid(2, 1, 2) - 4) < 1e-12_dp) error stop 'the grid is misread'
    call lrv_check(lrv_seeds_on_grid(cube, [2, 2, 2], seeds))
    if (.not. all(abs(seeds - corners) < 1e-12_dp)) error stop 'wrong seeds'

    call expect_refusal(lrv_probe_positions(device, field, transpose(points)), &
                        'positions has the shape (2, 3), not (3, 3)')
    call expect_refusal(lrv_probe_positions(device, field, points, table(:3, 1)), &
                        'values has the shape (3), not (1, 2)')
    call expect_refusal(lrv_probe_positions(device, lrv_field(), points, table(:2, 1)), &
                        'field is null')
  end subroutine

  subroutine test_pack_and_save()
    type(lrv_spline) :: spline
    type(lrv_model) :: model, copy
    type(lrv_bytes) :: bytes
    type(lrv_field) :: field
    integer(c_int8_t), pointer :: data(:)
    character(len=:), allocatable :: format
    call lrv_check(lrv_spline_create(tensor(), 1, matmul([1, 2, 3], corners), spline))
    call lrv_check(lrv_model_with_field(lrv_model(), 'ramp', [spline], model))
    call lrv_check(lrv_model_pack(model, 0, bytes, names=['ramp  ']))
    call lrv_check(lrv_bytes_get(bytes, data))
    call lrv_check(lrv_model_from_bytes(data, 'copy', copy))
    call lrv_check(lrv_model_load_field(copy, 'ramp', 0, field))
    call expect_ramp(field)
    call lrv_check(lrv_model_pack(model, 0, bytes))

    call lrv_check(lrv_model_save(model, 'ramp', 0, 'ramp.lr'))
    call lrv_check(lrv_file_format('ramp.lr', format))
    if (format /= 'lr') error stop 'wrong format'
    call lrv_check(lrv_model_open('ramp.lr', copy))
    call lrv_check(lrv_model_load_field(copy, '', 0, field))
    call expect_ramp(field)
  end subroutine

  subroutine test_callback()
    real(dp), target, volatile :: seen
    type(lrv_scene) :: scene
    type(lrv_view) :: view
    real(c_float) :: depths(40, 30)
    call lrv_check(lrv_scene_init(scene))
    call lrv_check(lrv_view_init(view))
    scene%field = ramp_on(tensor())
    view%width = 40
    view%height = 30
    seen = -1
    call lrv_check(lrv_set_progress_callback(cancel, c_loc(seen)))
    if (lrv_render(device, scene, view, depths=depths) /= LRV_ERROR_CANCELLED) error stop 'went on'
    if (seen < 0) error stop 'the callback did not get its data'
    call lrv_check(lrv_set_progress_callback())
    call lrv_check(lrv_render(device, scene, view, depths=depths))
  end subroutine

end program
