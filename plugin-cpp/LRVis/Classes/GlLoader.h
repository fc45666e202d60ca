// Finds OpenGL's functions, as VTK's own loader differs between releases.

#ifndef LRVisGlLoader_h
#define LRVisGlLoader_h

namespace lr {

// An `lrv_gl_loader` for the current context.
void* LoadGlFunction(void* unused, const char* name);

}  // namespace lr

#endif
