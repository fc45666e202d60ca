#include "vtkSMLRDisplayProxy.h"

#include <lrvis.h>
#include <vtkBoundingBox.h>
#include <vtkClientServerStream.h>
#include <vtkDataObject.h>
#include <vtkDataSetAttributes.h>
#include <vtkObjectFactory.h>
#include <vtkPVArrayInformation.h>
#include <vtkPVDataInformation.h>
#include <vtkPVDataSetAttributesInformation.h>
#include <vtkPVSession.h>
#include <vtkPVXMLElement.h>
#include <vtkSMPVRepresentationProxy.h>
#include <vtkSMProperty.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMSessionProxyManager.h>
#include <vtkSMTransferFunctionProxy.h>

#include <cmath>

#include "Preview.h"
#include "vtkLRVolumeRepresentation.h"
#include "vtkSMLRSourceProxy.h"

namespace {

// Whether ParaView is still setting `display` up with its defaults.
bool IsNew(vtkSMProxy* display) {
  vtkSMSessionProxyManager* manager = display->GetSessionProxyManager();
  return !manager->GetInLoadXMLState() && !manager->GetProxyName("representations", display);
}

}  // namespace

vtkStandardNewMacro(vtkSMLRDisplayProxy);

void vtkSMLRDisplayProxy::CreateVTKObjects() {
  if (this->ObjectsCreated) {
    return;
  }
  this->Superclass::CreateVTKObjects();
  // The XML of an extension cannot take one of ParaView's own properties out of the advanced ones.
  if (vtkSMProperty* distance =
          this->GetTrueParentProxy()->GetProperty("ScalarOpacityUnitDistance")) {
    distance->SetPanelVisibilityDefaultForRepresentation("LR Volume");
  }
  if (vtkSMProperty* opacities = this->GetProperty("ScalarOpacityFunction")) {
    opacities->AddObserver(vtkCommand::ModifiedEvent, this, &vtkSMLRDisplayProxy::ClearBackground);
  }
  for (const char* name : {"Tensor", "Derived"}) {
    if (vtkSMProperty* choice = this->GetProperty(name)) {
      choice->AddObserver(vtkCommand::ModifiedEvent, this, &vtkSMLRDisplayProxy::RescaleToChoice);
    }
  }
  if (vtkSMProperty* use = this->GetProperty("Plane")) {
    use->AddObserver(vtkCommand::ModifiedEvent, this, &vtkSMLRDisplayProxy::CentrePlane);
    lr::Preview(this, "PlaneOrigin", nullptr);
    lr::Preview(this, "PlaneNormal", nullptr);
  }
  if (vtkSMProperty* input = this->GetTrueParentProxy()->GetProperty("Input")) {
    input->AddObserver(vtkCommand::ModifiedEvent, this, &vtkSMLRDisplayProxy::ColourByVector);
    this->ColourByVector();
  }
  if (vtkSMProperty* type = this->GetTrueParentProxy()->GetProperty("Representation")) {
    type->AddObserver(vtkCommand::ModifiedEvent, this, &vtkSMLRDisplayProxy::RefuseInheritance);
  }
  if (auto* display = vtkLRRepresentation::SafeDownCast(this->GetClientSideObject())) {
    display->AddObserver(vtkLRRepresentation::DrawnEvent, this, &vtkSMLRDisplayProxy::ShowLink);
  }
}

// ParaView would ask the client, which draws nothing when there is a server.
void vtkSMLRDisplayProxy::UpdatePropertyInformation() {
  // While a state file loads, this comes before the objects exist.
  if (!this->ObjectsCreated || !this->GetClientSideObject()) {
    return;
  }
  for (const std::string name : {"DeviceInUse", "TransportInUse", "SourceInUse"}) {
    if (!this->GetProperty(name.c_str())) {
      continue;
    }
    vtkClientServerStream call;
    call << vtkClientServerStream::Invoke << VTKOBJECT(this) << "Get" + name
         << vtkClientServerStream::End;
    this->ExecuteStream(call, false, vtkPVSession::RENDER_SERVER_ROOT);
    const char* text = "";
    this->GetLastResult(vtkPVSession::RENDER_SERVER_ROOT).GetArgument(0, 0, &text);
    vtkSMPropertyHelper(this, name.c_str()).Set(text);
  }
}

// ParaView does not ask for information properties after a frame.
void vtkSMLRDisplayProxy::ShowLink() {
  auto* display = vtkLRRepresentation::SafeDownCast(this->GetClientSideObject());
  vtkSMPropertyHelper(this, "DeviceInUse").Set(display->GetDeviceInUse());
  vtkSMPropertyHelper(this, "TransportInUse").Set(display->GetTransportInUse());
  if (auto* volume = vtkLRVolumeRepresentation::SafeDownCast(display)) {
    vtkSMPropertyHelper(this, "SourceInUse").Set(volume->GetSourceInUse());
  }
}

// With a default from the bounds, the script of every unstructured grid would name this plugin.
void vtkSMLRDisplayProxy::CentrePlane() {
  vtkSMPropertyHelper input(this->GetTrueParentProxy(), "Input");
  auto* source = vtkSMSourceProxy::SafeDownCast(input.GetAsProxy());
  if (source && vtkSMPropertyHelper(this, "Plane").GetAsInt() != 0 &&
      this->GetProperty("PlaneOrigin")->IsValueDefault() &&
      this->GetProperty("PlaneNormal")->IsValueDefault() &&
      !this->GetSessionProxyManager()->GetInLoadXMLState()) {
    double centre[3];
    vtkBoundingBox(source->GetDataInformation(input.GetOutputPort())->GetBounds())
        .GetCenter(centre);
    vtkSMPropertyHelper(this, "PlaneOrigin").Set(centre, 3);
  }
}

