#include "vtkLRTubesRepresentation.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkColorTransferFunction.h>
#include <vtkIdList.h>
#include <vtkInformation.h>
#include <vtkMath.h>
#include <vtkObjectFactory.h>
#include <vtkPVRenderView.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>

#include <tuple>

#include "Arrays.h"
#include "Library.h"
#include "Transfer.h"
#include "vtkLRProp.h"

namespace {

constexpr double kRadiiPerDiagonal = 400.0;

// `values` is an array of the points or of the cells of `lines`, or null.
lrvis::Tubes TubesAlong(vtkPolyData* lines, vtkDataArray* values, bool onCells, int component) {
  const std::vector<double> positions = lr::Positions(lines);
  std::vector<double> points, scalars, tuple(values ? values->GetNumberOfComponents() : 0);
  std::vector<int64_t> offsets{0};
  vtkNew<vtkIdList> line;
  for (vtkIdType index = 0; index < lines->GetNumberOfLines(); ++index) {
    lines->GetLines()->GetCellAtId(index, line);
    for (const vtkIdType point : *line) {
      points.insert(points.end(), &positions[3 * point], &positions[3 * point] + 3);
      if (values) {
        values->GetTuple(onCells ? lines->GetNumberOfVerts() + index : point, tuple.data());
        const bool magnitude = component == LRV_SCALAR_MAGNITUDE && tuple.size() > 1;
        scalars.push_back(magnitude ? vtkMath::Norm(tuple.data(), tuple.size())
                                    : tuple[std::max(component, 0)]);
      }
    }
    offsets.push_back(points.size() / 3);
  }
  return lrvis::Tubes::create(offsets, lr::Rows<3>(points.data(), points.size()), scalars);
}

}  // namespace

struct vtkLRTubesRepresentation::State {
  vtkSmartPointer<vtkPolyData> Lines;
  // The time of the lines, the array that colours them, and its component.
  std::tuple<vtkMTimeType, vtkDataArray*, int> Recipe;
  lrvis::Tubes Tubes;
  lr::Transfer Transfer;

  std::optional<lrv_scene> Scene(vtkLRTubesRepresentation& display) {
    if (!this->Lines || this->Lines->GetNumberOfLines() == 0) {
      return std::nullopt;
    }
    const bool onCells =
        display.GetInputArrayInformation(0)->Get(vtkDataObject::FIELD_ASSOCIATION()) ==
        vtkDataObject::FIELD_ASSOCIATION_CELLS;
    vtkFieldData* arrays =
        this->Lines->GetAttributes(onCells ? vtkDataObject::CELL : vtkDataObject::POINT);
    vtkDataArray* values =
        display.Colours ? arrays->GetArray(lr::ChosenArray(&display).c_str()) : nullptr;
    const int component = display.ChosenComponent(values ? values->GetNumberOfComponents() : 1);
    const auto recipe = std::make_tuple(this->Lines->GetMTime(), values, component);
    if (recipe != this->Recipe) {
      this->Tubes = TubesAlong(this->Lines, values, onCells, component);
      this->Recipe = recipe;
    }
    lrvis::Scene scene;
    scene.tubes = this->Tubes.get();
    scene.tube_radius = display.RadiusFor(this->Lines);
    scene.tube_transfer = values ? this->Transfer.Of(display.Colours, nullptr)
                                 : this->Transfer.Solid(display.DiffuseColor);
    return scene;
  }
};

vtkStandardNewMacro(vtkLRTubesRepresentation);

vtkLRTubesRepresentation::vtkLRTubesRepresentation() : Current(new State) {
  this->Prop->Describe = [this] { return this->Current->Scene(*this); };
}

vtkLRTubesRepresentation::~vtkLRTubesRepresentation() = default;

double vtkLRTubesRepresentation::RadiusFor(vtkPolyData* lines) const {
  const double diagonal = this->Diagonal > 0.0 ? this->Diagonal : lines->GetLength();
  return this->Radius > 0.0 ? this->Radius : diagonal / kRadiiPerDiagonal;
}

vtkBoundingBox vtkLRTubesRepresentation::BoxRound(vtkPolyData* lines) const {
  vtkBoundingBox box;
  if (lines && lines->GetNumberOfLines() > 0) {
    box.SetBounds(lines->GetBounds());
    box.Inflate(this->RadiusFor(lines));
  }
  return box;
}

int vtkLRTubesRepresentation::RequestData(vtkInformation* request, vtkInformationVector** inputs,
                                          vtkInformationVector* outputs) {
  this->Piece = vtkSmartPointer<vtkPolyData>::New();
  if (vtkDataObject* input = vtkDataObject::GetData(inputs[0])) {
    if (input->IsA("vtkPolyData")) {
      this->Piece->ShallowCopy(input);
      this->Piece->GetFieldData()->Initialize();
    } else {
      vtkErrorMacro(
          "LR Tubes draws the polylines of a polygonal mesh. Apply Merge Blocks to a "
          "composite data set, and then Extract Surface.");
    }
    vtkBoundingBox own;
    if (this->Piece->GetNumberOfLines() > 0) {
      own.SetBounds(this->Piece->GetBounds());
    }
    this->MeasureAllRanks(own);
  }
  return this->Superclass::RequestData(request, inputs, outputs);
}

int vtkLRTubesRepresentation::ProcessViewRequest(vtkInformationRequestKey* request,
                                                 vtkInformation* viewInfo, vtkInformation* reply) {
  if (!this->Superclass::ProcessViewRequest(request, viewInfo, reply)) {
    return 0;
  }
  if (request == vtkPVView::REQUEST_UPDATE()) {
    vtkPVView::SetPiece(viewInfo, this, this->Piece);
    auto* lines = vtkPolyData::SafeDownCast(vtkPVView::GetPiece(viewInfo, this));
    this->PublishBounds(viewInfo, this->BoxRound(lines));
    vtkPVRenderView::SetOrderedCompositingConfiguration(
        viewInfo, this,
        vtkPVRenderView::DATA_IS_REDISTRIBUTABLE | vtkPVRenderView::USE_DATA_FOR_LOAD_BALANCING);
  } else if (request == vtkPVView::REQUEST_UPDATE_LOD()) {
    vtkPVView::SetPieceLOD(viewInfo, this, vtkPVView::GetPiece(viewInfo, this));
  } else if (request == vtkPVView::REQUEST_RENDER()) {
    this->Current->Lines = vtkPolyData::SafeDownCast(
        viewInfo->Has(vtkPVRenderView::USE_LOD()) ? vtkPVView::GetDeliveredPieceLOD(viewInfo, this)
                                                  : vtkPVView::GetDeliveredPiece(viewInfo, this));
    this->Prop->SetModelBounds(this->BoxRound(this->Current->Lines));
  }
  return 1;
}
