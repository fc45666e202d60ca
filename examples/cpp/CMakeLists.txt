cmake_minimum_required(VERSION 3.21)
project(vortex CXX)

find_package(lrvis 0.1 REQUIRED)
add_executable(vortex vortex.cpp)
target_link_libraries(vortex PRIVATE lrvis::lrvis)
target_compile_features(vortex PRIVATE cxx_std_17)
