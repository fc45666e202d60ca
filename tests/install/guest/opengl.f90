! Draws a red cube that lets a quarter through into an OpenGL context, with shared images.
program opengl
  use, intrinsic :: iso_c_binding
  use lrvis
  implicit none

  interface
    subroutine make_context(side) bind(c)
      import
      integer(c_int), value :: side
    end subroutine
    subroutine clear_to_blue(side) bind(c)
      import
      integer(c_int), value :: side
    end subroutine
    integer(c_int) function is_mostly_red() bind(c)
      import
    end function
  end interface
  procedure(lrv_gl_loader), bind(c) :: load

  character(len=4096) :: path
  type(lrv_gl_options) :: options
  type(lrv_gl_info) :: info
  type(lrv_gl) :: gl
  type(lrv_model) :: model
  type(lrv_scene) :: scene
  type(lrv_view) :: view

  call get_command_argument(1, path)
  call lrv_check(lrv_scene_init(scene))
  call lrv_check(lrv_model_open(trim(path), model))
  call lrv_check(lrv_model_load_field(model, '', 0, scene%field))
  call lrv_check(lrv_transfer_create(reshape([0d0, 1d0, 0d0, 0d0], [4, 1]), &
    reshape([0d0, 0.5d0, 0.5d0, 0d0], [4, 1]), LRV_COLOURS_RGB, 0, scene%transfer))
  scene%unit_distance = 0.5
  call lrv_check(lrv_view_init(view))
  view%width = 8
  view%height = 8
  view%parallel_scale = 0.5
  view%eye([1, 3]) = 0.5
  view%target([1, 3]) = 0.5

  call make_context(8)
  call lrv_check(lrv_gl_options_init(options))
  options%transport = LRV_TRANSPORT_SHARED
  call lrv_check(lrv_gl_create(gl, load, options=options))
  call clear_to_blue(8)
  call lrv_check(lrv_gl_draw(gl, scene, view, 0.5d0, 3.5d0))
  call lrv_check(lrv_gl_get_info(gl, info))
  if (is_mostly_red() == 0 .or. info%transport /= LRV_TRANSPORT_SHARED) error stop 'not drawn'
  call lrv_gl_free(gl)
end program
