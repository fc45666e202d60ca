#include "vtkLRClip.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPointSet.h>

#include "Source.h"

vtkStandardNewMacro(vtkLRClip);

void vtkLRClip::Produce(vtkDataObject* input, vtkDataObject* output) {
  lrvis::MeshOptions options;
  options.keep_above = !this->Invert;
  std::vector<double> cut;
  std::optional<lr::Plane> plane;
  std::string chosen;
  // The clip type Scalar has no function.
  if (this->Function) {
    this->Source->Update(this, input, {}, this->Nodes);
    cut = this->DescribeCuts({0.0}, options);
    if (options.plane_count > 0) {
      const double sign = this->Invert ? 1.0 : -1.0;
      plane = {cut[0], cut[1], cut[2], sign * cut[3], sign * cut[4], sign * cut[5]};
    }
  } else {
    this->Source->Update(this, input, {lr::ChosenArray(this)}, this->Nodes);
    this->Source->RequireArrays();
    chosen = this->Source->Chosen(this);
    options.value_count = 1;
    options.values = &this->ClipValue;
  }
  auto* solid = vtkPointSet::SafeDownCast(output);
  this->Extract(LRV_FEATURE_SOLID, options, chosen, solid);
  this->Source->PassToPart(plane, solid);
}
