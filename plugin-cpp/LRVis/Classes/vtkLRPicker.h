// Stands in for LR Volume while cells are selected: per pixel, a point on what is seen there.

#ifndef vtkLRPicker_h
#define vtkLRPicker_h

#include <vtkNew.h>
#include <vtkOpenGLActor.h>

#include "Addresses.h"
#include "vtkLRProp.h"

class vtkOpenGLPolyDataMapper;
class vtkPolyData;

class vtkLRPicker : public vtkOpenGLActor {
 public:
  static vtkLRPicker* New();
  vtkTypeMacro(vtkLRPicker, vtkOpenGLActor);

  // What is picked. It outlives this.
  vtkLRProp* Subject = nullptr;
  // Gives the field that numbers the cells where they are drawn, or an empty one. It may throw.
  std::function<lrvis::Field()> Number;
  lr::Addresses Addresses;

  using vtkOpenGLActor::GetBounds;
  double* GetBounds() override { return nullptr; }
  int RenderOpaqueGeometry(vtkViewport* viewport) override;

 protected:
  vtkLRPicker();
  ~vtkLRPicker() override;

 private:
  vtkSmartPointer<vtkPolyData> Points(vtkRenderer* renderer);

  vtkNew<vtkOpenGLPolyDataMapper> PointMapper;
};

#endif
