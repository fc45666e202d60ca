#include "GlLoader.h"

#ifdef _WIN32

#include <windows.h>

namespace {

template <typename Pointer>
Pointer As(PROC function) {
  return reinterpret_cast<Pointer>(reinterpret_cast<void*>(function));
}

}  // namespace

void* lr::LoadGlFunction(void*, const char* name) {
  const HMODULE library = GetModuleHandleW(L"opengl32.dll");
  if (!library) {
    return nullptr;
  }
  // The functions of OpenGL 1.1 are the library's own, and only the later ones the driver's.
  if (const PROC function = GetProcAddress(library, name)) {
    return As<void*>(function);
  }
  const auto load = As<PROC(WINAPI*)(LPCSTR)>(GetProcAddress(library, "wglGetProcAddress"));
  return load ? As<void*>(load(name)) : nullptr;
}

#else

#include <dlfcn.h>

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

}  // namespace

// Asks whichever window system has a current context.
void* lr::LoadGlFunction(void*, const char* name) {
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

#endif
