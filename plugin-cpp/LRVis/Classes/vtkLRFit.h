// Fits an LR spline to an array of any data.

#ifndef vtkLRFit_h
#define vtkLRFit_h

#include <vtkDataObjectAlgorithm.h>

#include <memory>

#include "LRVisClassesModule.h"

namespace lr {
class Spline;
}

// Port 0 gives a grid like the reader's, and port 1 the input with the error of each sample.
// fit.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRFit : public vtkDataObjectAlgorithm {
 public:
  static vtkLRFit* New();
  vtkTypeMacro(vtkLRFit, vtkDataObjectAlgorithm);

  vtkSetMacro(Heights, bool);
  vtkSetMacro(Tolerance, double);
  vtkSetMacro(Degree, int);
  vtkSetMacro(MaximumFunctions, int);
  vtkSetMacro(CellType, int);
  vtkGetMacro(Functions, int);
  vtkGetMacro(Misses, int);
  vtkGetMacro(Compression, double);
  vtkGetMacro(GreatestError, double);
  vtkGetMacro(MeanError, double);
  vtkGetMacro(ValueError, double);

 protected:
  vtkLRFit();
  ~vtkLRFit() override;

  int RequestDataObject(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestInformation(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  void Fit(vtkDataObject* input, vtkInformationVector* outputs);

  bool Heights = false;
  double Tolerance = 0.0;
  int Degree = 2;
  int MaximumFunctions = 0;
  int CellType = 0;
  int Functions = 0;
  int Misses = 0;
  double Compression = 0.0;
  double GreatestError = 0.0;
  double MeanError = 0.0;
  double ValueError = 0.0;
  // Held so that displays and filters need not load it from the grid.
  std::shared_ptr<lr::Spline> Spline;
};

#endif
