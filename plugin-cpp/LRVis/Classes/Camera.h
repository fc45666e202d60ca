// VTK's camera in the terms of the C API.

#ifndef LRVisCamera_h
#define LRVisCamera_h

#include <lrvis.h>

#include <array>

class vtkBoundingBox;
class vtkMatrix4x4;
class vtkRenderer;

namespace lr {

struct Shot {
  lrv_view View;
  // The clipping range that the depth buffer is encoded with.
  double Near;
  double Far;

  // The distance from the eye, along its axis, of a number of the depth buffer; and the reverse.
  double EyeDepth(double window) const;
  double WindowDepth(double eye) const;
};

// The least and the greatest distance of `box` from the eye, along its axis.
std::array<double, 2> DepthsOf(const vtkBoundingBox& box, vtkRenderer* renderer);

// What `renderer` sees of a model that `placement` puts in the world, on `width` by `height`
// pixels.
Shot ShotOf(vtkRenderer* renderer, vtkMatrix4x4* placement, int width, int height);

}  // namespace lr

#endif
