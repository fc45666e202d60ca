#include "vtkLRVolumeRepresentation.h"

#include <vtkColorTransferFunction.h>
#include <vtkCompositeDataSet.h>
#include <vtkFieldData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPVRenderView.h>
#include <vtkPiecewiseFunction.h>
#include <vtkPolyData.h>
#include <vtkRenderer.h>

#include <array>
#include <cmath>
#include <tuple>

#include "Arrays.h"
#include "Source.h"
#include "Transfer.h"
#include "Trim.h"
#include "vtkLRPicker.h"

namespace {

constexpr char kTrimArray[] = "LRTrim";
// The entry of ParaView's array lists that stands for no array.
constexpr char kNoArray[] = "None";

// A new row of the panel is all zeros, and waits for its normal.
void AddPlane(std::vector<double>& planes, const std::array<double, 6>& plane) {
  if (plane[3] != 0.0 || plane[4] != 0.0 || plane[5] != 0.0) {
    planes.insert(planes.end(), plane.begin(), plane.end());
  }
}

// Whether that changes `chosen`.
bool ChooseArray(std::string& chosen, const char* array) {
  const std::string name = array && array != std::string(kNoArray) ? array : "";
  return std::exchange(chosen, name) != name;
}

bool IsTensor(const lrvis::Field& field) {
  const int64_t components = field ? field.info().components : 0;
  return components == 6 || components == 9;
}

// The array `preferred` if that may hold vectors, or else the first that may. All ranks must call.
std::string VectorArray(vtkDataObject* data, const std::string& preferred) {
  std::string first;
  for (const lr::Column& column : lr::ListColumns(vtkCompositeDataSet::GetDataSets(data))) {
    const bool isVector = column.Components == 2 || column.Components == 3;
    if (isVector && (first.empty() || column.Name == preferred)) {
      first = column.Name;
    }
  }
  return first;
}

}  // namespace

// The library's objects behind the scene, each made again only when what it depends on changes.
struct vtkLRVolumeRepresentation::State {
  lr::Source Source;
  // The field as read, its displacement and its height each with a factor, the look-up and its
  // blocks.
  std::tuple<lrvis::Field, lrvis::Field, double, lrvis::Field, double, int, int> Recipe;
  lrvis::Field Field;
  // What the texture follows, if there is one.
  lrvis::Field Vectors;
  // The array that gives the colours; empty for a solid.
  std::string Array;
  // Whether that stands for the size of the elements, and not for a field.
  bool ShowsSize = false;
  std::string RefusedArray;
  lr::Trim Trim;
  const lrv_trim* Mesh = nullptr;
  lr::Transfer Transfer;
  std::vector<double> Isosurfaces;
  std::vector<double> Slices;
  std::vector<double> Clips;
  bool Ready = false;

  // Like ParaView's own representations, this takes the solid colour for an array that it lacks.
  void Choose(vtkLRVolumeRepresentation* display) {
    const std::string chosen = this->Source.Chosen(display);
    const bool isField = this->Source.Main()->Has(chosen);
    this->ShowsSize = !isField && chosen == lr::kElementSize;
    const bool known = chosen.empty() || isField || this->ShowsSize;
    if (!known && chosen != this->RefusedArray) {
      vtkWarningWithObjectMacro(
          display, "LR Volume cannot color by '"
                       << chosen << "', which is no array of numbers on the points or cells.");
    }
    this->Array = known ? chosen : "";
    this->RefusedArray = known ? "" : chosen;
  }

  void ChooseVectors(const vtkLRVolumeRepresentation& display, bool whole) {
    this->Vectors = {};
    if (!display.LIC) {
      return;
    }
    lr::Fields& fields = *this->Source.Main();
    std::vector<std::string> names = fields.Arrays();
    names.insert(names.begin(), this->Array);
    bool found = false;
    for (const std::string& name :
         display.LICVectors.empty() ? names : std::vector{display.LICVectors}) {
      if (!found && fields.Has(name)) {
        const lrvis::Field field = whole ? fields.Whole(name) : fields.Share(name);
        found = !field || lr::IsVector(field);
        this->Vectors = found ? field : lrvis::Field();
      }
    }
    if (!found) {
      throw lr::Refusal("Line Integral Convolution needs an array of vectors.");
    }
  }

  bool IsMoved() const { return std::get<1>(this->Recipe) || std::get<3>(this->Recipe); }

