// Traces streamlines through a vector field, with the arrays of VTK's stream tracer.

#ifndef vtkLRStreamTracer_h
#define vtkLRStreamTracer_h

#include <vtkDoubleArray.h>
#include <vtkPolyDataAlgorithm.h>
#include <vtkSmartPointer.h>

#include <memory>
#include <string>
#include <vector>

#include "LRVisClassesModule.h"

struct lrv_trace_options;

namespace lrvis {
class Device;
}

namespace lr {
class Source;
class Trim;
}  // namespace lr

// The ports take the fields, the seeds and a trim surface. filters.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRStreamTracer : public vtkPolyDataAlgorithm {
 public:
  static vtkLRStreamTracer* New();
  vtkTypeMacro(vtkLRStreamTracer, vtkPolyDataAlgorithm);

  vtkSetStdStringFromCharMacro(TrimFile);
  vtkSetMacro(TrimOutside, int);

  vtkSetMacro(Direction, int);
  vtkSetMacro(Method, int);
  vtkSetMacro(Step, double);
  vtkSetMacro(StepFactor, double);
  vtkSetMacro(Tolerance, double);
  vtkSetMacro(MaximumLength, double);
  vtkSetMacro(MaximumTime, double);
  vtkSetMacro(MaximumPoints, int);
  vtkSetMacro(TerminalSpeed, double);
  vtkSetMacro(Precision, int);
  vtkSetMacro(Nodes, int);
  const char* GetSourceInUse();
  vtkSetMacro(Device, int);
  vtkSetStdStringFromCharMacro(Adapter);

 protected:
  vtkLRStreamTracer();
  ~vtkLRStreamTracer() override;

  int FillInputPortInformation(int port, vtkInformation* info) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

  // This rank's seeds, the number of its first, and the triangles of the trim surface if there is
  // one.
  struct Seeding {
    std::vector<double> Seeds;
    vtkIdType First = 0;
    vtkSmartPointer<vtkDoubleArray> Trim;
  };

  // All ranks must call these two.
  static Seeding SeedingOf(vtkInformationVector** inputs);
  void UpdateSource(vtkInformationVector** inputs);

  // The velocity, and then the other arrays that have values.
  std::vector<std::string> ChooseArrays();

  // Also opens the back end.
  void Configure(lrv_trace_options& options, const Seeding& seeding);

  int Direction = 2;
  // Held so that the next run need not open it again.
  std::shared_ptr<const lrvis::Device> BackEnd;
  std::unique_ptr<lr::Source> Source;

 private:
  void Trace(const Seeding& seeding, vtkPolyData* output);

  std::string TrimFile;
  int TrimOutside = 0;
  int Method = 8;
  double Step = 0.0;
  double StepFactor = 1.0;
  double Tolerance = 1e-8;
  double MaximumLength = 0.0;
  double MaximumTime = 0.0;
  int MaximumPoints = 1000000;
  double TerminalSpeed = 0.0;
  int Precision = 0;
  int Device = 0;
  std::string Adapter;
  int Nodes = 0;
  std::unique_ptr<lr::Trim> Trim;
};

#endif
