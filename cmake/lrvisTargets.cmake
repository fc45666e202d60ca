# The targets, alike in the build tree and in an installed package. The includer sets the paths.

add_library(lrvis::lrvis SHARED IMPORTED)
set_target_properties(lrvis::lrvis PROPERTIES
  IMPORTED_LOCATION "${lrvis_shared}"
  IMPORTED_SONAME "${lrvis_soname}"
  INTERFACE_INCLUDE_DIRECTORIES "${lrvis_include}")

add_library(lrvis::static STATIC IMPORTED)
set_target_properties(lrvis::static PROPERTIES
  IMPORTED_LOCATION "${lrvis_static}"
  INTERFACE_INCLUDE_DIRECTORIES "${lrvis_include}"
  INTERFACE_LINK_LIBRARIES "${lrvis_system_libraries}")

add_executable(lrvis::cli IMPORTED)
set_target_properties(lrvis::cli PROPERTIES IMPORTED_LOCATION "${lrvis_program}")
