#include "vtkLRProbe.h"

#include <vtkCompositeDataSet.h>
#include <vtkDataSet.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "Arrays.h"
#include "Probing.h"
#include "Source.h"

vtkStandardNewMacro(vtkLRProbe);

vtkLRProbe::vtkLRProbe() : Source(new lr::Source) { this->SetNumberOfInputPorts(2); }

vtkLRProbe::~vtkLRProbe() = default;

const char* vtkLRProbe::GetSourceInUse() { return this->Source->InUse(); }

// The pipeline would run this once per block, and so more often on some ranks than on others.
int vtkLRProbe::FillInputPortInformation(int, vtkInformation* info) {
  info->Set(INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject");
  return 1;
}

int vtkLRProbe::RequestInformation(vtkInformation*, vtkInformationVector** inputs,
                                   vtkInformationVector* outputs) {
  vtkInformation* spline = inputs[1]->GetInformationObject(0);
  for (auto* key : {vtkStreamingDemandDrivenPipeline::TIME_STEPS(),
                    vtkStreamingDemandDrivenPipeline::TIME_RANGE()}) {
    if (spline->Has(key)) {
      outputs->GetInformationObject(0)->CopyEntry(spline, key);
    }
  }
  return 1;
}

void vtkLRProbe::Probe(vtkDataSet* output) {
  const vtkIdType count = output->GetNumberOfPoints();
  if (count == 0) {
    return;
  }
  this->BackEnd = lr::SharedDevice(this->Device, this->Adapter);
  vtkPointData* arrays = output->GetPointData();
  arrays->SetActiveAttribute(-1, vtkDataSetAttributes::SCALARS);
  const auto probed =
      lr::Probe(*this->BackEnd, this->Source->AllFields(vtkBoundingBox(output->GetBounds())),
                this->ComputeGradients, output);
  lr::AddValidMask(arrays, count, probed);
}

int vtkLRProbe::RequestData(vtkInformation*, vtkInformationVector** inputs,
                            vtkInformationVector* outputs) {
  vtkDataObject* output = vtkDataObject::GetData(outputs);
  lr::CopyBlocks(vtkDataObject::GetData(inputs[0]), output);
  const bool finished = lr::Execute(this, [&] {
    this->Source->Update(this, vtkDataObject::GetData(inputs[1]), {}, this->Nodes);
    this->Source->RequireArrays();
    for (vtkDataSet* block : vtkCompositeDataSet::GetDataSets(output)) {
      this->Probe(block);
    }
  });
  if (!finished) {
    output->Initialize();
  }
  return 1;
}