  // `field` on the geometry that is drawn.
  lrvis::Field Moved(lrvis::Field field) const {
    const auto& [read, displacement, factor, height, heightFactor, lookup, blocks] = this->Recipe;
    if (field && displacement) {
      field = field.deformed(displacement, factor);
    }
    if (field && height) {
      field = field.lifted(height, heightFactor != 0.0 ? heightFactor : height.height_factor());
    }
    return field;
  }

  void Derive(const decltype(Recipe)& recipe, lr::Piece piece = {}) {
    if (recipe == this->Recipe && this->Field) {
      return;
    }
    this->Recipe = recipe;
    this->Field = {};
    auto [field, displacement, factor, height, heightFactor, lookup, blocks] = recipe;
    if (field && (lookup != LRV_LOOKUP_FOREST || blocks != 0)) {
      field = field.with_lookup(lookup, lookup == LRV_LOOKUP_FOREST ? blocks : 0);
    }
    field = this->Moved(field);
    // A share cannot be deformed, so the whole is, and is then divided anew.
    this->Field =
        field && this->IsMoved() && piece.Count > 1 ? field.piece(piece.Index, piece.Count) : field;
  }

  lrvis::Field Numbers() const {
    lr::Fields* fields = this->Source.Main();
    const bool isShare = dynamic_cast<lr::Spline*>(fields) && fields->GetPiece().Count > 1;
    return isShare && this->IsMoved() ? lrvis::Field() : this->Moved(fields->Numbers());
  }

  std::optional<lrv_scene> Scene(vtkLRVolumeRepresentation& display) {
    if (!this->Ready) {
      return std::nullopt;
    }
    lrvis::Scene scene;
    scene.field = this->Field.get();
    // The library would take these two from the size of a share.
    scene.unit_distance =
        display.UnitDistance != 0.0 ? display.UnitDistance : display.Diagonal / 20;
    scene.step = display.Step != 0.0 ? display.Step : display.Diagonal / 500;
    scene.lighting = display.Lighting;
    scene.sampling = display.Sampling;
    scene.quality = display.Quality;
    scene.supersampling = display.Supersampling;
    scene.skipping = display.Skipping;
    this->Slices = display.Slices;
    this->Clips = display.ClipPlanes;
    if (display.PlaneUse != kUnused) {
      const double *origin = display.PlaneOrigin, *normal = display.PlaneNormal;
      AddPlane(display.PlaneUse == kSlice ? this->Slices : this->Clips,
               {origin[0], origin[1], origin[2], normal[0], normal[1], normal[2]});
    }
    scene.slice_count = this->Slices.size() / 6;
    scene.slices = this->Slices.data();
    if (this->Source.Clip()) {
      AddPlane(this->Clips, *this->Source.Clip());
    }
    scene.clip_count = this->Clips.size() / 6;
    scene.clips = this->Clips.data();
    scene.trim = this->Mesh;
    scene.trim_outside = display.TrimOutside;
    scene.face_opacity = std::clamp(display.Opacity, 0.0, 1.0);
    scene.edge_width = display.EdgeWidth;
    std::copy_n(display.EdgeColor, 3, scene.edge_colour);
    scene.lic_field = this->Vectors.get();
    scene.lic_length = display.LICLength;
    scene.lic_grain = display.LICGrain;

    if (this->Array.empty() || !display.Colours) {
      scene.transfer = this->Transfer.Solid(display.DiffuseColor);
      scene.boundary = display.Boundary || scene.slice_count == 0;
      scene.volume = 0;
      return scene;
    }
    scene.transfer = this->Transfer.Of(display.Colours, display.Opacities);
    if (this->ShowsSize) {
      scene.scalar = LRV_SCALAR_ELEMENT_SIZE;
    } else if (display.Tensor != LRV_SCALAR_MAGNITUDE && IsTensor(this->Field)) {
      scene.scalar = display.Tensor;
    } else if (display.Derived != LRV_SCALAR_MAGNITUDE && lr::IsVector(this->Field)) {
      scene.scalar = display.Derived;
    } else {
      scene.scalar = display.ChosenComponent(this->Field.info().components);
    }

    const std::vector<double>& opacities = display.IsosurfaceOpacities;
    // The lines on a surface have its opacity already.
    const double factor = this->Field.info().dimension == 2 ? 1.0 : scene.face_opacity;
    this->Isosurfaces.clear();
    for (size_t index = 0; index < display.IsosurfaceValues.size(); ++index) {
      const double opacity =
          opacities.empty() ? 1.0 : opacities[std::min(index, opacities.size() - 1)];
      this->Isosurfaces.insert(this->Isosurfaces.end(),
                               {display.IsosurfaceValues[index], factor * opacity});
    }
    scene.isosurface_count = display.IsosurfaceValues.size();
    scene.isosurfaces = this->Isosurfaces.data();
    scene.boundary = display.Boundary;
    const bool surfaces =
        display.LIC || scene.boundary || scene.slice_count > 0 || scene.isosurface_count > 0;
    scene.volume =
        this->Field.info().dimension == 3 && (display.Interior < 0 ? !surfaces : display.Interior);
    return scene;
  }
};

