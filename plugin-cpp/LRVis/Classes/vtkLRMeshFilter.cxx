#include "vtkLRMeshFilter.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkCylinder.h>
#include <vtkIntArray.h>
#include <vtkPlane.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkSphere.h>
#include <vtkTypeInt64Array.h>
#include <vtkUnstructuredGrid.h>

#include "Probing.h"
#include "Source.h"

namespace {

void SetSimplices(const lrv_mesh_info& info, vtkPointSet* output) {
  vtkNew<vtkPoints> points;
  points->SetData(lr::CopyArray("Points", info.points, info.point_count, 3));
  output->SetPoints(points);
  vtkNew<vtkCellArray> cells;
  cells->SetData(info.corners, lr::CopyArray<vtkTypeInt64Array>("", info.connectivity,
                                                                info.corners * info.cell_count));
  if (auto* grid = vtkUnstructuredGrid::SafeDownCast(output)) {
    grid->SetCells(info.corners == 4 ? VTK_TETRA : VTK_TRIANGLE, cells);
  } else if (info.corners == 2) {
    vtkPolyData::SafeDownCast(output)->SetLines(cells);
  } else {
    vtkPolyData::SafeDownCast(output)->SetPolys(cells);
  }
}

// The point and the normal of the plane where the function has `value`.
std::vector<double> PlaneAt(vtkPlane* plane, double value) {
  std::vector<double> numbers(6);
  double *origin = &numbers[0], *normal = &numbers[3];
  plane->GetOrigin(origin);
  plane->FunctionGradient(origin, normal);
  // ParaView's plane has an offset besides its origin.
  const double step = (value - plane->FunctionValue(origin)) / vtkMath::Dot(normal, normal);
  for (int axis = 0; axis < 3; ++axis) {
    origin[axis] += step * normal[axis];
  }
  return numbers;
}

// The centre, the axis and the radius there; nothing if the function never has that value.
std::vector<double> RoundAt(vtkImplicitFunction* function, double value) {
  std::vector<double> numbers(7);
  if (auto* sphere = vtkSphere::SafeDownCast(function)) {
    sphere->GetCenter(&numbers[0]);
    numbers[6] = sphere->GetRadius();
  } else if (auto* cylinder = vtkCylinder::SafeDownCast(function)) {
    cylinder->GetCenter(&numbers[0]);
    // ParaView's cylinder has its axis in a transform, and the gradient is at right angles to that.
    double across[3] = {}, last[3] = {};
    for (int index = 0; index < 4; ++index) {
      double point[] = {numbers[0], numbers[1], numbers[2]}, gradient[3];
      point[index % 3] += cylinder->GetRadius();
      cylinder->FunctionGradient(point, gradient);
      vtkMath::Cross(last, gradient, across);
      if (vtkMath::Norm(across) > vtkMath::Norm(&numbers[3])) {
        std::copy_n(across, 3, &numbers[3]);
      }
      std::copy_n(gradient, 3, last);
    }
    numbers[6] = cylinder->GetRadius();
  } else {
    throw lr::Refusal("The LR filters cut only with a plane, a sphere or a cylinder.");
  }
  // Both functions are the square of the distance, less that of the radius.
  const double square = numbers[6] * numbers[6] + value;
  numbers[6] = std::sqrt(square);
  return square > 0.0 ? numbers : std::vector<double>();
}

}  // namespace

vtkLRMeshFilter::vtkLRMeshFilter(const char* outputType) : vtkLRFilter(outputType) {}

vtkLRMeshFilter::~vtkLRMeshFilter() = default;

void vtkLRMeshFilter::SetFunction(vtkImplicitFunction* function) {
  if (this->Function != function) {
    this->Function = function;
    this->Modified();
  }
}

void vtkLRMeshFilter::SetNumberOfValues(int count) {
  this->Values.resize(std::max(count, 0));
  this->Modified();
}

void vtkLRMeshFilter::SetValue(int index, double value) {
  this->Values.resize(std::max<size_t>(this->Values.size(), index + 1));
  this->Values[index] = value;
  this->Modified();
}

vtkMTimeType vtkLRMeshFilter::GetMTime() {
  return std::max(this->Superclass::GetMTime(), this->Function ? this->Function->GetMTime() : 0);
}

std::vector<double> vtkLRMeshFilter::DescribeCuts(const std::vector<double>& values,
                                                  lrv_mesh_options& options) {
  std::vector<double> numbers;
  auto* plane = vtkPlane::SafeDownCast(this->Function);
  for (const double value : values) {
    const std::vector<double> cut = plane ? PlaneAt(plane, value) : RoundAt(this->Function, value);
    numbers.insert(numbers.end(), cut.begin(), cut.end());
  }
  (plane ? options.plane_count : options.round_count) = numbers.size() / (plane ? 6 : 7);
  (plane ? options.planes : options.rounds) = numbers.data();
  return numbers;
}

void vtkLRMeshFilter::Extract(int feature, lrv_mesh_options options, const std::string& chosen,
                              vtkPointSet* output) {
  const std::vector<lr::Holder> holders = this->Source->Holders();
  const lr::Holder& lead =
      chosen.empty() || holders[0].Fields->Has(chosen) ? holders[0] : holders.back();
  const lr::Shares shares(lead, chosen);
  if (shares.Fields.empty()) {
    return;
  }
  options.tolerance = this->Tolerance;
  const auto mesh = lrvis::Mesh::extract(shares.Fields, feature, options);
  const lrv_mesh_info info = mesh.info();
  SetSimplices(info, output);
  vtkDataSetAttributes *onPoints = output->GetPointData(), *onCells = output->GetCellData();
  for (int64_t index = 0; index < info.array_count; ++index) {
    const lrv_array_info array = mesh.array(index);
    const int64_t count = array.on_cells ? info.cell_count : info.point_count;
    lr::AddField(array.on_cells ? onCells : onPoints,
                 lr::CopyArray(shares.ArrayOf(array.name), array.values, count, array.components));
  }
  if (info.normals) {
    onPoints->SetNormals(lr::CopyArray("Normals", info.normals, info.point_count, 3));
  }
  if (dynamic_cast<lr::Spline*>(lead.Fields)) {
    onCells->AddArray(lr::CopyArray<vtkIntArray>(lr::kPatch, info.patches, info.cell_count));
  }

  // Arrays that a filter has added to a spline's grid have other elements than the spline.
  std::vector<std::pair<std::string, lrvis::Field>> others;
  for (const lr::Holder& holder : holders) {
    for (const std::string& name : &holder != &lead ? holder.Arrays : std::vector<std::string>()) {
      if (const lrvis::Field field = holder.Fields->Whole(name)) {
        others.emplace_back(name, field);
      }
    }
  }
  lr::Probe(*lr::SharedDevice(LRV_DEVICE_CPU), others, false, output);
}
