! Built with -ffpe-trap=invalid,zero,overflow: lrvis, its threads and the Vulkan driver's must not
! trap, and the settings and flags must be as they were. Usage: traps cpu|gpu FIELD GEOMETRY
program traps
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_c_binding
  use lrvis
  implicit none

  interface
    integer(c_int) function fegetexcept() bind(c)
      import
    end function
  end interface

  character(len=4096) :: arguments(3)
  character(kind=c_char, len=:), allocatable, target :: geometry
  type(lrv_load_options) :: options
  type(lrv_device) :: device
  type(lrv_model) :: model
  type(lrv_field) :: field, position
  type(lrv_field_info) :: info
  type(lrv_lines) :: lines
  type(lrv_scene) :: scene
  type(lrv_view) :: view
  real(c_double) :: points(3, 3), values(3), gradients(3, 3)
  integer(c_int8_t) :: pixels(4, 24, 24)
  integer :: i, trapped

  do i = 1, 3
    call get_command_argument(i, arguments(i))
  end do
  points(:, 1) = [1.2_c_double, 1.6_c_double, 0.7_c_double]
  points(:, 2) = 0
  points(:, 3) = huge(points)
  trapped = fegetexcept()
  if (popcnt(trapped) /= 3) error stop 'the traps are not on'
  call ieee_set_rounding_mode(ieee_up)
  call ieee_set_underflow_mode(gradual=.false.)
  call ieee_set_flag(ieee_all, .false.)

  call after(lrv_device_create(merge(LRV_DEVICE_GPU, LRV_DEVICE_CPU, arguments(1) == 'gpu'), device))
  call after(lrv_load_options_init(options))
  geometry = trim(arguments(3))//c_null_char
  options%geometry_path = c_loc(geometry)
  call after(lrv_model_open(arguments(2), model, options))
  call after(lrv_model_load_field(model, '', 0, field))
  call after(lrv_model_load_field(model, 'geometry', 0, position))
  call after(lrv_probe_positions(device, field, points, values, gradients))
  call after(lrv_trace(device, position, points(:, :2), lines))

  call after(lrv_field_get_info(field, info))
  call after(lrv_scene_init(scene))
  scene%field = field
  call after(lrv_view_init(view))
  view%width = 24
  view%height = 24
  call after(lrv_view_frame(view, info%bounds))
  call after(lrv_render_picture(device, scene, view, pixels))

  call lrv_lines_free(lines)
  call lrv_field_free(position)
  call lrv_field_free(field)
  call lrv_model_free(model)
  call lrv_device_free(device)
  call after(LRV_OK)
  if (any(ieee_is_nan(values) .neqv. [.false., .true., .true.])) error stop 'wrong values'
  if (all(pixels(1, :, :) == pixels(1, 1, 1))) error stop 'the picture is blank'

contains

  subroutine after(status)
    integer(c_int32_t), intent(in) :: status
    type(ieee_round_type) :: rounding
    logical :: gradual, flags(size(ieee_all))
    call lrv_check(status)
    call ieee_get_rounding_mode(rounding)
    call ieee_get_underflow_mode(gradual)
    call ieee_get_flag(ieee_all, flags)
    if (fegetexcept() /= trapped) error stop 'the traps changed'
    if (rounding /= ieee_up .or. gradual) error stop 'the modes changed'
    if (any(flags)) error stop 'a flag was raised'
  end subroutine

end program
