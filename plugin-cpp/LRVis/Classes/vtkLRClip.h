// One side of a cut or of an isosurface, as tetrahedra whose vertices lie on the spline.

#ifndef vtkLRClip_h
#define vtkLRClip_h

#include "vtkLRMeshFilter.h"

// twins.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRClip : public vtkLRMeshFilter {
 public:
  static vtkLRClip* New();
  vtkTypeMacro(vtkLRClip, vtkLRMeshFilter);

  vtkSetMacro(ClipValue, double);
  vtkSetMacro(Invert, bool);

 protected:
  vtkLRClip() : vtkLRMeshFilter("vtkUnstructuredGrid") {}

  void Produce(vtkDataObject* input, vtkDataObject* output) override;

 private:
  double ClipValue = 0.0;
  bool Invert = true;
};

#endif
