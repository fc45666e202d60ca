// The client's side of LR Volume and LR Tubes: what their panel needs beyond the XML.

#ifndef vtkSMLRDisplayProxy_h
#define vtkSMLRDisplayProxy_h

#include <vtkSMRepresentationProxy.h>

#include "LRVisClassesModule.h"

class LRVISCLASSES_EXPORT vtkSMLRDisplayProxy : public vtkSMRepresentationProxy {
 public:
  static vtkSMLRDisplayProxy* New();
  vtkTypeMacro(vtkSMLRDisplayProxy, vtkSMRepresentationProxy);

  using vtkSMRepresentationProxy::UpdatePropertyInformation;
  void UpdatePropertyInformation() override;

 protected:
  vtkSMLRDisplayProxy() = default;

  void CreateVTKObjects() override;

 private:
  void ShowLink();
  void CentrePlane();
  void ColourByVector();
  void ClearBackground();
  void RescaleToChoice(vtkObject* property, unsigned long, void*);
  void RefuseInheritance();
};

#endif
