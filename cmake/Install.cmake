# What `cmake --install` and CPack put in place. Files refer to each other by relative paths, so the
# prefix can be moved.

include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/lrvis")
set(lrvis_shared_destination "${CMAKE_INSTALL_${lrvis_shared_folder}}")
set(generated "${PROJECT_BINARY_DIR}/package")

configure_package_config_file(cmake/lrvisConfig.cmake.in "${generated}/lrvisConfig.cmake"
  INSTALL_DESTINATION "${package_dir}"
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR
    lrvis_shared_destination)
write_basic_package_version_file("${generated}/lrvisConfigVersion.cmake"
  COMPATIBILITY SameMajorVersion)

foreach(folder PREFIX FULL_LIBDIR FULL_INCLUDEDIR)
  file(RELATIVE_PATH pc_${folder} "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_${folder}}")
endforeach()
list(JOIN lrvis_system_libraries " " pc_system_libraries)
configure_file(cmake/lrvis.pc.in "${generated}/lrvis.pc" @ONLY)

install(PROGRAMS "${lrvis_program}" TYPE BIN)
install(FILES "${lrvis_shared}" DESTINATION "${lrvis_shared_destination}")
install(FILES "${lrvis_link}" "${lrvis_static}" TYPE LIB)
install(FILES include/lrvis.h include/lrvis.hpp include/lrvis.f90 TYPE INCLUDE)
install(FILES
  "${generated}/lrvisConfig.cmake" "${generated}/lrvisConfigVersion.cmake" cmake/lrvisTargets.cmake
  DESTINATION "${package_dir}")
install(FILES "${generated}/lrvis.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/lrvis")
install(DIRECTORY samples DESTINATION "${CMAKE_INSTALL_DATADIR}/lrvis")
