#include "vtkLRPlotOverLine.h"

#include <vtkCellArray.h>
#include <vtkMath.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>

#include "Probing.h"
#include "Source.h"

vtkStandardNewMacro(vtkLRPlotOverLine);

void vtkLRPlotOverLine::Produce(vtkDataObject* input, vtkDataObject* output) {
  this->Source->Update(this, input, {}, this->Nodes);
  this->Source->RequireArrays();
  if (lr::OwnRank().Index > 0) {
    return;
  }
  const vtkIdType count = this->Resolution + 1;
  const double length = std::sqrt(vtkMath::Distance2BetweenPoints(this->Point1, this->Point2));
  const auto positions = lr::NewArray("Points", count, 3),
             lengths = lr::NewArray("arc_length", count);
  vtkNew<vtkCellArray> cells;
  cells->InsertNextCell(count);
  for (vtkIdType point = 0; point < count; ++point) {
    const double share = static_cast<double>(point) / this->Resolution;
    for (int axis = 0; axis < 3; ++axis) {
      positions->SetComponent(point, axis,
                              (1.0 - share) * this->Point1[axis] + share * this->Point2[axis]);
    }
    lengths->SetValue(point, share * length);
    cells->InsertCellPoint(point);
  }
  vtkNew<vtkPoints> points;
  points->SetData(positions);
  auto* line = vtkPolyData::SafeDownCast(output);
  line->SetPoints(points);
  line->SetLines(cells);
  const auto probed =
      lr::Probe(*lr::SharedDevice(LRV_DEVICE_CPU),
                this->Source->AllFields(vtkBoundingBox(line->GetBounds())), false, line);
  lr::AddValidMask(line->GetPointData(), count, probed);
  line->GetPointData()->AddArray(lengths);
}
