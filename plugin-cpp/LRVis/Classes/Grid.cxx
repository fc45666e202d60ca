#include "Grid.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkIntArray.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkTypeInt64Array.h>

#include "Arrays.h"

namespace lr {
namespace {

// Values at corners or control points, whose range is that of their field until they change. To
// VTK it is a plain array, and so are its copies.
class FieldArray : public vtkDoubleArray {
 public:
  static FieldArray* New() { VTK_STANDARD_NEW_BODY(FieldArray); }

  void StandFor(const Field& field) {
    this->Source = field;
    this->Filled = this->GetMTime();
  }

 protected:
  using Ghosts = const unsigned char*;

  bool ComputeScalarRange(double* ranges) override {
    return this->ComputeScalarRange(ranges, nullptr, 0);
  }
  bool ComputeFiniteScalarRange(double* ranges) override {
    return this->ComputeFiniteScalarRange(ranges, nullptr, 0);
  }
  bool ComputeVectorRange(double* range) override {
    return this->ComputeVectorRange(range, nullptr, 0);
  }
  bool ComputeFiniteVectorRange(double* range) override {
    return this->ComputeFiniteVectorRange(range, nullptr, 0);
  }

  bool ComputeScalarRange(double* ranges, Ghosts ghosts, unsigned char skipped) override {
    return this->OfComponents(ranges) ||
           vtkDoubleArray::ComputeScalarRange(ranges, ghosts, skipped);
  }
  bool ComputeFiniteScalarRange(double* ranges, Ghosts ghosts, unsigned char skipped) override {
    return this->OfComponents(ranges) ||
           vtkDoubleArray::ComputeFiniteScalarRange(ranges, ghosts, skipped);
  }
  bool ComputeVectorRange(double* range, Ghosts ghosts, unsigned char skipped) override {
    return this->OfMagnitude(range) || vtkDoubleArray::ComputeVectorRange(range, ghosts, skipped);
  }
  bool ComputeFiniteVectorRange(double* range, Ghosts ghosts, unsigned char skipped) override {
    return this->OfMagnitude(range) ||
           vtkDoubleArray::ComputeFiniteVectorRange(range, ghosts, skipped);
  }

 private:
  bool Of(int scalar, double* range) {
    return this->GetMTime() == this->Filled &&
           lrv_field_get_range(this->Source.get(), scalar, range) == LRV_OK;
  }

  bool OfMagnitude(double* range) {
    return this->NumberOfComponents > 1 && this->Of(LRV_SCALAR_MAGNITUDE, range);
  }

  bool OfComponents(double* ranges) {
    int component = 0;
    while (component < this->NumberOfComponents && this->Of(component, ranges + 2 * component)) {
      ++component;
    }
    return component == this->NumberOfComponents;
  }

  Field Source;
  vtkMTimeType Filled = 0;
};

}  // namespace

void FillGrid(const lrvis::Cells& cells, Spline& spline, vtkUnstructuredGrid* grid) {
  const std::vector<Member>& members = spline.GetMembers();
  const auto info = cells.info();
  vtkNew<vtkPoints> points;
  points->SetData(CopyArray("Points", info.points, info.point_count, 3));
  grid->SetPoints(points);
  vtkNew<vtkCellArray> corners;
  corners->SetData(
      CopyArray<vtkTypeInt64Array>("", info.offsets, info.cell_count + 1),
      CopyArray<vtkTypeInt64Array>("", info.connectivity, info.offsets[info.cell_count]));
  const bool bezier = info.kind == LRV_CELLS_BEZIER;
  if (spline.Share("").info().dimension == 2) {
    grid->SetCells(bezier ? VTK_BEZIER_QUADRILATERAL : VTK_QUAD, corners);
  } else {
    grid->SetCells(bezier ? VTK_BEZIER_HEXAHEDRON : VTK_HEXAHEDRON, corners);
  }

  vtkDataSetAttributes *onPoints = grid->GetPointData(), *onCells = grid->GetCellData();
  for (int64_t index = 0; index < info.array_count; ++index) {
    const auto array = cells.array(index);
    const auto member = std::find_if(members.begin(), members.end(),
                                     [&](const Member& m) { return m.Field == array.name; });
    if (array.on_cells) {
      AddField(onCells, CopyArray(member->Array, array.values, info.cell_count, array.components));
    } else {
      const auto values =
          CopyArray<FieldArray>(member->Array, array.values, info.point_count, array.components);
      values->StandFor(spline.Share(member->Array));
      AddField(onPoints, values);
    }
  }
  // A field of the same name keeps its array.
  if (!onCells->HasArray(kElement)) {
    onCells->AddArray(CopyArray<vtkTypeInt64Array>(kElement, info.elements, info.cell_count));
  }
  onCells->AddArray(CopyArray<vtkIntArray>(kPatch, info.patches, info.cell_count));
  onCells->AddArray(CopyArray(kElementSize, info.element_sizes, info.cell_count));
  if (bezier) {
    onCells->SetHigherOrderDegrees(
        CopyArray<vtkIntArray>("HigherOrderDegrees", info.degrees, info.cell_count, 3));
  }
  if (bezier && info.weights) {
    onPoints->SetRationalWeights(CopyArray("RationalWeights", info.weights, info.point_count));
  }
}

}  // namespace lr
