#include "Trim.h"

#include <vtkCellArray.h>
#include <vtkCompositeDataSet.h>
#include <vtkDataSetSurfaceFilter.h>
#include <vtkIdList.h>
#include <vtkPolyData.h>
#include <vtkTriangleFilter.h>

#include <numeric>

#include "Arrays.h"
#include "Library.h"
#include "Ranks.h"

namespace lr {
namespace {

void AppendTriangles(vtkDataSet* data, std::vector<double>& corners) {
  vtkSmartPointer<vtkPolyData> surface = vtkPolyData::SafeDownCast(data);
  if (!surface) {
    vtkNew<vtkDataSetSurfaceFilter> outside;
    outside->SetInputData(data);
    outside->Update();
    surface = outside->GetOutput();
  }
  if (surface->GetNumberOfStrips() > 0 || surface->GetPolys()->IsHomogeneous() != 3) {
    vtkNew<vtkTriangleFilter> triangulate;
    triangulate->SetInputData(surface);
    triangulate->Update();
    surface = triangulate->GetOutput();
  }
  const std::vector<double> points = Positions(surface);
  vtkNew<vtkIdList> triangle;
  for (vtkIdType index = 0; index < surface->GetNumberOfPolys(); ++index) {
    surface->GetPolys()->GetCellAtId(index, triangle);
    for (const vtkIdType point : *triangle) {
      corners.insert(corners.end(), &points[3 * point], &points[3 * point] + 3);
    }
  }
}

bool SameValues(vtkDoubleArray* a, vtkDoubleArray* b) {
  return a == b || (a && b && a->GetNumberOfValues() == b->GetNumberOfValues() &&
                    std::equal(a->Begin(), a->End(), b->Begin()));
}

lrvis::Trim MeshOf(vtkDoubleArray* triangles) {
  std::vector<int64_t> corners(triangles->GetNumberOfTuples());
  std::iota(corners.begin(), corners.end(), 0);
  return lrvis::Trim::create(Rows<3>(triangles->GetPointer(0), triangles->GetNumberOfValues()),
                             Rows<3>(corners.data(), corners.size()));
}

}  // namespace

vtkSmartPointer<vtkDoubleArray> GatherTriangles(vtkDataObject* surface) {
  std::vector<double> corners;
  for (vtkDataSet* data : vtkCompositeDataSet::GetDataSets(surface)) {
    AppendTriangles(data, corners);
  }
  return Gathered(CopyArray("", corners.data(), corners.size() / 3, 3));
}

const lrv_trim* Trim::Of(vtkDoubleArray* triangles, const std::string& path) {
  if (path != this->Path || !SameValues(triangles, this->Triangles)) {
    this->Handle = {};
    this->Failure.clear();
  }
  this->Triangles = triangles;
  this->Path = path;
  if (!this->Failure.empty()) {
    throw Refusal(this->Failure);
  }
  if (!this->Handle && (triangles || !path.empty())) {
    try {
      this->Handle = triangles ? MeshOf(triangles) : lrvis::Trim::open(path);
    } catch (const lrvis::Error& error) {
      this->Failure = error.status() == LRV_ERROR_CANCELLED ? "" : error.what();
      throw;
    }
  }
  return this->Handle.get();
}

}  // namespace lr