vtkStandardNewMacro(vtkLRVolumeRepresentation);

vtkLRVolumeRepresentation::vtkLRVolumeRepresentation() : Current(new State) {
  this->SetNumberOfInputPorts(2);
  this->Prop->Describe = [this] { return this->Current->Scene(*this); };
  this->Picker->Subject = this->Prop;
  this->Picker->Number = [this] { return this->Current->Numbers(); };
}

vtkLRVolumeRepresentation::~vtkLRVolumeRepresentation() = default;

const char* vtkLRVolumeRepresentation::GetSourceInUse() { return this->Current->Source.InUse(); }

void vtkLRVolumeRepresentation::SetPickable(bool pickable) { this->Picker->SetPickable(pickable); }

bool vtkLRVolumeRepresentation::AddToView(vtkView* view) {
  if (auto* renderView = vtkPVRenderView::SafeDownCast(view)) {
    renderView->GetRenderer()->AddActor(this->Picker);
    renderView->RegisterPropForHardwareSelection(this, this->Picker);
  }
  return this->Superclass::AddToView(view);
}

bool vtkLRVolumeRepresentation::RemoveFromView(vtkView* view) {
  if (auto* renderView = vtkPVRenderView::SafeDownCast(view)) {
    renderView->GetRenderer()->RemoveActor(this->Picker);
    renderView->UnRegisterPropForHardwareSelection(this, this->Picker);
  }
  return this->Superclass::RemoveFromView(view);
}

// These six decide what is taken from the input.
void vtkLRVolumeRepresentation::SetInputArrayToProcess(int index, int port, int connection,
                                                       int association, const char* name) {
  const bool isOther = lr::ChosenArray(this) != (name ? name : "");
  this->Superclass::SetInputArrayToProcess(index, port, connection, association, name);
  if (isOther) {
    this->MarkModified();
  }
}

void vtkLRVolumeRepresentation::SetDisplacement(const char* array) {
  if (ChooseArray(this->Displacement, array)) {
    this->MarkModified();
  }
}

void vtkLRVolumeRepresentation::SetHeight(const char* array) {
  if (ChooseArray(this->Height, array)) {
    this->MarkModified();
  }
}

void vtkLRVolumeRepresentation::SetLIC(bool on) {
  if (std::exchange(this->LIC, on) != on) {
    this->MarkModified();
  }
}

void vtkLRVolumeRepresentation::SetLICVectors(const char* array) {
  if (ChooseArray(this->LICVectors, array)) {
    this->MarkModified();
  }
}

void vtkLRVolumeRepresentation::SetNodes(int nodes) {
  if (std::exchange(this->Nodes, nodes) != nodes) {
    this->MarkModified();
  }
}

void vtkLRVolumeRepresentation::SetScalarOpacity(vtkPiecewiseFunction* opacities) {
  this->Opacities = opacities;
}

double vtkLRVolumeRepresentation::GetRangeEnd(const char* array, int ofVector, int scalar,
                                              int end) {
  std::array<double, 2> range{NAN, NAN};
  // An array that is no field is reported when it is drawn.
  lr::Attempt([&] {
    if (lr::Fields* fields = this->Current->Source.Main();
        fields && (ofVector ? lr::IsVector : IsTensor)(fields->Whole(array))) {
      // A gradient is that on the geometry which is drawn.
      const lrvis::Field field = fields->Whole(array);
      range = (ofVector ? this->Current->Moved(field) : field).range(scalar);
    }
  });
  return range[end != 0];
}

void vtkLRVolumeRepresentation::AddSlice(double x, double y, double z, double nx, double ny,
                                         double nz) {
  AddPlane(this->Slices, {x, y, z, nx, ny, nz});
}

void vtkLRVolumeRepresentation::AddClipPlane(double x, double y, double z, double nx, double ny,
                                             double nz) {
  AddPlane(this->ClipPlanes, {x, y, z, nx, ny, nz});
}

