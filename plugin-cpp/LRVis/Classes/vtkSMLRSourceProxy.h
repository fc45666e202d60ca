// The client's side of the reader and the filters: what their panel needs beyond the XML.

#ifndef vtkSMLRSourceProxy_h
#define vtkSMLRSourceProxy_h

#include <vtkSMSourceProxy.h>

#include <set>

#include "LRVisClassesModule.h"

class LRVISCLASSES_EXPORT vtkSMLRSourceProxy : public vtkSMSourceProxy {
 public:
  static vtkSMLRSourceProxy* New();
  vtkTypeMacro(vtkSMLRSourceProxy, vtkSMSourceProxy);

 protected:
  vtkSMLRSourceProxy() = default;

  void PostUpdateData(bool usingCache) override;

 private:
  // The cuts that a slice follows already.
  std::set<vtkSMProxy*> Followed;
};

#endif
