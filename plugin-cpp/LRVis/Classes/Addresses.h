// Which cell of a display's input each number of `Fields::Numbers` stands for.

#ifndef LRVisAddresses_h
#define LRVisAddresses_h

#include <vtkDataArray.h>
#include <vtkSmartPointer.h>

#include <optional>
#include <vector>

class vtkDataObject;

namespace lr {

struct Address {
  int Rank;
  // The flat index in a composite data set.
  unsigned int Block;
  vtkIdType Cell;
};

class Addresses {
 public:
  Addresses() = default;

  // For the spline of `input`, or else for its cells. All ranks must call.
  Addresses(vtkDataObject* input, bool isSpline);

  std::optional<Address> Of(int64_t number) const;

 private:
  // The blocks of all ranks in turn, each with the number of the first cell after it.
  std::vector<Address> Blocks;
  // For a spline, the element of each of this rank's cells. They increase.
  vtkSmartPointer<vtkDataArray> Elements;
};

}  // namespace lr

#endif
