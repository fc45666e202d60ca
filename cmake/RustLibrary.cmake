# Builds the crate, or takes it from LRVIS_PREBUILT_DIR, and defines lrvis::lrvis (shared),
# lrvis::static and lrvis::cli. The files are copied into the build tree, since any other cargo
# command may replace those in cargo's folder.

set(lrvis_link_name "liblrvis${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(lrvis_static_name "${CMAKE_STATIC_LIBRARY_PREFIX}lrvis${CMAKE_STATIC_LIBRARY_SUFFIX}")
set(lrvis_program_name "lrvis${CMAKE_EXECUTABLE_SUFFIX}")
set(lrvis_shared_folder LIBDIR)
if(WIN32)
  set(lrvis_link_name liblrvis.dll.a)
  if(MSVC)
    set(lrvis_link_name lrvis.dll.lib)
  endif()
  set(lrvis_soname lrvis.dll)
  set(lrvis_shared_folder BINDIR)
  set(lrvis_system_libraries -ladvapi32 -ldbghelp -lntdll -luserenv -lws2_32)
  if(MSVC)
    list(TRANSFORM lrvis_system_libraries REPLACE "^-l" "")
  endif()
elseif(APPLE)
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
set(lrvis_link "${lrvis_stage}/${lrvis_link_name}")
set(lrvis_static "${lrvis_stage}/${lrvis_static_name}")
set(lrvis_program "${lrvis_stage}/${lrvis_program_name}")
file(MAKE_DIRECTORY "${lrvis_stage}")

if(LRVIS_PREBUILT_DIR)
  set(built "${LRVIS_PREBUILT_DIR}")
  set(run_cargo "")
else()
  find_program(LRVIS_CARGO cargo PATHS "$ENV{HOME}/.cargo/bin")
  if(NOT LRVIS_CARGO)
    message(FATAL_ERROR "lrvis needs cargo: install Rust, or set LRVIS_PREBUILT_DIR.")
  endif()
  set(built "${LRVIS_CARGO_TARGET_DIR}/${LRVIS_CARGO_TARGET}/release")
  set(run_cargo
    COMMAND "${LRVIS_CARGO}" build --release --locked --target-dir "${LRVIS_CARGO_TARGET_DIR}")
  if(LRVIS_CARGO_TARGET)
    list(APPEND run_cargo --target ${LRVIS_CARGO_TARGET})
  endif()
endif()

# The linker is given an import library on Windows, and elsewhere a link to the shared library.
set(copy COMMAND "${CMAKE_COMMAND}" -E copy_if_different)
if(WIN32)
  set(copy_shared ${copy} "${built}/${lrvis_soname}" "${built}/${lrvis_link_name}" "${lrvis_stage}"
    BYPRODUCTS "${lrvis_link}")
else()
  file(CREATE_LINK ${lrvis_soname} "${lrvis_link}" SYMBOLIC)
  set(copy_shared ${copy} "${built}/${lrvis_link_name}" "${lrvis_shared}")
endif()

add_custom_target(lrvis_cargo ALL
  ${run_cargo}
  ${copy_shared}
  ${copy} "${built}/${lrvis_static_name}" "${built}/${lrvis_program_name}" "${lrvis_stage}"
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
