// The library's link to the OpenGL context of a window.

#ifndef LRVisOpenGL_h
#define LRVisOpenGL_h

#include <lrvis.hpp>
#include <memory>
#include <string>

class vtkWindow;

namespace lr {

// The link of `window` with a device (`LRV_DEVICE_*`), an adapter and a transport
// (`LRV_TRANSPORT_*`), which all who hold it share. The window's context must be current, now and
// when the link is let go.
std::shared_ptr<const lrvis::Gl> SharedLink(vtkWindow* window, int device,
                                            const std::string& adapter, int transport);

}  // namespace lr

#endif
