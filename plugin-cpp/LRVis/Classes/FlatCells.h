// The cells of all blocks and ranks as one set of plain arrays, which travels as field data.

#ifndef LRVisFlatCells_h
#define LRVisFlatCells_h

#include <vtkIntArray.h>
#include <vtkLongLongArray.h>
#include <vtkUnsignedCharArray.h>

#include <optional>
#include <string>
#include <vector>

#include "Arrays.h"

class vtkFieldData;

namespace lr {

// Ends the name of a cell array that has a namesake on the points.
inline constexpr char kOnCells[] = "OnCells";

struct Column {
  std::string Name;
  bool OnCells;
  int Components;
};

// The point and cell arrays of numbers in any of the grids, apart from those that describe the
// cells. Each rank must call, and gets the same list.
std::vector<Column> ListColumns(const std::vector<vtkDataSet*>& grids);

struct FlatCells {
  struct Values {
    std::string Name;
    bool OnCells;
    // NaN in the blocks that lack the array.
    vtkSmartPointer<vtkDoubleArray> Numbers;
  };

  // The grids of all ranks, each of which must call. Ghosts become empty cells.
  static FlatCells Gather(const std::vector<vtkDataSet*>& grids,
                          const std::vector<Column>& columns);

  // What `PutOn` gave to `carrier`, under `label`, if anything.
  static std::optional<FlatCells> On(vtkFieldData* carrier, const std::string& label);
  void PutOn(vtkFieldData* carrier, const std::string& label) const;

  vtkSmartPointer<vtkDoubleArray> Points;
  // Both are empty unless some grid has them.
  vtkSmartPointer<vtkDoubleArray> Weights;
  vtkSmartPointer<vtkIntArray> Degrees;
  vtkSmartPointer<vtkUnsignedCharArray> Types;
  // The number of points of each cell.
  vtkSmartPointer<vtkLongLongArray> Sizes;
  vtkSmartPointer<vtkLongLongArray> Connectivity;
  std::vector<Values> Arrays;
  // Of all but `Arrays`, and of everything.
  uint64_t ShapeHash = 0;
  uint64_t Hash = 0;
};

}  // namespace lr

#endif
