#include "vtkLRProp.h"

#include <vtkBoundingBox.h>
#include <vtkCamera.h>
#include <vtkMath.h>
#include <vtkMatrix4x4.h>
#include <vtkObjectFactory.h>
#include <vtkOpenGLRenderWindow.h>
#include <vtkOpenGLState.h>
#include <vtkPropCollection.h>
#include <vtkRenderer.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>

#include "Camera.h"
#include "Library.h"
#include "OpenGL.h"

namespace {

constexpr unsigned int kGlViewport = 0x0BA2;
constexpr double kLargestPixelSize = 8.0;

bool IsOpaque(const lrv_scene& scene) {
  for (int64_t index = 0; index < scene.isosurface_count; ++index) {
    if (scene.isosurfaces[2 * index + 1] < 1.0) {
      return false;
    }
  }
  return !scene.field || scene.volume == 0;
}

bool IsDragged(vtkRenderWindow* window) { return window->GetDesiredUpdateRate() >= 1.0; }

double DistanceFromEye(vtkCamera* camera, const double* point) {
  double offset[3];
  vtkMath::Subtract(point, camera->GetPosition(), offset);
  return camera->GetParallelProjection() ? vtkMath::Dot(offset, camera->GetDirectionOfProjection())
                                         : vtkMath::Norm(offset);
}

}  // namespace

vtkStandardNewMacro(vtkLRProp);

vtkLRProp::vtkLRProp() {
  vtkMath::UninitializeBounds(this->ModelBounds);
  this->PickableOff();
}

vtkLRProp::~vtkLRProp() { this->vtkLRProp::ReleaseGraphicsResources(nullptr); }

void vtkLRProp::SetModelBounds(const vtkBoundingBox& box) { box.GetBounds(this->ModelBounds); }

double* vtkLRProp::GetBounds() {
  vtkMath::UninitializeBounds(this->Bounds);
  if (vtkMath::AreBoundsInitialized(this->ModelBounds)) {
    const double* model = this->ModelBounds;
    vtkBoundingBox world;
    for (int corner = 0; corner < 8; ++corner) {
      double point[] = {model[corner % 2], model[2 + corner / 2 % 2], model[4 + corner / 4], 1.0};
      this->GetMatrix()->MultiplyPoint(point, point);
      world.AddPoint(point);
    }
    world.GetBounds(this->Bounds);
  }
  return this->Bounds;
}

std::optional<lrv_gl_info> vtkLRProp::GetLinkInfo() const {
  lrv_gl_info info;
  const bool known = this->Link && lrv_gl_get_info(this->Link->get(), &info, sizeof info) == LRV_OK;
  return known ? std::optional(info) : std::nullopt;
}

int vtkLRProp::RenderOpaqueGeometry(vtkViewport* viewport) {
  auto* renderer = static_cast<vtkRenderer*>(viewport);
  this->Waiting.reset();
  if (renderer->GetSelector() || !this->Describe) {
    return 0;
  }
  std::optional<lrv_scene> scene;
  if (const auto failure = lr::Attempt([&] { scene = this->Describe(); }); !failure.empty()) {
    this->Report(failure);
  }
  if (!scene) {
    return 0;
  }
  if (IsOpaque(*scene)) {
    this->Draw(renderer, *scene);
    return 1;
  }
  this->Waiting = scene;
  // Within depth peeling we would be called for every peel, with no depth buffer to end rays at.
  this->RestoreVolumePeeling |= renderer->GetUseDepthPeelingForVolumes();
  renderer->SetUseDepthPeelingForVolumes(false);
  return 0;
}

int vtkLRProp::RenderVolumetricGeometry(vtkViewport* viewport) {
  auto* renderer = static_cast<vtkRenderer*>(viewport);
  if (std::exchange(this->RestoreVolumePeeling, false)) {
    renderer->SetUseDepthPeelingForVolumes(true);
  }
  // VTK does not sort volumes, so the first of ours draws them all from back to front.
  std::multimap<double, vtkLRProp*, std::greater<>> waiting;
  vtkPropCollection* props = renderer->GetViewProps();
  vtkCollectionSimpleIterator position;
  props->InitTraversal(position);
  while (vtkProp* any = props->GetNextProp(position)) {
    auto* prop = vtkLRProp::SafeDownCast(any);
    if (prop && prop->Waiting) {
      waiting.emplace(DistanceFromEye(renderer->GetActiveCamera(), prop->GetCenter()), prop);
    }
  }
  for (const auto& [distance, prop] : waiting) {
    prop->Draw(renderer, *std::exchange(prop->Waiting, std::nullopt));
  }
  return !waiting.empty();
}

// The side, in the window's pixels, of one of ours.
int vtkLRProp::PixelSize(vtkRenderWindow* window, double pixels) const {
  const double lateness =
      IsDragged(window) ? this->SecondsPerPixel * pixels * this->FrameRate : 0.0;
  return static_cast<int>(std::clamp(std::ceil(std::sqrt(lateness)), 1.0, kLargestPixelSize));
}

void vtkLRProp::Draw(vtkRenderer* renderer, lrv_scene scene) {
  auto* window = vtkOpenGLRenderWindow::SafeDownCast(renderer->GetRenderWindow());
  int viewport[4] = {};
  if (window) {
    window->GetState()->vtkglGetIntegerv(kGlViewport, viewport);
  }
  if (viewport[2] <= 0 || viewport[3] <= 0) {
    return;
  }
  this->Report(lr::Attempt([&] {
    const auto previous = std::exchange(this->Link, nullptr);
    this->Link = lr::SharedLink(window, this->Device, this->Transport);
    this->LinkWindow = window;
    const int size = this->PixelSize(window, 1.0 * viewport[2] * viewport[3]);
    const int width = (viewport[2] + size - 1) / size, height = (viewport[3] + size - 1) / size;
    lr::Shot shot = lr::ShotOf(renderer, this->GetMatrix(), width, height);
    shot.View.antialias = IsDragged(window) ? 1 : std::max(this->Antialias, 1);
    scene.edge_width /= size;

    const auto start = std::chrono::steady_clock::now();
    this->Link->draw(scene, shot.View, shot.Near, shot.Far);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    this->SecondsPerPixel = elapsed.count() / width / height / shot.View.antialias;
  }));
}

void vtkLRProp::ReleaseGraphicsResources(vtkWindow*) {
  auto* window = vtkOpenGLRenderWindow::SafeDownCast(this->LinkWindow);
  if (this->Link && window) {
    window->PushContext();
    this->Link = nullptr;
    window->PopContext();
  }
}
