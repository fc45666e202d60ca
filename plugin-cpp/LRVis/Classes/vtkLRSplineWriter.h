// Saves the spline that a grid carries.

#ifndef vtkLRSplineWriter_h
#define vtkLRSplineWriter_h

#include <vtkWriter.h>

#include <string>

#include "LRVisClassesModule.h"

// fit.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRSplineWriter : public vtkWriter {
 public:
  static vtkLRSplineWriter* New();
  vtkTypeMacro(vtkLRSplineWriter, vtkWriter);

  vtkSetStdStringFromCharMacro(FileName);
  vtkSetStdStringFromCharMacro(Field);

  vtkTypeBool ProcessRequest(vtkInformation*, vtkInformationVector**,
                             vtkInformationVector*) override;

 protected:
  vtkLRSplineWriter() = default;

  int FillInputPortInformation(int port, vtkInformation* info) override;
  void WriteData() override;

 private:
  std::string FileName;
  std::string Field;
};

#endif
