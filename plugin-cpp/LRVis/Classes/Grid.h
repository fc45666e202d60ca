// The reader's grid of a spline.

#ifndef LRVisGrid_h
#define LRVisGrid_h

#include <vtkUnstructuredGrid.h>

#include "Spline.h"

namespace lr {

// Gives `grid` the `cells`, which are those of `spline.MemberShares()`.
void FillGrid(const lrvis::Cells& cells, Spline& spline, vtkUnstructuredGrid* grid);

}  // namespace lr

#endif
