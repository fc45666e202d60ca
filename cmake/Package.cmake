# `cpack` makes a .tar.gz, and a .deb where there is dpkg.

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_CONTACT "The lrvis contributors")
set(CPACK_PACKAGE_DESCRIPTION
  "A C library, a command line and a ParaView plugin that draw, probe and trace\nspline volumes without tessellating them.")
set(CPACK_PACKAGE_FILE_NAME "lrvis-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES TRUE)

find_program(LRVIS_DPKG dpkg)
mark_as_advanced(LRVIS_DPKG)
if(LRVIS_DPKG AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  list(APPEND CPACK_GENERATOR DEB)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  # By hand, since dpkg-shlibdeps would make ParaView a requirement.
  execute_process(COMMAND getconf GNU_LIBC_VERSION OUTPUT_VARIABLE glibc)
  string(REGEX MATCH "[0-9.]+" glibc "${glibc}")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6 (>= ${glibc}), libgcc-s1")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libvulkan1, mesa-vulkan-drivers | vulkan-icd")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS paraview)
endif()

include(CPack)
