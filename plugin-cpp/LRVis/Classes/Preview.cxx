#include "Preview.h"

#include <vtkClientServerStream.h>
#include <vtkCommand.h>
#include <vtkSMProperty.h>
#include <vtkSMProxy.h>
#include <vtkSMSession.h>
#include <vtkSMUncheckedPropertyHelper.h>
#include <vtkWeakPointer.h>

#include <utility>

namespace lr {
namespace {

// It leaves the property alone, so that Apply, Reset and the trace work as ever.
class Previewer : public vtkCommand {
 public:
  static Previewer* New() { return new Previewer; }

  void Execute(vtkObject* caller, unsigned long, void*) override {
    auto* property = static_cast<vtkSMProperty*>(caller);
    const std::vector<double> proposed = vtkSMUncheckedPropertyHelper(property).GetDoubleArray();
    const bool differs = proposed != vtkSMPropertyHelper(property).GetDoubleArray();
    if (!(std::exchange(this->Differed, differs) || differs) || !this->Owner ||
        !this->Owner->GetObjectsCreated()) {
      return;
    }
    vtkClientServerStream call;
    call << vtkClientServerStream::Invoke << VTKOBJECT(this->Owner) << property->GetCommand();
    for (const double number : proposed) {
      call << number;
    }
    call << vtkClientServerStream::End;
    this->Owner->GetSession()->ExecuteStream(this->Owner->GetLocation(), call);
    if (this->User) {
      this->User->MarkModified(this->User);
    }
  }

  vtkWeakPointer<vtkSMProxy> Owner;
  vtkWeakPointer<vtkSMProxy> User;

 private:
  bool Differed = false;
};

}  // namespace

void Preview(vtkSMProxy* owner, const char* property, vtkSMProxy* user) {
  if (vtkSMProperty* numbers = owner->GetProperty(property)) {
    vtkNew<Previewer> previewer;
    previewer->Owner = owner;
    previewer->User = user;
    numbers->AddObserver(vtkCommand::UncheckedPropertyModifiedEvent, previewer);
  }
}

}  // namespace lr
