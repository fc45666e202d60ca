// Samples the fields of a spline or of cells on a regular grid.

#ifndef vtkLRResampleToImage_h
#define vtkLRResampleToImage_h

#include <vtkImageAlgorithm.h>

#include <memory>
#include <string>

#include "LRVisClassesModule.h"

namespace lrvis {
class Device;
}

namespace lr {
class Source;
}

// filters.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRResampleToImage : public vtkImageAlgorithm {
 public:
  static vtkLRResampleToImage* New();
  vtkTypeMacro(vtkLRResampleToImage, vtkImageAlgorithm);

  vtkSetVector3Macro(SamplingDimensions, int);
  vtkSetMacro(UseInputBounds, bool);
  vtkSetVector6Macro(SamplingBounds, double);
  vtkSetMacro(Nodes, int);
  const char* GetSourceInUse();
  vtkSetMacro(Device, int);
  vtkSetStdStringFromCharMacro(Adapter);

 protected:
  vtkLRResampleToImage();
  ~vtkLRResampleToImage() override;

  int FillInputPortInformation(int port, vtkInformation* info) override;
  int RequestInformation(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  void Resample(int extent[6], vtkImageData* image);

  int SamplingDimensions[3] = {100, 100, 100};
  bool UseInputBounds = true;
  double SamplingBounds[6] = {0.0, 1.0, 0.0, 1.0, 0.0, 1.0};
  int Device = 1;
  std::string Adapter;
  int Nodes = 0;
  // Held so that the next run need not open it again.
  std::shared_ptr<const lrvis::Device> BackEnd;
  std::unique_ptr<lr::Source> Source;
};

#endif
