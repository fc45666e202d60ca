#include "Camera.h"

#include <vtkBoundingBox.h>
#include <vtkCamera.h>
#include <vtkMath.h>
#include <vtkMatrix4x4.h>
#include <vtkRenderer.h>

#include <algorithm>
#include <cmath>

#include "Library.h"

namespace lr {

double Shot::EyeDepth(double window) const {
  const double range = this->Far - this->Near;
  return this->View.parallel_scale > 0.0 ? this->Near + window * range
                                         : this->Near * this->Far / (this->Far - window * range);
}

double Shot::WindowDepth(double eye) const {
  const double share = (eye - this->Near) / (this->Far - this->Near);
  return this->View.parallel_scale > 0.0 ? share : share * this->Far / eye;
}

std::array<double, 2> DepthsOf(const vtkBoundingBox& box, vtkRenderer* renderer) {
  std::array<double, 2> depths{INFINITY, -INFINITY};
  for (int index = 0; index < 8; ++index) {
    double corner[4] = {0.0, 0.0, 0.0, 1.0};
    box.GetCorner(index, corner);
    renderer->GetActiveCamera()->GetModelViewTransformMatrix()->MultiplyPoint(corner, corner);
    depths = {std::min(depths[0], -corner[2]), std::max(depths[1], -corner[2])};
  }
  return depths;
}

Shot ShotOf(vtkRenderer* renderer, vtkMatrix4x4* placement, int width, int height) {
  Shot shot{lrvis::View(), 0.0, 0.0};
  lrv_view& view = shot.View;
  view.width = width;
  view.height = height;

  vtkCamera* camera = renderer->GetActiveCamera();
  camera->GetPosition(view.eye);
  camera->GetFocalPoint(view.target);
  camera->GetViewUp(view.up);
  double model[16];
  vtkMatrix4x4::Multiply4x4(camera->GetModelTransformMatrix()->GetData(), placement->GetData(),
                            model);
  std::copy_n(model, 12, view.model_transform);

  // Tiles and parallel compositing change the projection matrix, but not the view angle.
  const auto& p =
      camera->GetProjectionTransformMatrix(renderer->GetTiledAspectRatio(), -1.0, 1.0)->Element;
  view.pixel_aspect = p[1][1] / p[0][0] * height / width;
  if (p[3][2] != 0.0) {
    view.fov = vtkMath::DegreesFromRadians(2.0 * std::atan(1.0 / p[1][1]));
    view.window_centre[0] = p[0][2];
    view.window_centre[1] = p[1][2];
    shot.Near = p[2][3] / (p[2][2] - 1.0);
    shot.Far = p[2][3] / (p[2][2] + 1.0);
    // Stereo moves the eye sideways.
    const double* right = camera->GetViewTransformMatrix()->Element[0];
    for (int axis = 0; axis < 3; ++axis) {
      view.eye[axis] -= p[0][3] / p[0][0] * right[axis];
      view.target[axis] -= p[0][3] / p[0][0] * right[axis];
    }
  } else {
    view.parallel_scale = 1.0 / p[1][1];
    view.window_centre[0] = -p[0][3];
    view.window_centre[1] = -p[1][3];
    shot.Near = (p[2][3] + 1.0) / p[2][2];
    shot.Far = (p[2][3] - 1.0) / p[2][2];
    view.near_depth = shot.Near;
  }
  return shot;
}

}  // namespace lr
