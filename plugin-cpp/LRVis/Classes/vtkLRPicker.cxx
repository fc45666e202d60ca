#include "vtkLRPicker.h"

#include <vtkCamera.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkHardwareSelector.h>
#include <vtkIdTypeArray.h>
#include <vtkMatrix4x4.h>
#include <vtkObjectFactory.h>
#include <vtkOpenGLPolyDataMapper.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkProperty.h>
#include <vtkRenderer.h>
#include <vtkUnsignedIntArray.h>

#include <cmath>

#include "Arrays.h"

namespace {

constexpr char kRanks[] = "Ranks", kBlocks[] = "Blocks", kCells[] = "Cells";
constexpr double kMostRays = 5e5;
// A ray with less opacity shows nothing to point at.
constexpr float kFaint = 0.02f;
constexpr int kHalvings = 11;
// Rounding may leave a point outside the shape. It is then moved along its ray by these shares of
// the diagonal.
constexpr double kNudges[] = {0.0, 1e-5, -1e-3};

// Per pixel the first surface. Without one it is where the volume has given half its opacity, and
// where that is clear the boundary.
lr::Depths SeenDepths(lr::Volume volume, std::array<double, 2> span) {
  const size_t count = volume.Shot.View.width * volume.Shot.View.height;
  const lr::Depths all(count, INFINITY);
  lr::Depths seen, boundary;
  const lr::Colours whole = volume.Draw(0.0, all, &seen);
  if (!volume.Scene.volume) {
    return seen;
  }
  const auto isHaze = [&](size_t pixel) {
    return std::isinf(seen[pixel]) && whole[pixel][3] > kFaint;
  };
  lr::Depths ends(count);
  double step = 0.5 * (span[1] - span[0]);
  for (size_t pixel = 0; pixel < count; ++pixel) {
    ends[pixel] = isHaze(pixel) ? span[0] + step : 0.0;
  }
  for (int halving = 0; halving < kHalvings; ++halving) {
    const lr::Colours part = volume.Draw(0.0, ends, nullptr);
    step *= 0.5;
    for (size_t pixel = 0; pixel < count; ++pixel) {
      ends[pixel] += !isHaze(pixel) ? 0.0 : 2.0f * part[pixel][3] < whole[pixel][3] ? step : -step;
    }
  }
  volume.Scene.volume = 0;
  volume.Scene.boundary = 1;
  volume.Draw(0.0, all, &boundary);
  for (size_t pixel = 0; pixel < count; ++pixel) {
    seen[pixel] = isHaze(pixel)
                      ? std::max(ends[pixel], std::isinf(boundary[pixel]) ? 0.0f : boundary[pixel])
                  : std::isinf(seen[pixel]) ? boundary[pixel]
                                            : seen[pixel];
  }
  return seen;
}

// From a pixel and a depth to the coordinates of the model.
class Unprojector {
 public:
  Unprojector(vtkRenderer* renderer, vtkMatrix4x4* placement, const lr::Shot& shot) : Shot(shot) {
    vtkCamera* camera = renderer->GetActiveCamera();
    vtkMatrix4x4::Multiply4x4(camera->GetModelViewTransformMatrix(), placement, this->Inverse);
    vtkMatrix4x4::Multiply4x4(
        camera->GetProjectionTransformMatrix(renderer->GetTiledAspectRatio(), -1.0, 1.0),
        this->Inverse, this->Inverse);
    this->Inverse->Invert();
  }

  std::array<double, 3> At(size_t pixel, double depth) const {
    const int64_t width = this->Shot.View.width, height = this->Shot.View.height;
    double point[] = {(2.0 * (pixel % width) + 1.0) / width - 1.0,
                      1.0 - (2.0 * (pixel / width) + 1.0) / height,
                      2.0 * this->Shot.WindowDepth(depth) - 1.0, 1.0};
    this->Inverse->MultiplyPoint(point, point);
    return {point[0] / point[3], point[1] / point[3], point[2] / point[3]};
  }

 private:
  lr::Shot Shot;
  vtkNew<vtkMatrix4x4> Inverse;
};

// Points that each are a cell, with the arrays from which the mapper tells the selector their
// addresses.
class Cloud {
 public:
  void Add(const std::array<double, 3>& position, const lr::Address& address) {
    const vtkIdType point = this->Positions->InsertNextTypedTuple(position.data());
    this->Vertices->InsertNextCell(1, &point);
    this->Ranks->InsertNextValue(address.Rank);
    this->Blocks->InsertNextValue(address.Block);
    this->Cells->InsertNextValue(address.Cell);
  }

