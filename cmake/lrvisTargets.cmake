# The targets, alike in the build tree and in an installed package. The includer sets the paths.

add_library(lrvis::lrvis SHARED IMPORTED)
set_target_properties(lrvis::lrvis PROPERTIES
  IMPORTED_LOCATION "${lrvis_shared}"
  IMPORTED_IMPLIB "${lrvis_link}"
  IMPORTED_SONAME "${lrvis_soname}"
  INTERFACE_INCLUDE_DIRECTORIES "${lrvis_include}")

add_library(lrvis::static STATIC IMPORTED)
set_target_properties(lrvis::static PROPERTIES
  IMPORTED_LOCATION "${lrvis_static}"
  INTERFACE_INCLUDE_DIRECTORIES "${lrvis_include}"
  INTERFACE_LINK_LIBRARIES "${lrvis_system_libraries}")

add_executable(lrvis::cli IMPORTED)
set_target_properties(lrvis::cli PROPERTIES IMPORTED_LOCATION "${lrvis_program}")

# A .mod file suits only the compiler that wrote it, so the user's compiler builds the module.
if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET lrvis_fortran)
  set(lrvis_modules "${CMAKE_CURRENT_BINARY_DIR}/lrvis_modules")
  add_library(lrvis_fortran STATIC EXCLUDE_FROM_ALL "${lrvis_include}/lrvis.f90")
  set_target_properties(lrvis_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${lrvis_modules}"
    POSITION_INDEPENDENT_CODE TRUE)
  target_include_directories(lrvis_fortran INTERFACE "${lrvis_modules}")
  target_link_libraries(lrvis_fortran PUBLIC lrvis::lrvis)
  add_library(lrvis::fortran ALIAS lrvis_fortran)
endif()
