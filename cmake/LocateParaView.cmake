# Sets ParaView_FOUND; with LRVIS_PARAVIEW=ON a missing ParaView is an error.

# Debian's ParaView refers to Python3::Module without finding it, and is built against the system's
# Python rather than the first one on the PATH.
if(NOT Python3_EXECUTABLE AND NOT ParaView_DIR AND EXISTS /usr/bin/pvpython)
  set(Python3_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python that ParaView uses")
endif()
find_package(Python3 QUIET COMPONENTS Interpreter Development.Module Development.Embed)

# Without COMPONENTS it would demand Qt.
if(LRVIS_PARAVIEW STREQUAL "AUTO")
  find_package(ParaView QUIET COMPONENTS RemotingViews)
else()
  find_package(ParaView REQUIRED COMPONENTS RemotingViews)
endif()

if(ParaView_FOUND)
  message(STATUS "lrvis: building the plugin for ParaView ${ParaView_VERSION}")
else()
  message(STATUS "lrvis: no plugin, as ParaView was not found; -DLRVIS_PARAVIEW=ON says why")
endif()
