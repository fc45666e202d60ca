cmake_minimum_required(VERSION 3.21)

file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(lrvis
  VERSION ${version}
  DESCRIPTION "Exact, fast viewing and querying of LR-spline and isogeometric volumes"
  LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  set(paraview_default AUTO)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type of the plugin" FORCE)
  endif()
else()
  set(paraview_default OFF)
endif()

set(LRVIS_PARAVIEW ${paraview_default} CACHE STRING "Build the ParaView plugin: AUTO, ON or OFF")
set_property(CACHE LRVIS_PARAVIEW PROPERTY STRINGS AUTO ON OFF)
set(LRVIS_CARGO_TARGET_DIR "${PROJECT_SOURCE_DIR}/target" CACHE PATH "Where cargo builds")
set(LRVIS_CARGO_TARGET "" CACHE STRING "The Rust target, when cross-compiling")
set(LRVIS_PREBUILT_DIR "" CACHE PATH "Take the libraries and the program from here; run no cargo")
option(LRVIS_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(LRVIS_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/RustLibrary.cmake)

if(MSVC)
  add_compile_options(/W3 /utf-8 $<$<BOOL:${LRVIS_WERROR}>:/WX>)
else()
  add_compile_options(-Wall -Wextra $<$<BOOL:${LRVIS_WERROR}>:-Werror>)
endif()

if(LRVIS_PARAVIEW)
  include(cmake/LocateParaView.cmake)
  if(ParaView_FOUND)
    add_subdirectory(plugin-cpp)
  endif()
endif()

if(LRVIS_INSTALL)
  include(cmake/Install.cmake)
  if(PROJECT_IS_TOP_LEVEL)
    include(cmake/Package.cmake)
  endif()
endif()
