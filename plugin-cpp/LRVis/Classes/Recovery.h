// The spline behind a grid of which filters have moved, mirrored, repeated or dropped cells.

#ifndef LRVisRecovery_h
#define LRVisRecovery_h

#include <vtkSmartPointer.h>
#include <vtkUnstructuredGrid.h>

namespace lr {

// Whether `grid` seems to come from the reader.
bool IsFromSpline(vtkDataSet* grid);

// The cells of `grid` as the Bezier cells that equal its spline, or null if it is no affine image
// of those. It has the point arrays that still are fields of the spline, and all cell arrays.
vtkSmartPointer<vtkUnstructuredGrid> Recovered(vtkDataSet* grid);

}  // namespace lr

#endif
