// LR Volume: ray-casts the spline that its input carries, or else its cells.

#ifndef vtkLRVolumeRepresentation_h
#define vtkLRVolumeRepresentation_h

#include <memory>
#include <string>
#include <vector>

#include "vtkLRRepresentation.h"

class vtkLRPicker;
class vtkPiecewiseFunction;

// Port 1 takes a trim surface. representations.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRVolumeRepresentation : public vtkLRRepresentation {
 public:
  static vtkLRVolumeRepresentation* New();
  vtkTypeMacro(vtkLRVolumeRepresentation, vtkLRRepresentation);

  int ProcessViewRequest(vtkInformationRequestKey* request, vtkInformation* viewInfo,
                         vtkInformation* reply) override;

  using Superclass::SetInputArrayToProcess;
  void SetInputArrayToProcess(int index, int port, int connection, int association,
                              const char* name) override;
  void SetNodes(int nodes);
  const char* GetSourceInUse();
  void SetPickable(bool pickable);

  void SetScalarOpacity(vtkPiecewiseFunction* opacities);
  vtkSetMacro(UnitDistance, double);
  vtkSetMacro(Tensor, int);
  vtkSetMacro(Derived, int);
  // The lower (0) or upper (1) end of the range of `scalar`; NaN unless `array` is a tensor, or
  // with `ofVector` a vector.
  double GetRangeEnd(const char* array, int ofVector, int scalar, int end);
  vtkSetMacro(Interior, int);
  vtkSetMacro(Lighting, bool);
  vtkSetMacro(Quality, double);
  vtkSetMacro(Sampling, int);
  vtkSetMacro(Step, double);
  vtkSetMacro(Supersampling, int);
  vtkSetMacro(Skipping, bool);
  vtkSetMacro(Lookup, int);
  vtkSetMacro(Blocks, int);

  void AddIsosurfaceValue(double value) { this->IsosurfaceValues.push_back(value); }
  void ClearIsosurfaceValues() { this->IsosurfaceValues.clear(); }
  void AddIsosurfaceOpacity(double opacity) { this->IsosurfaceOpacities.push_back(opacity); }
  void ClearIsosurfaceOpacities() { this->IsosurfaceOpacities.clear(); }
  void AddSlice(double x, double y, double z, double nx, double ny, double nz);
  void ClearSlices() { this->Slices.clear(); }
  void AddClipPlane(double x, double y, double z, double nx, double ny, double nz);
  void ClearClipPlanes() { this->ClipPlanes.clear(); }
  vtkSetMacro(PlaneUse, int);
  vtkSetVector3Macro(PlaneOrigin, double);
  vtkSetVector3Macro(PlaneNormal, double);
  vtkSetMacro(Opacity, double);
  vtkSetMacro(Boundary, bool);
  vtkSetMacro(EdgeWidth, double);
  vtkSetVector3Macro(EdgeColor, double);

  void SetLIC(bool on);
  void SetLICVectors(const char* array);
  vtkSetMacro(LICLength, double);
  vtkSetMacro(LICGrain, double);

  vtkSetStdStringFromCharMacro(TrimFile);
  vtkSetMacro(TrimOutside, int);

  void SetDisplacement(const char* array);
  vtkSetMacro(DisplacementFactor, double);
  void SetHeight(const char* array);
  vtkSetMacro(HeightFactor, double);

 protected:
  vtkLRVolumeRepresentation();
  ~vtkLRVolumeRepresentation() override;

  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  bool AddToView(vtkView* view) override;
  bool RemoveFromView(vtkView* view) override;

 private:
  // The values of `PlaneUse`.
  enum { kUnused, kSlice, kClip };

  // Gets the field and the trim mesh of `piece` ready, and returns the box round what is drawn.
  vtkBoundingBox Prepare(vtkDataObject* piece);

  vtkNew<vtkLRPicker> Picker;
  vtkSmartPointer<vtkPiecewiseFunction> Opacities;
  int Nodes = 0;
  double UnitDistance = 0.0;
  int Tensor = -1;
  int Derived = -1;
  int Interior = -1;
  bool Lighting = false;
  double Quality = 1.0;
  int Sampling = 0;
  double Step = 0.0;
  int Supersampling = 4;
  bool Skipping = true;
  int Lookup = 0;
  int Blocks = 0;
  std::vector<double> IsosurfaceValues;
  std::vector<double> IsosurfaceOpacities;
  std::vector<double> Slices;
  std::vector<double> ClipPlanes;
  int PlaneUse = kUnused;
  double PlaneOrigin[3] = {0.0, 0.0, 0.0};
  double PlaneNormal[3] = {1.0, 0.0, 0.0};
  double Opacity = 1.0;
  bool Boundary = false;
  double EdgeWidth = 0.0;
  double EdgeColor[3] = {0.1, 0.1, 0.1};
  bool LIC = false;
  std::string LICVectors;
  double LICLength = 40.0;
  double LICGrain = 2.0;
  std::string TrimFile;
  int TrimOutside = 0;
  std::string Displacement;
  double DisplacementFactor = 1.0;
  std::string Height;
  double HeightFactor = 1.0;

  struct State;
  std::unique_ptr<State> Current;
};

#endif
