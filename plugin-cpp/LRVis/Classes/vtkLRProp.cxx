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

#include "Camera.h"
#include "Library.h"
#include "OpenGL.h"

namespace {

constexpr unsigned int kGlViewport = 0x0BA2;
constexpr double kLargestPixelSize = 8.0;
// See `lr::Medium`. With an odd number, no cut lies in a slice through the middle.
constexpr int kSlabs = 31, kSlabsWhileDragged = 7;

bool IsOpaque(const lrv_scene& scene) {
  for (int64_t index = 0; index < scene.isosurface_count; ++index) {
    if (scene.isosurfaces[2 * index + 1] < 1.0) {
      return false;
    }
  }
  return !scene.field || (scene.volume == 0 && scene.face_opacity == 1.0);
}

bool IsDragged(vtkRenderWindow* window) { return window->GetDesiredUpdateRate() >= 1.0; }

double DistanceFromEye(vtkCamera* camera, const double* point) {
  double offset[3];
  vtkMath::Subtract(point, camera->GetPosition(), offset);
  return camera->GetParallelProjection() ? vtkMath::Dot(offset, camera->GetDirectionOfProjection())
                                         : vtkMath::Norm(offset);
}

bool AnyOverlap(const std::vector<vtkLRProp*>& props) {
  for (auto prop = props.begin(); prop != props.end(); ++prop) {
    const vtkBoundingBox box((*prop)->GetBounds());
    const auto overlaps = [&](vtkLRProp* other) {
      return lr::Overlap(box, vtkBoundingBox(other->GetBounds())).IsValid();
    };
    if (std::any_of(props.begin(), prop, overlaps)) {
      return true;
    }
  }
  return false;
}

double SecondsPerRay(const lr::Shot& shot, const std::function<void()>& draw) {
  const auto start = std::chrono::steady_clock::now();
  draw();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return elapsed.count() / shot.View.width / shot.View.height / shot.View.antialias;
}

}  // namespace

struct vtkLRProp::Canvas {
  vtkOpenGLRenderWindow* Window;
  int Viewport[4] = {};
  // The side of one of our pixels, in those of the window.
  int PixelSize = 1;
  int Width = 0;
  int Height = 0;
  // Per pixel.
  int Rays = 1;
};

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

int vtkLRProp::RenderOpaqueGeometry(vtkViewport* viewport) {
  auto* renderer = static_cast<vtkRenderer*>(viewport);
  this->Waiting.reset();
  this->Medium.reset();
  if (this->Spent > 0.0) {
    this->SecondsPerPixel = std::exchange(this->Spent, 0.0);
  }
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
  return 0;
}

int vtkLRProp::RenderVolumetricGeometry(vtkViewport* viewport) {
  auto* renderer = static_cast<vtkRenderer*>(viewport);
  // VTK does not sort volumes, so the first of ours draws them all.
  const std::vector<vtkLRProp*> waiting =
      this->Waiting ? WaitingIn(renderer) : std::vector<vtkLRProp*>();
  const auto canvas = this->CanvasOf(renderer);
  if (canvas && !waiting.empty() && (lr::PeelingOf(this) || AnyOverlap(waiting))) {
    this->Merge(renderer, *canvas, waiting);
  }
  for (auto prop = waiting.rbegin(); prop != waiting.rend(); ++prop) {
    if (const auto scene = std::exchange((*prop)->Waiting, std::nullopt)) {
      (*prop)->Draw(renderer, *scene);
    }
  }
  if (canvas && this->Medium) {
    this->DrawMedium(*canvas);
  }
  return this->Medium || !waiting.empty();
}

std::vector<vtkLRProp*> vtkLRProp::WaitingIn(vtkRenderer* renderer) {
  std::vector<vtkLRProp*> waiting;
  vtkPropCollection* props = renderer->GetViewProps();
  vtkCollectionSimpleIterator position;
  props->InitTraversal(position);
  while (vtkProp* any = props->GetNextProp(position)) {
    if (auto* prop = vtkLRProp::SafeDownCast(any); prop && prop->Waiting) {
      waiting.push_back(prop);
    }
  }
  const auto distance = [&](vtkLRProp* prop) {
    return DistanceFromEye(renderer->GetActiveCamera(), prop->GetCenter());
  };
  std::stable_sort(waiting.begin(), waiting.end(),
                   [&](vtkLRProp* a, vtkLRProp* b) { return distance(a) < distance(b); });
  return waiting;
}

