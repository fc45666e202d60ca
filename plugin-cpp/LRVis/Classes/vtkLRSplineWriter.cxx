#include "vtkLRSplineWriter.h"

#include <vtkCompositeDataSet.h>
#include <vtkErrorCode.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "Spline.h"

vtkStandardNewMacro(vtkLRSplineWriter);

int vtkLRSplineWriter::FillInputPortInformation(int, vtkInformation* info) {
  info->Set(INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject");
  return 1;
}

vtkTypeBool vtkLRSplineWriter::ProcessRequest(vtkInformation* request,
                                              vtkInformationVector** inputs,
                                              vtkInformationVector* outputs) {
  using Pipeline = vtkStreamingDemandDrivenPipeline;
  // The piece that a display asks for, so that the input need not run again.
  if (request->Has(Pipeline::REQUEST_UPDATE_EXTENT())) {
    vtkInformation* input = inputs[0]->GetInformationObject(0);
    input->Set(Pipeline::UPDATE_PIECE_NUMBER(), lr::OwnRank().Index);
    input->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), lr::OwnRank().Count);
  }
  return this->Superclass::ProcessRequest(request, inputs, outputs);
}

void vtkLRSplineWriter::WriteData() {
  const bool finished = lr::Execute(this, [&] {
    vtkNew<vtkDataObject> carrier;
    const auto grids = vtkCompositeDataSet::GetDataSets(this->GetInputDataObject(0, 0));
    if (lr::Spline::Pass(grids, carrier, false).empty()) {
      throw lr::Refusal(
          "Only the unchanged output of LR Fit or the LR Spline Reader can be saved as a spline.");
    }
    if (lr::OwnRank().Index == 0) {
      lr::Spline::CarriedBy(carrier)->Save(this->Field, this->FileName);
    }
  });
  this->SetErrorCode(finished ? vtkErrorCode::NoError : vtkErrorCode::UnknownError);
}
