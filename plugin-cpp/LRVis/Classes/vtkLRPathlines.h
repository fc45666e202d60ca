// Traces pathlines or streaklines up to the animation's time, going on from where they were.

#ifndef vtkLRPathlines_h
#define vtkLRPathlines_h

#include "vtkLRStreamTracer.h"

// filters.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRPathlines : public vtkLRStreamTracer {
 public:
  static vtkLRPathlines* New();
  vtkTypeMacro(vtkLRPathlines, vtkLRStreamTracer);

  vtkSetMacro(Streaklines, bool);
  vtkSetMacro(StreakSpacing, double);
  vtkSetMacro(UseStartTime, bool);
  vtkSetMacro(StartTime, double);

 protected:
  vtkLRPathlines();
  ~vtkLRPathlines() override;

  int RequestUpdateExtent(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  // Hands the tracer the step that the input is at.
  void AddStep(vtkInformationVector** inputs);

  bool Streaklines = false;
  double StreakSpacing = 0.01;
  bool UseStartTime = false;
  double StartTime = 0.0;

  struct Run;
  std::unique_ptr<Run> Current;
};

#endif
