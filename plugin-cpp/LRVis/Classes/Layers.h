// Draws a medium in the layers that VTK's depth peeling asks for, or else in one.

#ifndef LRVisLayers_h
#define LRVisLayers_h

#include <vtkNew.h>
#include <vtkOpenGLFramebufferObject.h>
#include <vtkOpenGLQuadHelper.h>
#include <vtkTextureObject.h>

#include <map>

#include "Medium.h"

class vtkOpenGLRenderPass;
class vtkProp;

namespace lr {

// The pass that is peeling `prop` just now, or null.
vtkOpenGLRenderPass* PeelingOf(vtkProp* prop);

// VTK completes a volume's shader with code that calls `castRay(start, end)` twice at most. That
// code runs here twice: first to record the depths, and then with the colours between them.
class Layers {
 public:
  // The window's context must be current, now and when this is destroyed.
  explicit Layers(vtkOpenGLRenderWindow* window);
  ~Layers();

  void Draw(Medium& medium, vtkProp* prop, const int viewport[4]);

 private:
  // Runs the shader with `source` over the viewport.
  void Run(const std::string& source, vtkProp* prop);
  // The starts and the ends of both rays.
  std::array<Depths, 4> Record(const std::string& source, vtkProp* prop, const Shot& shot);

  vtkOpenGLRenderWindow* Window;
  std::map<std::string, vtkOpenGLQuadHelper> Programs;
  vtkNew<vtkOpenGLFramebufferObject> Frame;
  vtkNew<vtkTextureObject> Opaque;
  vtkNew<vtkTextureObject> Spans;
  // Those of the first rays, and above them those of the second.
  vtkNew<vtkTextureObject> Rays;
};

}  // namespace lr

#endif
