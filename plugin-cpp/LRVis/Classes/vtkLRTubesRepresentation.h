// LR Tubes: draws the polylines of its input as round, lit tubes.

#ifndef vtkLRTubesRepresentation_h
#define vtkLRTubesRepresentation_h

#include <memory>

#include "vtkLRRepresentation.h"

// representations.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRTubesRepresentation : public vtkLRRepresentation {
 public:
  static vtkLRTubesRepresentation* New();
  vtkTypeMacro(vtkLRTubesRepresentation, vtkLRRepresentation);

  int ProcessViewRequest(vtkInformationRequestKey* request, vtkInformation* viewInfo,
                         vtkInformation* reply) override;

  vtkSetMacro(Radius, double);

 protected:
  vtkLRTubesRepresentation();
  ~vtkLRTubesRepresentation() override;

  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  double RadiusFor(vtkPolyData* lines) const;
  vtkBoundingBox BoxRound(vtkPolyData* lines) const;

  double Radius = 0.0;

  struct State;
  std::unique_ptr<State> Current;
};

#endif
