cmake_minimum_required(VERSION 3.21)
project(heat Fortran)

find_package(lrvis 0.1 REQUIRED)
add_executable(heat heat.f90)
target_link_libraries(heat PRIVATE lrvis::fortran)
