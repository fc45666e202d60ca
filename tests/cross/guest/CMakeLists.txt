# Programs for another system; test_cross.py runs them.
cmake_minimum_required(VERSION 3.21)
project(guest C CXX)

set(CMAKE_CXX_STANDARD 17)
find_package(lrvis REQUIRED)

add_executable(host_shared host.c)
target_link_libraries(host_shared lrvis::lrvis m)
add_executable(host_static host.c)
target_link_libraries(host_static lrvis::static m)

if(WIN32)
  add_library(bcryptprimitives SHARED bcryptprimitives.c)
  set_target_properties(bcryptprimitives PROPERTIES PREFIX "")

  set(plugin "${CMAKE_CURRENT_SOURCE_DIR}/../../../plugin-cpp/LRVis/Classes")
  add_executable(wgl wgl.cpp "${plugin}/GlLoader.cxx")
  target_include_directories(wgl PRIVATE "${plugin}")
  target_link_libraries(wgl lrvis::lrvis opengl32)
endif()
