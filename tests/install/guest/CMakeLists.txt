# Programs that test the installed package; test_guest.py runs them.
cmake_minimum_required(VERSION 3.21)
project(guest C CXX Fortran)

set(CMAKE_CXX_STANDARD 17)
find_package(lrvis REQUIRED)
find_package(OpenGL REQUIRED COMPONENTS EGL OpenGL)
find_package(Threads REQUIRED)

foreach(source arguments.cpp cells.c hardware.cpp host.c opengl.c wrapper.cpp)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} lrvis::lrvis Threads::Threads m)
endforeach()

add_library(context context.c)
target_link_libraries(context lrvis::lrvis OpenGL::EGL OpenGL::OpenGL)
target_link_libraries(opengl context)
target_link_libraries(hardware context "${TEST_LAYER}")
target_include_directories(hardware PRIVATE "${TEST_LAYER_HEADERS}")

add_executable(unload unload.c)
target_link_libraries(unload ${CMAKE_DL_LIBS})

foreach(name traps wrappers)
  add_executable(${name} ${name}.f90)
  target_link_libraries(${name} lrvis::fortran)
endforeach()
target_compile_options(traps PRIVATE -ffpe-trap=invalid,zero,overflow)

add_executable(opengl_fortran opengl.f90)
target_link_libraries(opengl_fortran lrvis::fortran context)