int vtkLRVolumeRepresentation::RequestData(vtkInformation* request, vtkInformationVector** inputs,
                                           vtkInformationVector* outputs) {
  this->Piece = vtkSmartPointer<vtkPolyData>::New();
  if (vtkDataObject* surface = vtkDataObject::GetData(inputs[1])) {
    const auto triangles = lr::GatherTriangles(surface);
    triangles->SetName(kTrimArray);
    this->Piece->GetFieldData()->AddArray(triangles);
  }
  if (vtkDataObject* grid = vtkDataObject::GetData(inputs[0])) {
    vtkBoundingBox box;
    lr::Source& source = this->Current->Source;
    const bool finished = lr::Execute(this, [&] {
      // A plane would cut the moved geometry elsewhere.
      const bool isMoved = !this->Displacement.empty() || !this->Height.empty();
      lr::Need need{{lr::ChosenArray(this), this->Displacement, this->Height}, false, !isMoved};
      if (this->LIC) {
        need.Chosen.push_back(this->LICVectors.empty() ? VectorArray(grid, need.Chosen[0])
                                                       : this->LICVectors);
      }
      source.Pack(this, grid, need, this->Piece);
      source.Unpack(this->Piece, this->Nodes);
      if (source.Main()) {
        box = lr::Box(source.Main()->Share("").info().bounds);
      }
    });
    if (!finished) {
      // Or else each frame would try again.
      this->Piece->Initialize();
    }
    this->MeasureAllRanks(box);
    this->Picker->Addresses = {grid, lr::OnAnyRank(dynamic_cast<lr::Spline*>(source.Main()))};
  }
  return this->Superclass::RequestData(request, inputs, outputs);
}

vtkBoundingBox vtkLRVolumeRepresentation::Prepare(vtkDataObject* piece) {
  State& current = *this->Current;
  current.Ready = false;
  vtkBoundingBox box;
  const std::string failure = lr::Attempt([&] {
    current.Source.Unpack(piece, this->Nodes);
    lr::Fields* fields = current.Source.Main();
    const bool deformed = !this->Displacement.empty() || !this->Height.empty();
    if (!fields) {
      current.Derive({});
      return;
    }
    current.Choose(this);
    const std::string array = current.ShowsSize ? "" : current.Array;
    const auto optional = [&](const std::string& name) {
      return name.empty() ? lrvis::Field() : fields->Whole(name);
    };
    current.Derive({deformed ? fields->Whole(array) : fields->Share(array),
                    optional(this->Displacement), this->DisplacementFactor, optional(this->Height),
                    this->HeightFactor, this->Lookup, this->Blocks},
                   fields->GetPiece());
    // The ranks are sorted by their shares, also where the array has no values.
    box = lr::Box((deformed && current.Field ? current.Field : fields->Share("")).info().bounds);
    current.Mesh = current.Trim.Of(
        vtkDoubleArray::SafeDownCast(piece->GetFieldData()->GetArray(kTrimArray)), this->TrimFile);
    current.Ready = static_cast<bool>(current.Field);
    current.ChooseVectors(*this, deformed);
  });
  if (!failure.empty()) {
    this->Report(failure);
  }
  return box;
}

int vtkLRVolumeRepresentation::ProcessViewRequest(vtkInformationRequestKey* request,
                                                  vtkInformation* viewInfo, vtkInformation* reply) {
  if (!this->Superclass::ProcessViewRequest(request, viewInfo, reply)) {
    return 0;
  }
  if (request == vtkPVView::REQUEST_UPDATE()) {
    vtkPVView::SetPiece(viewInfo, this, this->Piece);
    this->PublishBounds(viewInfo, this->Prepare(vtkPVView::GetPiece(viewInfo, this)));
    // Each rank draws its share where it is, and the shares are blended in their order of depth.
    vtkPVRenderView::SetRequiresDistributedRendering(viewInfo, this, true);
    vtkPVRenderView::SetOrderedCompositingConfiguration(
        viewInfo, this, vtkPVRenderView::USE_BOUNDS_FOR_REDISTRIBUTION);
    reply->Set(vtkPVRenderView::NEED_ORDERED_COMPOSITING(), 1);
  } else if (request == vtkPVView::REQUEST_UPDATE_LOD()) {
    vtkPVRenderView::SetRequiresDistributedRenderingLOD(viewInfo, this, true);
  } else if (request == vtkPVView::REQUEST_RENDER()) {
    this->Prop->SetModelBounds(this->Prepare(vtkPVView::GetDeliveredPiece(viewInfo, this)));
  }
  return 1;
}
