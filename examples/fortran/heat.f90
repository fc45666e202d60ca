! A pulse of heat travels along the wall of a NURBS pipe. Each time step hands the solver's own
! coefficients to lrvis, probes them and writes a frame, heat.0.png and onward.
program heat
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use lrvis
  implicit none

  ! u runs through the wall, v round the pipe, w along it.
  integer, parameter :: nu = 2, nv = 9, nw = 13
  real(dp) :: points(3, nu, nv, nw), weights(nu, nv, nw), temperature(nu, nv, nw)
  type(lrv_basis) :: basis
  type(lrv_spline) :: spline
  type(lrv_model) :: model, next
  type(lrv_field) :: field
  type(lrv_device) :: device
  type(lrv_scene) :: scene
  type(lrv_view) :: view
  real(dp) :: probed(1)
  character(len=20) :: path
  integer :: step, k

  call set_up_solver()
  call set_up_picture()
  call lrv_check(lrv_device_create(LRV_DEVICE_AUTO, device))

  call lrv_check(lrv_basis_tensor([1, 2, 1], real([0, 0, 1, 1], dp), &
                                  real([0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4], dp), &
                                  real([1, (k, k=1, nw), nw], dp), basis))
  call lrv_check(lrv_spline_create(basis, 3, points, spline, weights))
  call lrv_check(lrv_model_with_geometry(lrv_model(), [spline], model))
  call lrv_spline_free(spline)

  do step = 0, 3
    call lrv_check(lrv_spline_create(basis, 1, temperature, spline, weights))
    call lrv_check(lrv_model_with_field(model, 'temperature', [spline], next))
    call lrv_spline_free(spline)
    call lrv_model_free(model)
    model = next

    call lrv_check(lrv_model_load_field(model, 'temperature', 0, field))
    call lrv_check(lrv_probe_positions(device, field, reshape([1.4_dp, 0.36_dp, 0.48_dp], [3, 1]), &
                                       values=probed))
    print '(a, i0, a, f14.12)', 'step ', step, ' temperature ', probed
    scene%field = field
    write (path, '(a, i0, a)') 'heat.', step, '.png'
    call lrv_check(lrv_render_png(device, scene, view, path))
    call lrv_field_free(field)

    temperature = eoshift(temperature, -2, dim=3) ! The solver: exact advection.
  end do

  call lrv_model_free(model)
  call lrv_basis_free(basis)
  call lrv_transfer_free(scene%transfer)
  call lrv_device_free(device)

contains

  ! A pipe along x, 3 long, with radii 0.5 and 1. A circle is a square whose corners weigh less.
  subroutine set_up_solver()
    real(dp), parameter :: square(2, nv) = &
        reshape([1, 0, 1, 1, 0, 1, -1, 1, -1, 0, -1, -1, 0, -1, 1, -1, 1, 0], [2, nv])
    real(dp) :: x
    integer :: u, v, w
    do w = 1, nw
      x = 0.25_dp*(w - 1)
      do v = 1, nv
        do u = 1, nu
          points(:, u, v, w) = [x, 0.5_dp*u*square(:, v)]
          weights(u, v, w) = 1/norm2(square(:, v))
          temperature(u, v, w) = max(0.0_dp, 1 - abs(x - 0.75_dp)/0.75_dp)/u
        end do
      end do
    end do
  end subroutine

  ! One transfer function for all steps, so that the frames can be compared.
  subroutine set_up_picture()
    real(dp), parameter :: colours(4, 2) = reshape([0.0, 0.1, 0.3, 1.0, 1.0, 1.0, 0.5, 0.0], [4, 2])
    real(dp), parameter :: opacity(4, 2) = reshape([0.0, 0.1, 0.5, 0.0, 1.0, 0.8, 0.5, 0.0], [4, 2])
    call lrv_check(lrv_scene_init(scene))
    call lrv_check(lrv_transfer_create(colours, opacity, LRV_COLOURS_RGB, 0, scene%transfer))
    scene%unit_distance = 0.25_dp
    call lrv_check(lrv_view_init(view))
    view%width = 240
    view%height = 160
    view%eye = [-2, -6, 3]
    view%target = [1.4_dp, 0.0_dp, 0.0_dp]
  end subroutine

end program
