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

class vtkBoundingBox;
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
  int Transport = LRV_TRANSPORT_AUTO;
  // Frames per second to hold while the camera is dragged; 0 never lowers the resolution.
  double FrameRate = 0.0;
  // Rays per pixel while the camera rests.
  int Antialias = 1;

  // The box round the scene, before this prop's transform.
  void SetModelBounds(const vtkBoundingBox& box);

  // What drew the last frame, if anything did.
  std::optional<lrv_gl_info> GetLinkInfo() const;

  using vtkProp3D::GetBounds;
  double* GetBounds() override;
  int RenderOpaqueGeometry(vtkViewport* viewport) override;
  int RenderVolumetricGeometry(vtkViewport* viewport) override;
  void ReleaseGraphicsResources(vtkWindow*) override;

 protected:
  vtkLRProp();
  ~vtkLRProp() override;

 private:
  void Draw(vtkRenderer* renderer, lrv_scene scene);
  int PixelSize(vtkRenderWindow* window, double pixels) const;

  double ModelBounds[6];
  std::shared_ptr<const lrvis::Gl> Link;
  vtkWeakPointer<vtkRenderWindow> LinkWindow;
  double SecondsPerPixel = 0.0;
  // A translucent scene, from the opaque pass until the volumes are drawn.
  std::optional<lrv_scene> Waiting;
  bool RestoreVolumePeeling = false;
};

#endif
