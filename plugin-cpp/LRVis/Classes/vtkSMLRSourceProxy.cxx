#include "vtkSMLRSourceProxy.h"

#include <vtkObjectFactory.h>
#include <vtkSMPropertyHelper.h>

#include "Preview.h"

vtkStandardNewMacro(vtkSMLRSourceProxy);

void vtkSMLRSourceProxy::PostUpdateData(bool usingCache) {
  // ParaView asks for information properties only before a run.
  for (const char* name : {"SourceInUse", "GeometryError", "ValueError"}) {
    if (vtkSMProperty* property = this->GetProperty(name)) {
      this->UpdatePropertyInformation(property);
    }
  }
  vtkSMProxy* plane = this->GetProperty("CutFunction")
                          ? vtkSMPropertyHelper(this, "CutFunction").GetAsProxy()
                          : nullptr;
  if (plane && plane != this->Followed) {
    this->Followed = plane;
    lr::Preview(plane, "Origin", this);
    lr::Preview(plane, "Normal", this);
  }
  this->Superclass::PostUpdateData(usingCache);
}
