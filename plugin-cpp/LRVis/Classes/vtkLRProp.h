// Draws a scene of lrvis among the other props of a renderer.

#ifndef vtkLRProp_h
#define vtkLRProp_h

#include <vtkProp3D.h>
#include <vtkWeakPointer.h>

#include <functional>
#include <lrvis.hpp>
#include <memory>
#include <optional>
#include <string>

#include "Layers.h"

class vtkRenderer;
class vtkRenderWindow;

class vtkLRProp : public vtkProp3D {
 public:
  static vtkLRProp* New();
  vtkTypeMacro(vtkLRProp, vtkProp3D);

  // Gives the scene of this frame, or nothing. It may throw.
  std::function<std::optional<lrv_scene>()> Describe;
  // Gets the reason why a frame could not be drawn; empty after one that was.
  std::function<void(const std::string&)> Report;

  int Device = LRV_DEVICE_AUTO;
  std::string Adapter;
  int Transport = LRV_TRANSPORT_AUTO;
  // Frames per second to hold while the camera is dragged; 0 never lowers the resolution.
  double FrameRate = 0.0;
  // Rays per pixel while the camera rests.
  int Antialias = 1;

  // The box round the scene, before this prop's transform.
  void SetModelBounds(const vtkBoundingBox& box);

  // What drew the last frame, and how that reached OpenGL; empty before the first.
  std::string DeviceInUse;
  std::string TransportInUse;

  // `scene` as `renderer` sees it on `width` by `height` pixels, for drawing into memory.
  lr::Volume InMemory(vtkRenderer* renderer, const lrv_scene& scene, int width, int height);

  using vtkProp3D::GetBounds;
  double* GetBounds() override;
  int RenderOpaqueGeometry(vtkViewport* viewport) override;
  int RenderVolumetricGeometry(vtkViewport* viewport) override;
  void ReleaseGraphicsResources(vtkWindow*) override;

 protected:
  vtkLRProp();
  ~vtkLRProp() override;

 private:
  // The viewport, and the size of our picture of it.
  struct Canvas;

  // The props with a waiting scene, the nearest first.
  static std::vector<vtkLRProp*> WaitingIn(vtkRenderer* renderer);

  std::optional<Canvas> CanvasOf(vtkRenderer* renderer) const;
  // Draws `scene` alone, over what is there.
  void Draw(vtkRenderer* renderer, lrv_scene scene);
  // Takes the waiting scenes of `props`, of which the nearest is first, into `Medium`.
  void Merge(vtkRenderer* renderer, const Canvas& canvas, const std::vector<vtkLRProp*>& props);
  void DrawMedium(const Canvas& canvas);

  double ModelBounds[6];
  std::shared_ptr<const lrvis::Gl> Link;
  vtkWeakPointer<vtkRenderWindow> LinkWindow;
  // The cost of the last frame, and that of this one so far.
  double SecondsPerPixel = 0.0;
  double Spent = 0.0;
  // A translucent scene, from the opaque pass until the volumes are drawn.
  std::optional<lrv_scene> Waiting;
  // All those of this frame, if they have to be drawn together. The first prop to be asked has it.
  std::optional<lr::Medium> Medium;
  std::unique_ptr<lr::Layers> Layers;
  std::shared_ptr<const lrvis::Device> BackEnd;
};

#endif
