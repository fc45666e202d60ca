# XML_DOCUMENTATION would demand Qt. FORCE_STATIC makes the plugin one file.
paraview_add_plugin(LRVis
  REQUIRED_ON_CLIENT
  REQUIRED_ON_SERVER
  VERSION "${PROJECT_VERSION}"
  XML_DOCUMENTATION OFF
  SERVER_MANAGER_XML reader.xml filters.xml twins.xml fit.xml representations.xml
  MODULES LRVis::Classes
  MODULE_FILES "${CMAKE_CURRENT_SOURCE_DIR}/Classes/vtk.module")
