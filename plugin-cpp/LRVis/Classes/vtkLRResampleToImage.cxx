#include "vtkLRResampleToImage.h"

#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "Arrays.h"
#include "Source.h"

namespace {

// Keeps the sizes of arrays from overflowing.
constexpr double kMostPoints = 1e12;

}  // namespace

vtkStandardNewMacro(vtkLRResampleToImage);

vtkLRResampleToImage::vtkLRResampleToImage() : Source(new lr::Source) {}

vtkLRResampleToImage::~vtkLRResampleToImage() = default;

const char* vtkLRResampleToImage::GetSourceInUse() { return this->Source->InUse(); }

int vtkLRResampleToImage::FillInputPortInformation(int, vtkInformation* info) {
  info->Set(INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject");
  return 1;
}

int vtkLRResampleToImage::RequestInformation(vtkInformation*, vtkInformationVector**,
                                             vtkInformationVector* outputs) {
  int extent[6] = {};
  for (int axis = 0; axis < 3; ++axis) {
    extent[2 * axis + 1] = std::max(this->SamplingDimensions[axis], 1) - 1;
  }
  vtkInformation* output = outputs->GetInformationObject(0);
  output->Set(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT(), extent, 6);
  output->Set(CAN_PRODUCE_SUB_EXTENT(), 1);
  return 1;
}

void vtkLRResampleToImage::Resample(int extent[6], vtkImageData* image) {
  const int* counts = this->SamplingDimensions;
  if (*std::min_element(counts, counts + 3) < 1 ||
      1.0 * counts[0] * counts[1] * counts[2] > kMostPoints) {
    throw lr::Refusal(
        "The Sampling Dimensions must each be at least 1, and give at most 1e12 points.");
  }
  double bounds[6];
  std::copy_n(this->SamplingBounds, 6, bounds);
  if (this->UseInputBounds) {
    this->Source->Bounds().GetBounds(bounds);
  }

  double spacing[3], corners[6];
  int64_t dimensions[3];
  for (int axis = 0; axis < 3; ++axis) {
    const double low = bounds[2 * axis], high = bounds[2 * axis + 1];
    const int steps = this->SamplingDimensions[axis] - 1;
    spacing[axis] = steps > 0 ? (high - low) / steps : 1.0;
    for (int end = 0; end < 2; ++end) {
      // Rounding must not move the last layer out of the domain.
      const double part = steps > 0 ? 1.0 * extent[2 * axis + end] / steps : 0.0;
      corners[3 * end + axis] = part == 1.0 ? high : low + part * (high - low);
    }
    dimensions[axis] = extent[2 * axis + 1] - extent[2 * axis] + 1;
  }
  image->SetExtent(extent);
  image->SetOrigin(bounds[0], bounds[2], bounds[4]);
  image->SetSpacing(spacing);
  if (image->GetNumberOfPoints() == 0) {
    return;
  }

  this->BackEnd = lr::SharedDevice(this->Device, this->Adapter);
  std::vector<vtkSmartPointer<vtkDoubleArray>> sampled;
  for (const auto& [name, field] : this->Source->AllFields(lr::Box(corners))) {
    const auto values = lr::NewArray(name, image->GetNumberOfPoints(), field.info().components);
    lrvis::check(lrv_resample(this->BackEnd->get(), field.get(), corners, dimensions,
                              values->GetPointer(0)));
    lr::AddField(image->GetPointData(), values);
    sampled.push_back(values);
  }
  lr::AddValidMask(image->GetPointData(), image->GetNumberOfPoints(), sampled);
}

int vtkLRResampleToImage::RequestData(vtkInformation*, vtkInformationVector** inputs,
                                      vtkInformationVector* outputs) {
  vtkImageData* image = vtkImageData::GetData(outputs);
  int extent[6];
  outputs->GetInformationObject(0)->Get(vtkStreamingDemandDrivenPipeline::UPDATE_EXTENT(), extent);
  const bool finished = lr::Execute(this, [&] {
    this->Source->Update(this, vtkDataObject::GetData(inputs[0]), {}, this->Nodes);
    this->Source->RequireArrays();
    this->Resample(extent, image);
  });
  if (!finished) {
    image->Initialize();
  }
  return 1;
}
