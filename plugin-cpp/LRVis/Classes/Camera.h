// VTK's camera in the terms of the C API.

#ifndef LRVisCamera_h
#define LRVisCamera_h

#include <lrvis.h>

class vtkMatrix4x4;
class vtkRenderer;

namespace lr {

struct Shot {
  lrv_view View;
  // The clipping range that the depth buffer is encoded with.
  double Near;
  double Far;
};

// What `renderer` sees of a model that `placement` puts in the world, on `width` by `height`
// pixels.
Shot ShotOf(vtkRenderer* renderer, vtkMatrix4x4* placement, int width, int height);

}  // namespace lr

#endif
