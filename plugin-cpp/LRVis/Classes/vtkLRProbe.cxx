#include "vtkLRProbe.h"

#include <vtkDataSet.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "Arrays.h"
#include "Source.h"

vtkStandardNewMacro(vtkLRProbe);

vtkLRProbe::vtkLRProbe() : Source(new lr::Source) { this->SetNumberOfInputPorts(2); }

vtkLRProbe::~vtkLRProbe() = default;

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

int vtkLRProbe::RequestData(vtkInformation*, vtkInformationVector** inputs,
                            vtkInformationVector* outputs) {
  vtkDataSet* output = vtkDataSet::GetData(outputs);
  output->ShallowCopy(vtkDataSet::GetData(inputs[0]));
  const vtkIdType count = output->GetNumberOfPoints();
  if (count == 0) {
    return 1;
  }
  const bool finished = lr::Execute(this, [&] {
    lr::Source& source = *this->Source;
    source.Update(vtkDataObject::GetData(inputs[1]), this->Device);
    const std::vector<double> positions = lr::Positions(output);
    vtkPointData* arrays = output->GetPointData();
    arrays->SetActiveAttribute(-1, vtkDataSetAttributes::SCALARS);
    std::vector<vtkDoubleArray*> probed;
    for (const std::string& name : source.Arrays()) {
      const lrvis::Field field = source.Spline->Whole(name);
      const int components = field.info().components;
      const auto values = lr::NewArray(name, count, components);
      const auto gradients =
          this->ComputeGradients ? lr::NewArray(name + "Gradient", count, 3 * components) : nullptr;
      lrvis::check(lrv_probe_positions(
          source.Device->get(), field.get(), count, positions.data(), values->GetPointer(0),
          gradients ? gradients->GetPointer(0) : nullptr, nullptr, nullptr));
      lr::AddField(arrays, values);
      if (gradients) {
        arrays->AddArray(gradients);
      }
      probed.push_back(values);
    }
    lr::AddValidMask(arrays, probed);
  });
  if (!finished) {
    output->Initialize();
  }
  return 1;
}
