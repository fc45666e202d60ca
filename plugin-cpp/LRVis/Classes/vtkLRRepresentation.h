// What LR Volume and LR Tubes have in common: a prop, its place in the world, and its colours.

#ifndef vtkLRRepresentation_h
#define vtkLRRepresentation_h

#include <vtkNew.h>
#include <vtkPVDataRepresentation.h>
#include <vtkSmartPointer.h>

#include <string>

#include "LRVisClassesModule.h"

class vtkBoundingBox;
class vtkColorTransferFunction;
class vtkLRProp;
class vtkPolyData;
class vtkScalarsToColors;

// representations.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRRepresentation : public vtkPVDataRepresentation {
 public:
  vtkTypeMacro(vtkLRRepresentation, vtkPVDataRepresentation);

  // Invoked after each frame that this process has drawn.
  enum { DrawnEvent = vtkCommand::UserEvent + 793 };

  void SetVisibility(bool visible) override;
  void SetPosition(double x, double y, double z);
  void SetOrientation(double x, double y, double z);
  void SetScale(double x, double y, double z);
  void SetOrigin(double x, double y, double z);
  void SetLookupTable(vtkScalarsToColors* colours);
  vtkSetVector3Macro(DiffuseColor, double);

  void SetDevice(int device);
  void SetAdapter(const char* adapter);
  void SetTransport(int transport);
  void SetFrameRate(double rate);
  void SetAntialias(int rays);
  // Both are empty until this process has drawn a frame.
  const char* GetDeviceInUse();
  const char* GetTransportInUse();

 protected:
  vtkLRRepresentation();
  ~vtkLRRepresentation() override;

  int FillInputPortInformation(int port, vtkInformation* info) override;
  bool AddToView(vtkView* view) override;
  bool RemoveFromView(vtkView* view) override;

  // Tells the prop and the view where the model is.
  void PublishBounds(vtkInformation* viewInfo, const vtkBoundingBox& box);

  // Sets `Diagonal` from the box round the data of each rank, all of which must call.
  void MeasureAllRanks(const vtkBoundingBox& own);

  // Shows a failure once, however many frames it spoils. An empty one stands for success.
  void Report(const std::string& failure);

  // The component that the colour map asks for of an array, or `LRV_SCALAR_MAGNITUDE`.
  int ChosenComponent(int components);

  vtkNew<vtkLRProp> Prop;
  // What the view delivers to the processes that draw.
  vtkSmartPointer<vtkPolyData> Piece;
  vtkSmartPointer<vtkColorTransferFunction> Colours;
  double DiffuseColor[3] = {1.0, 1.0, 1.0};
  // Of the data of all ranks, which lengths default by; 0 on a process that has no input.
  double Diagonal = 0.0;

 private:
  std::string LastFailure;
};

#endif
