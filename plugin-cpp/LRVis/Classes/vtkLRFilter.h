// A filter that evaluates a spline or cells on the CPU, and gives one new data set.

#ifndef vtkLRFilter_h
#define vtkLRFilter_h

#include <vtkDataObjectAlgorithm.h>

#include <memory>

#include "LRVisClassesModule.h"

namespace lr {
class Source;
}

// twins.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRFilter : public vtkDataObjectAlgorithm {
 public:
  vtkAbstractTypeMacro(vtkLRFilter, vtkDataObjectAlgorithm);

  vtkSetMacro(Nodes, int);
  const char* GetSourceInUse();

 protected:
  // `outputType` is the name of a class.
  explicit vtkLRFilter(const char* outputType);
  ~vtkLRFilter() override;

  // All ranks call it. If it throws, the output is empty.
  virtual void Produce(vtkDataObject* input, vtkDataObject* output) = 0;

  int FillOutputPortInformation(int port, vtkInformation* info) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

  int Nodes = 0;
  std::unique_ptr<lr::Source> Source;

 private:
  const char* OutputType;
};

#endif