// ParaView colours a new display only by active scalars; see `lr::AddField`.
void vtkSMLRDisplayProxy::ColourByVector() {
  vtkSMProxy* display = this->GetTrueParentProxy();
  vtkSMPropertyHelper input(display, "Input");
  auto* source = vtkSMLRSourceProxy::SafeDownCast(input.GetAsProxy());
  if (!source || !IsNew(display)) {
    return;
  }
  auto* arrays = source->GetDataInformation(input.GetOutputPort())->GetPointDataInformation();
  vtkPVArrayInformation* vectors = arrays->GetAttributeInformation(vtkDataSetAttributes::VECTORS);
  if (vectors && !arrays->GetAttributeInformation(vtkDataSetAttributes::SCALARS)) {
    vtkSMPropertyHelper(display, "ColorArrayName")
        .SetInputArrayToProcess(vtkDataObject::POINT, vectors->GetName());
  }
}

// A spline that is fitted to data on an empty background rings round zero, and ParaView's ramp from
// the least value would fill that background with fog. So a new ramp starts above the ringing.
void vtkSMLRDisplayProxy::ClearBackground() {
  auto* display = vtkSMPVRepresentationProxy::SafeDownCast(this->GetTrueParentProxy());
  vtkSMProxy* ramp = vtkSMPropertyHelper(this, "ScalarOpacityFunction").GetAsProxy();
  if (!display || !ramp || !ramp->GetProperty("Points")->IsValueDefault() ||
      vtkSMPropertyHelper(ramp, "ScalarRangeInitialized").GetAsInt() != 0 ||
      std::string(vtkSMPropertyHelper(display, "Representation").GetAsString()) != "LR Volume") {
    return;
  }
  vtkPVArrayInformation* array = display->GetArrayInformationForColorArray();
  if (!array || array->GetNumberOfComponents() != 1) {
    return;
  }
  const double low = array->GetComponentFiniteRange(0)[0],
               high = array->GetComponentFiniteRange(0)[1];
  if (low < 0.0 && -low < 0.25 * high) {
    // ParaView goes on to stretch the points over the range.
    const double start = -2.0 * low / (high - low);
    const double points[] = {0.0, 0.0, 0.5, 0.0, start, 0.0, 0.5, 0.0, 1.0, 1.0, 0.5, 0.0};
    vtkSMPropertyHelper(ramp, "Points").Set(points, 12);
    ramp->UpdateVTKObjects();
  }
}

// ParaView knows only the ranges and the names of components and of the magnitude.
void vtkSMLRDisplayProxy::RescaleToChoice(vtkObject* property, unsigned long, void*) {
  vtkSMProxy* colours = vtkSMPropertyHelper(this, "LookupTable").GetAsProxy();
  const char* array = vtkSMPropertyHelper(this, "ColorArrayName").GetInputArrayNameToProcess();
  if (!colours || !array || this->GetSessionProxyManager()->GetInLoadXMLState()) {
    return;
  }
  // The display holds only the array that it was last updated with.
  this->UpdatePipeline();
  const int ofVector = property == this->GetProperty("Derived");
  vtkSMPropertyHelper choice(this, ofVector ? "Derived" : "Tensor");
  const bool derived = choice.GetAsInt() != LRV_SCALAR_MAGNITUDE;
  const bool component = vtkSMPropertyHelper(colours, "VectorMode").GetAsInt() == 1;
  const int chosen =
      component ? vtkSMPropertyHelper(colours, "VectorComponent").GetAsInt() : LRV_SCALAR_MAGNITUDE;
  double range[2] = {NAN, NAN};
  for (int end : {0, 1}) {
    vtkClientServerStream call;
    call << vtkClientServerStream::Invoke << VTKOBJECT(this) << "GetRangeEnd" << array << ofVector
         << (derived ? choice.GetAsInt() : chosen) << end << vtkClientServerStream::End;
    this->ExecuteStream(call, false, vtkPVSession::DATA_SERVER_ROOT);
    this->GetLastResult(vtkPVSession::DATA_SERVER_ROOT).GetArgument(0, 0, &range[end]);
  }
  if (std::isnan(range[0])) {
    return;
  }
  vtkSMTransferFunctionProxy::RescaleTransferFunction(colours, range);
  if (vtkSMProxy* ramp = vtkSMPropertyHelper(this, "ScalarOpacityFunction").GetAsProxy()) {
    vtkSMTransferFunctionProxy::RescaleTransferFunction(ramp, range);
  }
  const std::string title = derived     ? choice.GetAsString()
                            : component ? std::to_string(chosen)
                                        : "Magnitude";
  for (unsigned int index = 0; index < colours->GetNumberOfConsumers(); ++index) {
    vtkSMProxy* legend = colours->GetConsumerProxy(index);
    if (legend && legend->GetProperty("ComponentTitle")) {
      vtkSMPropertyHelper(legend, "ComponentTitle").Set(title.c_str());
      legend->UpdateVTKObjects();
    }
  }
}

// A new filter's display starts as a copy of its input's. But the output of Clip is not the spline,
// and that of Tube has no lines, so they start as surfaces.
void vtkSMLRDisplayProxy::RefuseInheritance() {
  vtkSMProxy* display = this->GetTrueParentProxy();
  vtkSMPropertyHelper type(display, "Representation");
  vtkSMProxy* producer = vtkSMPropertyHelper(display, "Input").GetAsProxy();
  vtkPVXMLElement* hints = producer ? producer->GetHints() : nullptr;
  const bool hasOwnType = hints && hints->FindNestedElementByName("RepresentationType");
  if (IsNew(display) && producer && producer->GetProperty("Input") && !hasOwnType &&
      std::string(type.GetAsString()).rfind("LR ", 0) == 0) {
    type.Set("Surface");
  }
}
