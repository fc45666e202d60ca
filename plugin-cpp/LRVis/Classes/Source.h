// What a filter keeps between runs, so that none loads the spline or opens the device again.

#ifndef LRVisSource_h
#define LRVisSource_h

#include "Spline.h"

namespace lr {

struct Source {
  std::shared_ptr<lr::Spline> Spline;
  std::shared_ptr<const lrvis::Device> Device;

  void Update(vtkDataObject* grid, int device) {
    this->Spline = lr::Spline::Of(grid);
    this->Device = SharedDevice(device);
  }

  // The arrays that are fields. It throws if there are none.
  std::vector<std::string> Arrays() const {
    auto arrays = this->Spline->Arrays();
    if (arrays.empty()) {
      throw Refusal(
          "The spline is a geometry without fields. Tick a field of the reader, or set its Read As "
          "to Field.");
    }
    return arrays;
  }
};

}  // namespace lr

#endif
