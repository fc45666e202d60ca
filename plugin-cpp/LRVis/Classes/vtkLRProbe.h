// Puts a spline's exact values and gradients on the points of any data set.

#ifndef vtkLRProbe_h
#define vtkLRProbe_h

#include <vtkDataSetAlgorithm.h>

#include <memory>

#include "LRVisClassesModule.h"

namespace lr {
struct Source;
}

// Port 0 takes the points and port 1 the spline. filters.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRProbe : public vtkDataSetAlgorithm {
 public:
  static vtkLRProbe* New();
  vtkTypeMacro(vtkLRProbe, vtkDataSetAlgorithm);

  vtkSetMacro(ComputeGradients, bool);
  vtkSetMacro(Device, int);

 protected:
  vtkLRProbe();
  ~vtkLRProbe() override;

  int RequestInformation(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  bool ComputeGradients = true;
  int Device = 1;
  std::unique_ptr<lr::Source> Source;
};

#endif
