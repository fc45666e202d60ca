// A grid in which VTK's probes and tracers find their cells.

#ifndef LRVisSearchableGrid_h
#define LRVisSearchableGrid_h

#include <vtkUnstructuredGrid.h>

namespace lr {

// Those filters try only the cells at the nearest point and their neighbours. Beside hanging nodes
// and long cells that misses, so this grid gives them a point of the right cell. It has no class
// name of its own, and the pipeline's copies of it are of this class too.
class SearchableGrid : public vtkUnstructuredGrid {
 public:
  static SearchableGrid* New();

  // Gives an output port one, unless it has one.
  static void Provide(vtkInformation* port);

  vtkAbstractPointLocator* GetPointLocator() override;

  using vtkUnstructuredGrid::FindPoint;
  vtkIdType FindPoint(double position[3]) override;

 protected:
  vtkObjectBase* NewInstanceInternal() const override { return New(); }
};

}  // namespace lr

#endif
