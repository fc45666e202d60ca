cmake_minimum_required(VERSION 3.21)
project(pipe C)

find_package(lrvis 0.1 REQUIRED)
add_executable(pipe pipe.c)
target_link_libraries(pipe PRIVATE lrvis::lrvis)
