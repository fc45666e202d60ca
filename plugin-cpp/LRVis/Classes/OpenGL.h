// The library's link to the OpenGL context of a window.

#ifndef LRVisOpenGL_h
#define LRVisOpenGL_h

#include <lrvis.h>

#include <memory>

class vtkWindow;

namespace lr {

// The link of `window` with a device (`LRV_DEVICE_*`) and a transport (`LRV_TRANSPORT_*`), which
// all who hold it share. The window's context must be current, now and when the link is let go.
std::shared_ptr<lrv_gl> SharedLink(vtkWindow* window, int device, int transport);

}  // namespace lr

#endif
