#include "vtkLRRepresentation.h"

#include <vtkBoundingBox.h>
#include <vtkColorTransferFunction.h>
#include <vtkInformation.h>
#include <vtkMultiProcessController.h>
#include <vtkPVRenderView.h>
#include <vtkPolyData.h>
#include <vtkRenderer.h>

#include "vtkLRProp.h"

vtkLRRepresentation::vtkLRRepresentation() : Piece(vtkSmartPointer<vtkPolyData>::New()) {
  this->Prop->Report = [this](const std::string& failure) {
    this->Report(failure);
    this->InvokeEvent(DrawnEvent);
  };
}

vtkLRRepresentation::~vtkLRRepresentation() { this->Prop->Describe = nullptr; }

void vtkLRRepresentation::SetVisibility(bool visible) {
  this->Superclass::SetVisibility(visible);
  this->Prop->SetVisibility(visible);
}

// Each of these moves the boxes that ranks are sorted by, which the view reads only with new data.
void vtkLRRepresentation::SetPosition(double x, double y, double z) {
  this->Prop->SetPosition(x, y, z);
  this->MarkModified();
}

void vtkLRRepresentation::SetOrientation(double x, double y, double z) {
  this->Prop->SetOrientation(x, y, z);
  this->MarkModified();
}

void vtkLRRepresentation::SetScale(double x, double y, double z) {
  this->Prop->SetScale(x, y, z);
  this->MarkModified();
}

void vtkLRRepresentation::SetOrigin(double x, double y, double z) {
  this->Prop->SetOrigin(x, y, z);
  this->MarkModified();
}

void vtkLRRepresentation::SetLookupTable(vtkScalarsToColors* colours) {
  this->Colours = vtkColorTransferFunction::SafeDownCast(colours);
}

void vtkLRRepresentation::SetDevice(int device) { this->Prop->Device = device; }

void vtkLRRepresentation::SetAdapter(const char* adapter) {
  this->Prop->Adapter = adapter ? adapter : "";
}

void vtkLRRepresentation::SetTransport(int transport) { this->Prop->Transport = transport; }

void vtkLRRepresentation::SetFrameRate(double rate) { this->Prop->FrameRate = std::max(0.0, rate); }

void vtkLRRepresentation::SetAntialias(int rays) { this->Prop->Antialias = rays; }

const char* vtkLRRepresentation::GetDeviceInUse() { return this->Prop->DeviceInUse.c_str(); }

const char* vtkLRRepresentation::GetTransportInUse() { return this->Prop->TransportInUse.c_str(); }

int vtkLRRepresentation::FillInputPortInformation(int, vtkInformation* info) {
  info->Set(INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject");
  info->Set(INPUT_IS_OPTIONAL(), 1);
  return 1;
}

bool vtkLRRepresentation::AddToView(vtkView* view) {
  auto* renderView = vtkPVRenderView::SafeDownCast(view);
  if (renderView) {
    renderView->GetRenderer()->AddViewProp(this->Prop);
  }
  return renderView && this->Superclass::AddToView(view);
}

bool vtkLRRepresentation::RemoveFromView(vtkView* view) {
  auto* renderView = vtkPVRenderView::SafeDownCast(view);
  if (renderView) {
    renderView->GetRenderer()->RemoveViewProp(this->Prop);
  }
  return renderView && this->Superclass::RemoveFromView(view);
}

void vtkLRRepresentation::PublishBounds(vtkInformation* viewInfo, const vtkBoundingBox& box) {
  this->Prop->SetModelBounds(box);
  // The view would sort the ranks by their boxes as they are before any matrix.
  vtkPVRenderView::SetGeometryBounds(viewInfo, this, this->Prop->GetBounds());
}

void vtkLRRepresentation::MeasureAllRanks(const vtkBoundingBox& own) {
  vtkBoundingBox all;
  vtkMultiProcessController::GetGlobalController()->AllReduce(own, all);
  this->Diagonal = all.IsValid() ? all.GetDiagonalLength() : 0.0;
}

void vtkLRRepresentation::Report(const std::string& failure) {
  if (!failure.empty() && failure != this->LastFailure) {
    vtkErrorMacro(<< failure);
  }
  this->LastFailure = failure;
}

int vtkLRRepresentation::ChosenComponent(int components) {
  const bool one = this->Colours && this->Colours->GetVectorMode() == vtkScalarsToColors::COMPONENT;
  return one && components > 1 ? std::clamp(this->Colours->GetVectorComponent(), 0, components - 1)
                               : LRV_SCALAR_MAGNITUDE;
}
