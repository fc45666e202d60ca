#include "Arrays.h"

#include <vtkAlgorithm.h>
#include <vtkCharArray.h>
#include <vtkCompositeDataIterator.h>
#include <vtkCompositeDataSet.h>
#include <vtkDataSet.h>
#include <vtkDataSetAttributes.h>
#include <vtkInformation.h>
#include <vtkPointSet.h>

#include <cmath>

namespace lr {

std::vector<double> Positions(vtkDataSet* data) {
  const vtkIdType count = data ? data->GetNumberOfPoints() : 0;
  auto* set = count > 0 ? vtkPointSet::SafeDownCast(data) : nullptr;
  vtkDataArray* points = set ? set->GetPoints()->GetData() : nullptr;
  if (auto* doubles = vtkDoubleArray::SafeDownCast(points)) {
    return {doubles->GetPointer(0), doubles->GetPointer(0) + 3 * count};
  }
  std::vector<double> positions(3 * count);
  for (vtkIdType point = 0; point < count; ++point) {
    data->GetPoint(point, &positions[3 * point]);
  }
  return positions;
}

void CopyBlocks(vtkDataObject* from, vtkDataObject* to) {
  auto* given = vtkCompositeDataSet::SafeDownCast(from);
  auto* copy = vtkCompositeDataSet::SafeDownCast(to);
  if (!given || !copy) {
    to->ShallowCopy(from);
    return;
  }
  copy->CopyStructure(given);
  const auto place = vtk::TakeSmartPointer(given->NewIterator());
  for (place->InitTraversal(); !place->IsDoneWithTraversal(); place->GoToNextItem()) {
    const auto block = vtk::TakeSmartPointer(place->GetCurrentDataObject()->NewInstance());
    block->ShallowCopy(place->GetCurrentDataObject());
    copy->SetDataSet(place, block);
  }
}

vtkBoundingBox Box(const double* corners) {
  return {corners[0], corners[3], corners[1], corners[4], corners[2], corners[5]};
}

void AddField(vtkDataSetAttributes* attributes, vtkDataArray* values) {
  attributes->AddArray(values);
  const int components = values->GetNumberOfComponents();
  // Any array stands in until there is a scalar, so that ParaView colours by something at once. But
  // Transform would not turn a vector that did, so the display sees to that case.
  vtkDataArray* scalars = attributes->GetScalars();
  if (scalars ? components == 1 && scalars->GetNumberOfComponents() > 1 : components != 3) {
    attributes->SetActiveScalars(values->GetName());
  }
  if (components == 3 && !attributes->GetVectors()) {
    attributes->SetActiveVectors(values->GetName());
  }
}

void AddValidMask(vtkDataSetAttributes* attributes, vtkIdType count,
                  const std::vector<vtkSmartPointer<vtkDoubleArray>>& fields) {
  auto mask = NewArray<vtkCharArray>("vtkValidPointMask", count);
  char* valid = mask->GetPointer(0);
  std::fill_n(valid, count, 0);
  for (vtkDoubleArray* field : fields) {
    const double* values = field->GetPointer(0);
    const int components = field->GetNumberOfComponents();
    for (vtkIdType point = 0; point < count; ++point) {
      valid[point] |= !std::isnan(values[point * components]);
    }
  }
  attributes->AddArray(mask);
}

std::string ChosenArray(vtkAlgorithm* algorithm) {
  const char* name = algorithm->GetInputArrayInformation(0)->Get(vtkDataObject::FIELD_NAME());
  return name ? name : "";
}

}  // namespace lr