  vtkSmartPointer<vtkPolyData> Data() const {
    auto data = vtkSmartPointer<vtkPolyData>::New();
    vtkNew<vtkPoints> points;
    points->SetData(this->Positions);
    data->SetPoints(points);
    data->SetVerts(this->Vertices);
    data->GetPointData()->AddArray(this->Ranks);
    data->GetCellData()->AddArray(this->Blocks);
    data->GetCellData()->AddArray(this->Cells);
    return data;
  }

 private:
  vtkSmartPointer<vtkDoubleArray> Positions = lr::NewArray("Points", 0, 3);
  vtkNew<vtkCellArray> Vertices;
  vtkSmartPointer<vtkUnsignedIntArray> Ranks = lr::NewArray<vtkUnsignedIntArray>(kRanks, 0);
  vtkSmartPointer<vtkUnsignedIntArray> Blocks = lr::NewArray<vtkUnsignedIntArray>(kBlocks, 0);
  vtkSmartPointer<vtkIdTypeArray> Cells = lr::NewArray<vtkIdTypeArray>(kCells, 0);
};

}  // namespace

vtkStandardNewMacro(vtkLRPicker);

vtkLRPicker::vtkLRPicker() {
  this->PointMapper->SetProcessIdArrayName(kRanks);
  this->PointMapper->SetCompositeIdArrayName(kBlocks);
  this->PointMapper->SetCellIdArrayName(kCells);
  this->PointMapper->SetInputData(Cloud().Data());
  this->SetMapper(this->PointMapper);
  this->UseBoundsOff();
  this->ForceOpaqueOn();
}

vtkLRPicker::~vtkLRPicker() = default;

int vtkLRPicker::RenderOpaqueGeometry(vtkViewport* viewport) {
  auto* renderer = static_cast<vtkRenderer*>(viewport);
  vtkHardwareSelector* selector = renderer->GetSelector();
  if (!selector || selector->GetFieldAssociation() != vtkDataObject::FIELD_ASSOCIATION_CELLS ||
      !this->Subject->GetVisibility()) {
    return 0;
  }
  if (selector->GetCurrentPass() == vtkHardwareSelector::MIN_KNOWN_PASS) {
    this->PointMapper->SetInputData(Cloud().Data());
    if (const auto failure =
            lr::Attempt([&] { this->PointMapper->SetInputData(this->Points(renderer)); });
        !failure.empty()) {
      this->Subject->Report(failure);
    }
    this->SetUserMatrix(this->Subject->GetMatrix());
  }
  return this->Superclass::RenderOpaqueGeometry(viewport);
}

vtkSmartPointer<vtkPolyData> vtkLRPicker::Points(vtkRenderer* renderer) {
  Cloud cloud;
  const std::optional<lrv_scene> scene = this->Subject->Describe();
  const lrvis::Field numbers = scene ? this->Number() : lrvis::Field();
  if (!numbers) {
    return cloud.Data();
  }
  int width = 0, height = 0;
  renderer->GetTiledSize(&width, &height);
  const int stride = static_cast<int>(std::ceil(std::sqrt(1.0 * width * height / kMostRays)));
  this->GetProperty()->SetPointSize(stride > 1 ? stride + 1 : 1);
  const lr::Volume volume = this->Subject->InMemory(renderer, *scene, (width - 1) / stride + 1,
                                                    (height - 1) / stride + 1);
  const lr::Depths depths = SeenDepths(volume, lr::DepthsOf(volume.Box, renderer));
  const Unprojector unprojector(renderer, this->Subject->GetMatrix(), volume.Shot);

  std::vector<size_t> open;
  for (size_t pixel = 0; pixel < depths.size(); ++pixel) {
    if (std::isfinite(depths[pixel])) {
      open.push_back(pixel);
    }
  }
  for (const double nudge : kNudges) {
    std::vector<std::array<double, 3>> positions;
    for (const size_t pixel : open) {
      positions.push_back(
          unprojector.At(pixel, depths[pixel] + nudge * volume.Box.GetDiagonalLength()));
    }
    std::vector<double> found(open.size());
    lrvis::check(lrv_probe_positions(lr::SharedDevice(LRV_DEVICE_CPU)->get(), numbers.get(),
                                     found.size(),
                                     reinterpret_cast<const double*>(positions.data()),
                                     found.data(), nullptr, nullptr, nullptr));
    std::vector<size_t> outside;
    for (size_t index = 0; index < open.size(); ++index) {
      if (std::isnan(found[index])) {
        outside.push_back(open[index]);
      } else if (const auto address = this->Addresses.Of(std::llround(found[index]))) {
        cloud.Add(positions[index], *address);
      }
    }
    open = outside;
  }
  return cloud.Data();
}
