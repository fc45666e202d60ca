#include "OpenGL.h"

#include <dlfcn.h>

#include <map>
#include <tuple>

#include "Library.h"

namespace lr {
namespace {

struct WindowSystem {
  const char* Library;
  const char* CurrentContext;
  const char* Loader;
};

constexpr WindowSystem kWindowSystems[] = {
    {"libGLX.so.0", "glXGetCurrentContext", "glXGetProcAddressARB"},
    {"libGL.so.1", "glXGetCurrentContext", "glXGetProcAddressARB"},
    {"libEGL.so.1", "eglGetCurrentContext", "eglGetProcAddress"},
    {"libOSMesa.so.8", "OSMesaGetCurrentContext", "OSMesaGetProcAddress"},
};

// Asks whichever window system has a current context, as VTK's own loader differs between releases.
void* LoadFunction(void*, const char* name) {
  for (const WindowSystem& system : kWindowSystems) {
    void* library = dlopen(system.Library, RTLD_LAZY | RTLD_NOLOAD);
    if (!library) {
      continue;
    }
    const auto context = reinterpret_cast<void* (*)()>(dlsym(library, system.CurrentContext));
    const auto load = reinterpret_cast<void* (*)(const char*)>(dlsym(library, system.Loader));
    dlclose(library);
    if (context && load && context()) {
      return load(name);
    }
  }
  return dlsym(RTLD_DEFAULT, name);
}

}  // namespace

std::shared_ptr<const lrvis::Gl> SharedLink(vtkWindow* window, int device, int transport) {
  static std::map<std::tuple<vtkWindow*, int, int>, std::weak_ptr<const lrvis::Gl>> links;
  std::weak_ptr<const lrvis::Gl>& known = links[{window, device, transport}];
  auto link = known.lock();
  if (!link) {
    lrvis::GlOptions options;
    options.device = device;
    options.transport = transport;
    known = link = std::make_shared<lrvis::Gl>(lrvis::Gl::create(LoadFunction, nullptr, options));
  }
  return link;
}

}  // namespace lr
