// Closed surfaces that cut volumes and streamlines.

#ifndef LRVisTrim_h
#define LRVisTrim_h

#include <vtkSmartPointer.h>

#include <lrvis.hpp>
#include <string>

class vtkDataObject;
class vtkDoubleArray;

namespace lr {

// The corners of the triangles on the outside of `surface`, from all ranks, each of which must
// call.
vtkSmartPointer<vtkDoubleArray> GatherTriangles(vtkDataObject* surface);

// Keeps its mesh for as long as the source stays the same.
class Trim {
 public:
  // The mesh of `triangles`, or without them that of the STL file at `path`, or else null.
  const lrv_trim* Of(vtkDoubleArray* triangles, const std::string& path);

 private:
  vtkSmartPointer<vtkDoubleArray> Triangles;
  std::string Path;
  lrvis::Trim Handle;
  // Why the source gave no mesh, so that it is not tried again with every frame.
  std::string Failure;
};

}  // namespace lr

#endif
