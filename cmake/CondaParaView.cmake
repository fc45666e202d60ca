# For CMAKE_PROJECT_INCLUDE. conda-forge's ParaView names these targets without finding them, and the
# plugin uses none.
foreach(target protobuf::libprotobuf CLI11::CLI11 hdf5::hdf5 hdf5::hdf5_hl NetCDF::NetCDF)
  if(NOT TARGET ${target})
    add_library(${target} INTERFACE IMPORTED)
  endif()
endforeach()
