// ParaView's colour and opacity maps as transfer functions of the library.

#ifndef LRVisTransfer_h
#define LRVisTransfer_h

#include <vtkType.h>

#include <lrvis.hpp>
#include <tuple>
#include <vector>

class vtkColorTransferFunction;
class vtkPiecewiseFunction;

namespace lr {

// Keeps its transfer function for as long as the points stay the same.
class Transfer {
 public:
  // Without `opacities` all is opaque.
  const lrv_transfer* Of(vtkColorTransferFunction* colours, vtkPiecewiseFunction* opacities);

  // One opaque colour.
  const lrv_transfer* Solid(const double colour[3]);

 private:
  // Colour points, opacity points, the colour space, and whether the scale is logarithmic.
  using Points = std::tuple<std::vector<double>, std::vector<double>, int, bool>;

  const lrv_transfer* Through(const Points& points);

  Points Current;
  // When the maps that gave those points last changed.
  std::pair<vtkMTimeType, vtkMTimeType> Times;
  lrvis::Transfer Handle;
};

}  // namespace lr

#endif
