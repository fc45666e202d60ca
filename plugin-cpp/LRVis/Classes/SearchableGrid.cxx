#include "SearchableGrid.h"

#include <vtkCellData.h>
#include <vtkGenericCell.h>
#include <vtkInformation.h>
#include <vtkMath.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStaticCellLocator.h>
#include <vtkStaticPointLocator.h>

#include <vector>

namespace lr {
namespace {

// Gives the nearest point of the cell that holds a position.
class CellPointLocator : public vtkStaticPointLocator {
 public:
  static CellPointLocator* New() { VTK_STANDARD_NEW_BODY(CellPointLocator); }

  // This comes before threads start to search.
  void BuildLocator() override {
    vtkStaticPointLocator::BuildLocator();
    if (this->DataSet && this->DataSet->GetMTime() != this->Copied) {
      this->Copied = this->DataSet->GetMTime();
      // The grid itself would be held for good, as it holds this.
      this->Grid->ShallowCopy(this->DataSet);
      this->Weights = this->Grid->GetMaxCellSize();
      this->Cells->SetDataSet(this->Grid);
      if (this->Weights > 0) {
        this->Cells->BuildLocator();
      }
    }
  }

  using vtkStaticPointLocator::FindClosestPoint;
  vtkIdType FindClosestPoint(const double position[3]) override {
    vtkNew<vtkGenericCell> cell;
    std::vector<double> weights(this->Weights);
    double place[] = {position[0], position[1], position[2]}, parameters[3];
    int part = 0;
    if (weights.empty() ||
        this->Cells->FindCell(place, 0.0, cell, part, parameters, weights.data()) < 0) {
      return vtkStaticPointLocator::FindClosestPoint(position);
    }
    std::pair<double, vtkIdType> nearest(VTK_DOUBLE_MAX, -1);
    for (vtkIdType index = 0; index < cell->GetNumberOfPoints(); ++index) {
      cell->GetPoints()->GetPoint(index, place);
      nearest = std::min(
          nearest, {vtkMath::Distance2BetweenPoints(place, position), cell->GetPointId(index)});
    }
    return nearest.second;
  }

 private:
  vtkNew<vtkUnstructuredGrid> Grid;
  vtkNew<vtkStaticCellLocator> Cells;
  int Weights = 0;
  vtkMTimeType Copied = 0;
};

}  // namespace

vtkStandardNewMacro(SearchableGrid);

void SearchableGrid::Provide(vtkInformation* port) {
  if (!dynamic_cast<SearchableGrid*>(vtkDataObject::GetData(port))) {
    port->Set(DATA_OBJECT(), vtkSmartPointer<SearchableGrid>::New());
  }
}

vtkAbstractPointLocator* SearchableGrid::GetPointLocator() {
  if (!dynamic_cast<CellPointLocator*>(this->PointLocator)) {
    if (this->PointLocator) {
      this->PointLocator->UnRegister(this);
    }
    // The setter would mark the grid as changed.
    this->PointLocator = CellPointLocator::New();
    this->PointLocator->SetDataSet(this);
  }
  if (this->GetNumberOfPoints() > 0) {
    this->PointLocator->BuildLocator();
  }
  return this->PointLocator;
}

vtkIdType SearchableGrid::FindPoint(double position[3]) {
  auto* locator = dynamic_cast<CellPointLocator*>(this->PointLocator);
  return locator && this->GetNumberOfPoints() > 0
             ? locator->vtkStaticPointLocator::FindClosestPoint(position)
             : vtkUnstructuredGrid::FindPoint(position);
}

}  // namespace lr
