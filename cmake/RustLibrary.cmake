# Builds the crate, or takes it from LRVIS_PREBUILT_DIR, and defines lrvis::lrvis (shared),
# lrvis::static and lrvis::cli. The files are copied into the build tree, since any other cargo
# command may replace those in cargo's folder.

set(lrvis_link_name "liblrvis${CMAKE_SHARED_LIBRARY_SUFFIX}")
if(APPLE)
  set(lrvis_soname liblrvis.0.dylib)
  set(lrvis_system_libraries
    "-framework Metal" "-framework QuartzCore" "-framework CoreGraphics" "-framework Foundation"
    -lobjc -liconv)
else()
  set(lrvis_soname liblrvis.so.0)
  set(lrvis_system_libraries -lpthread -ldl -lrt -lutil -lm)
endif()

set(lrvis_stage "${PROJECT_BINARY_DIR}/cargo")
set(lrvis_shared "${lrvis_stage}/${lrvis_soname}")
set(lrvis_static "${lrvis_stage}/liblrvis.a")
set(lrvis_program "${lrvis_stage}/lrvis")
file(MAKE_DIRECTORY "${lrvis_stage}")
file(CREATE_LINK ${lrvis_soname} "${lrvis_stage}/${lrvis_link_name}" SYMBOLIC)

if(LRVIS_PREBUILT_DIR)
  set(built "${LRVIS_PREBUILT_DIR}")
  set(run_cargo "")
else()
  find_program(LRVIS_CARGO cargo PATHS "$ENV{HOME}/.cargo/bin")
  if(NOT LRVIS_CARGO)
    message(FATAL_ERROR "lrvis needs cargo: install Rust, or set LRVIS_PREBUILT_DIR.")
  endif()
  set(built "${LRVIS_CARGO_TARGET_DIR}/release")
  set(run_cargo
    COMMAND "${LRVIS_CARGO}" build --release --locked --target-dir "${LRVIS_CARGO_TARGET_DIR}")
endif()

add_custom_target(lrvis_cargo ALL
  ${run_cargo}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/${lrvis_link_name}" "${lrvis_shared}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/liblrvis.a" "${lrvis_static}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/lrvis" "${lrvis_program}"
  BYPRODUCTS "${lrvis_shared}" "${lrvis_static}" "${lrvis_program}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building liblrvis"
  USES_TERMINAL VERBATIM)

set(lrvis_include "${PROJECT_SOURCE_DIR}/include")
include("${CMAKE_CURRENT_LIST_DIR}/lrvisTargets.cmake")
foreach(target lrvis::lrvis lrvis::static lrvis::cli)
  set_target_properties(${target} PROPERTIES IMPORTED_GLOBAL TRUE)
  add_dependencies(${target} lrvis_cargo)
endforeach()
