// Puts the exact values and gradients of a spline or of cells on the points of any data set.

#ifndef vtkLRProbe_h
#define vtkLRProbe_h

#include <vtkPassInputTypeAlgorithm.h>

#include <memory>
#include <string>

#include "LRVisClassesModule.h"

class vtkDataSet;

namespace lrvis {
class Device;
}

namespace lr {
class Source;
}

// Port 0 takes the points and port 1 the fields. filters.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRProbe : public vtkPassInputTypeAlgorithm {
 public:
  static vtkLRProbe* New();
  vtkTypeMacro(vtkLRProbe, vtkPassInputTypeAlgorithm);

  vtkSetMacro(ComputeGradients, bool);
  vtkSetMacro(Nodes, int);
  const char* GetSourceInUse();
  vtkSetMacro(Device, int);
  vtkSetStdStringFromCharMacro(Adapter);

 protected:
  vtkLRProbe();
  ~vtkLRProbe() override;

  int FillInputPortInformation(int port, vtkInformation* info) override;
  int RequestInformation(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  // Adds the arrays to the points of `output`.
  void Probe(vtkDataSet* output);

  bool ComputeGradients = true;
  int Device = 1;
  std::string Adapter;
  int Nodes = 0;
  // Held so that the next run need not open it again.
  std::shared_ptr<const lrvis::Device> BackEnd;
  std::unique_ptr<lr::Source> Source;
};

#endif
