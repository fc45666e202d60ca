#include "vtkLRFilter.h"

#include <vtkInformation.h>

#include "Source.h"

vtkLRFilter::vtkLRFilter(const char* outputType) : Source(new lr::Source), OutputType(outputType) {}

vtkLRFilter::~vtkLRFilter() = default;

const char* vtkLRFilter::GetSourceInUse() { return this->Source->InUse(); }

int vtkLRFilter::FillOutputPortInformation(int, vtkInformation* info) {
  info->Set(vtkDataObject::DATA_TYPE_NAME(), this->OutputType);
  return 1;
}

int vtkLRFilter::RequestData(vtkInformation*, vtkInformationVector** inputs,
                             vtkInformationVector* outputs) {
  vtkDataObject* output = vtkDataObject::GetData(outputs);
  if (!lr::Execute(this, [&] { this->Produce(vtkDataObject::GetData(inputs[0]), output); })) {
    output->Initialize();
  }
  return 1;
}
