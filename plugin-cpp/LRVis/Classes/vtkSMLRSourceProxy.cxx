#include "vtkSMLRSourceProxy.h"

#include <vtkObjectFactory.h>
#include <vtkSMPropertyHelper.h>

#include "Preview.h"

vtkStandardNewMacro(vtkSMLRSourceProxy);

void vtkSMLRSourceProxy::PostUpdateData(bool usingCache) {
  // ParaView asks for information properties only before a run.
  for (const char* name : {"SourceInUse", "GeometryError", "ValueError", "Functions", "Compression",
                           "GreatestError", "MeanError", "Misses"}) {
    if (vtkSMProperty* property = this->GetProperty(name)) {
      this->UpdatePropertyInformation(property);
    }
  }
  vtkSMProxy* cut = this->GetProperty("CutFunction")
                        ? vtkSMPropertyHelper(this, "CutFunction").GetAsProxy()
                        : nullptr;
  if (cut && this->Followed.insert(cut).second) {
    for (const char* name : {"Origin", "Normal", "Center", "Axis", "Radius"}) {
      lr::Preview(cut, name, this);
    }
  }
  this->Superclass::PostUpdateData(usingCache);
}