std::optional<vtkLRProp::Canvas> vtkLRProp::CanvasOf(vtkRenderer* renderer) const {
  Canvas canvas{vtkOpenGLRenderWindow::SafeDownCast(renderer->GetRenderWindow())};
  if (canvas.Window) {
    canvas.Window->GetState()->vtkglGetIntegerv(kGlViewport, canvas.Viewport);
  }
  const int width = canvas.Viewport[2], height = canvas.Viewport[3];
  if (width <= 0 || height <= 0) {
    return std::nullopt;
  }
  const double lateness =
      IsDragged(canvas.Window) ? this->SecondsPerPixel * width * height * this->FrameRate : 0.0;
  canvas.PixelSize =
      static_cast<int>(std::clamp(std::ceil(std::sqrt(lateness)), 1.0, kLargestPixelSize));
  canvas.Width = (width - 1) / canvas.PixelSize + 1;
  canvas.Height = (height - 1) / canvas.PixelSize + 1;
  canvas.Rays = IsDragged(canvas.Window) ? 1 : std::max(this->Antialias, 1);
  return canvas;
}

void vtkLRProp::Draw(vtkRenderer* renderer, lrv_scene scene) {
  const auto canvas = this->CanvasOf(renderer);
  if (!canvas) {
    return;
  }
  this->Report(lr::Attempt([&] {
    const auto previous = std::exchange(this->Link, nullptr);
    this->Link = lr::SharedLink(canvas->Window, this->Device, this->Adapter, this->Transport);
    this->LinkWindow = canvas->Window;
    lr::Shot shot = lr::ShotOf(renderer, this->GetMatrix(), canvas->Width, canvas->Height);
    shot.View.antialias = canvas->Rays;
    scene.edge_width /= canvas->PixelSize;
    this->Spent +=
        SecondsPerRay(shot, [&] { this->Link->draw(scene, shot.View, shot.Near, shot.Far); });
    const lrv_gl_info info = this->Link->info();
    this->DeviceInUse = info.device_name;
    this->TransportInUse = info.transport == LRV_TRANSPORT_SHARED ? "Shared" : "Copy";
  }));
}

lr::Volume vtkLRProp::InMemory(vtkRenderer* renderer, const lrv_scene& scene, int width,
                               int height) {
  this->BackEnd = lr::SharedDevice(this->Device, this->Adapter);
  return {scene, lr::ShotOf(renderer, this->GetMatrix(), width, height), this->BackEnd,
          vtkBoundingBox(this->GetBounds())};
}

void vtkLRProp::Merge(vtkRenderer* renderer, const Canvas& canvas,
                      const std::vector<vtkLRProp*>& props) {
  std::vector<lr::Volume> volumes;
  for (vtkLRProp* prop : props) {
    const lrv_scene scene = *std::exchange(prop->Waiting, std::nullopt);
    const std::string failure = lr::Attempt([&] {
      lr::Volume& volume =
          volumes.emplace_back(prop->InMemory(renderer, scene, canvas.Width, canvas.Height));
      volume.Shot.View.antialias = canvas.Rays;
      volume.Scene.edge_width /= canvas.PixelSize;
      prop->DeviceInUse = volume.Device->info().name;
      prop->TransportInUse = "Copy";
    });
    if (prop != this || !failure.empty()) {
      prop->Report(failure);
    }
  }
  if (!volumes.empty()) {
    this->Medium.emplace(std::move(volumes), renderer,
                         IsDragged(canvas.Window) ? kSlabsWhileDragged : kSlabs);
  }
}

void vtkLRProp::DrawMedium(const Canvas& canvas) {
  this->Report(lr::Attempt([&] {
    if (!this->Layers) {
      this->Layers = std::make_unique<lr::Layers>(canvas.Window);
      this->LinkWindow = canvas.Window;
    }
    this->Spent += SecondsPerRay(this->Medium->GetShot(),
                                 [&] { this->Layers->Draw(*this->Medium, this, canvas.Viewport); });
  }));
}

void vtkLRProp::ReleaseGraphicsResources(vtkWindow*) {
  auto* window = vtkOpenGLRenderWindow::SafeDownCast(this->LinkWindow);
  if (window && (this->Link || this->Layers)) {
    window->PushContext();
    this->Link = nullptr;
    this->Layers = nullptr;
    window->PopContext();
  }
}
