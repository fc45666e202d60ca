// Lets a picture follow a widget while it is dragged.

#ifndef LRVisPreview_h
#define LRVisPreview_h

class vtkSMProxy;

namespace lr {

// A widget only proposes values, until they are applied. From now on, those for the numbers
// `property` of `owner` reach its VTK object at once, and `user` runs again unless it is null.
void Preview(vtkSMProxy* owner, const char* property, vtkSMProxy* user);

}  // namespace lr

#endif
