#include "vtkLRSlice.h"

#include <vtkObjectFactory.h>
#include <vtkPointSet.h>

#include "Source.h"

vtkStandardNewMacro(vtkLRSlice);

void vtkLRSlice::Produce(vtkDataObject* input, vtkDataObject* output) {
  this->Source->Update(this, input, {}, this->Nodes);
  lrvis::MeshOptions options;
  const auto cuts =
      this->DescribeCuts(this->Values.empty() ? std::vector{0.0} : this->Values, options);
  this->Extract(LRV_FEATURE_LEVELS, options, "", vtkPointSet::SafeDownCast(output));
}
