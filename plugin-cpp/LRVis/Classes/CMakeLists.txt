vtk_module_add_module(LRVis::Classes
  FORCE_STATIC
  CLASSES
    vtkLRClip
    vtkLRContour
    vtkLRFilter
    vtkLRFit
    vtkLRIntegrateVariables
    vtkLRMeshFilter
    vtkLRPathlines
    vtkLRPlotOverLine
    vtkLRProbe
    vtkLRRepresentation
    vtkLRResampleToImage
    vtkLRSlice
    vtkLRSplineReader
    vtkLRSplineWriter
    vtkLRStreamTracer
    vtkLRTubesRepresentation
    vtkLRVolumeRepresentation
    vtkSMLRDisplayProxy
    vtkSMLRSourceProxy
  SOURCES
    Addresses.cxx
    AffineMap.cxx
    Arrays.cxx
    Camera.cxx
    FlatCells.cxx
    GlLoader.cxx
    Grid.cxx
    Layers.cxx
    Library.cxx
    Medium.cxx
    Mesh.cxx
    OpenGL.cxx
    Polylines.cxx
    Preview.cxx
    Probing.cxx
    Recovery.cxx
    Samples.cxx
    SearchableGrid.cxx
    Source.cxx
    Spline.cxx
    Transfer.cxx
    Trim.cxx
    vtkLRPicker.cxx
    vtkLRProp.cxx)

# Linked to the plugin instead of the module, lrvis would be dropped as unused.
vtk_module_link(LRVis::Classes PRIVATE lrvis::lrvis ${CMAKE_DL_LIBS})

# Most of the compile time goes into VTK's headers.
vtk_module_set_properties(LRVis::Classes UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
# The macros of windows.h must not reach other files.
set_source_files_properties(GlLoader.cxx PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
