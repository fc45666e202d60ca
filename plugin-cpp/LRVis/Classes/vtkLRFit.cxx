#include "vtkLRFit.h"

#include <vtkCompositeDataSet.h>
#include <vtkDataSetAttributes.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "FlatCells.h"
#include "Grid.h"
#include "Samples.h"
#include "SearchableGrid.h"

namespace {

// The array that was chosen, or else the active scalars, or else the first.
lr::Sampling ChosenSampling(vtkAlgorithm* filter, const std::vector<vtkDataSet*>& blocks) {
  if (const std::string array = lr::ChosenArray(filter); !array.empty()) {
    const int place = filter->GetInputArrayInformation(0)->Get(vtkDataObject::FIELD_ASSOCIATION());
    return {array, place == vtkDataObject::CELL};
  }
  const std::vector<lr::Column> columns = lr::ListColumns(blocks);
  for (const bool needsActive : {true, false}) {
    for (const lr::Column& column : columns) {
      const lr::Sampling sampling{column.Name, column.OnCells};
      const auto isActive = [&](vtkDataSet* block) {
        vtkDataSetAttributes* owner = sampling.Of(block);
        return owner && owner->GetScalars() == owner->GetArray(column.Name.c_str());
      };
      if (needsActive ? lr::OnAnyRank(std::any_of(blocks.begin(), blocks.end(), isActive))
                      : column.Name.rfind("vtk", 0) != 0) {
        return sampling;
      }
    }
  }
  return {};
}

}  // namespace

vtkStandardNewMacro(vtkLRFit);

vtkLRFit::vtkLRFit() { this->SetNumberOfOutputPorts(2); }

vtkLRFit::~vtkLRFit() = default;

int vtkLRFit::RequestDataObject(vtkInformation*, vtkInformationVector** inputs,
                                vtkInformationVector* outputs) {
  lr::SearchableGrid::Provide(outputs->GetInformationObject(0));
  vtkDataObject *input = vtkDataObject::GetData(inputs[0]),
                *errors = vtkDataObject::GetData(outputs, 1);
  if (input && (!errors || errors->GetDataObjectType() != input->GetDataObjectType())) {
    outputs->GetInformationObject(1)->Set(vtkDataObject::DATA_OBJECT(),
                                          vtk::TakeSmartPointer(input->NewInstance()));
  }
  return input != nullptr;
}

int vtkLRFit::RequestInformation(vtkInformation*, vtkInformationVector**,
                                 vtkInformationVector* outputs) {
  // The pipeline hands on an image's extent, which the grid does not have.
  outputs->GetInformationObject(0)->Remove(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT());
  return 1;
}

void vtkLRFit::Fit(vtkDataObject* input, vtkInformationVector* outputs) {
  const std::vector<vtkDataSet*> blocks = vtkCompositeDataSet::GetDataSets(input);
  const lr::Sampling sampling = this->Heights ? lr::Sampling{} : ChosenSampling(this, blocks);
  const lr::Samples samples(blocks, sampling);

  // Each rank makes the same fit of all samples, and keeps its share.
  lrvis::FitOptions options;
  options.tolerance = this->Tolerance == 0.0 ? options.tolerance : this->Tolerance;
  options.degree = this->Degree;
  options.max_functions = this->MaximumFunctions;
  const lrvis::Fit fit = lrvis::Fit::create(samples.All, options);
  const lrvis::Model whole = fit.model();
  const std::string name = whole.entry(0).name;
  const lr::Piece piece = lr::OwnRank();
  const auto spline = std::make_shared<lr::Spline>(whole, lr::PieceOf(whole, piece), piece, 0,
                                                   std::vector<lr::Member>{{name, name}});
  vtkUnstructuredGrid* grid = vtkUnstructuredGrid::GetData(outputs, 0);
  const auto cells = lrvis::Cells::measured(spline->MemberShares(), this->CellType);
  lr::FillGrid(cells, *spline, grid);
  spline->AttachTo(grid);
  this->Spline = spline;

  const lrv_fit_info info = fit.info();
  this->Functions = static_cast<int>(info.function_count);
  this->Misses = static_cast<int>(info.miss_count);
  this->Compression = info.compression;
  this->GreatestError = info.greatest_error;
  this->MeanError = info.mean_error;
  this->ValueError = cells.info().value_error;

  vtkDataObject* errors = vtkDataObject::GetData(outputs, 1);
  lr::CopyBlocks(input, errors);
  const double* next = info.errors + samples.First;
  for (vtkDataSet* block : vtkCompositeDataSet::GetDataSets(errors)) {
    if (vtkDataSetAttributes* owner = sampling.Of(block)) {
      const auto count = sampling.OnCells ? block->GetNumberOfCells() : block->GetNumberOfPoints();
      owner->AddArray(lr::CopyArray("Error", std::exchange(next, next + count), count));
      owner->SetActiveScalars("Error");
    }
  }
}

int vtkLRFit::RequestData(vtkInformation*, vtkInformationVector** inputs,
                          vtkInformationVector* outputs) {
  this->Spline = nullptr;
  this->Functions = this->Misses = 0;
  this->Compression = this->GreatestError = this->MeanError = this->ValueError = 0.0;
  if (!lr::Execute(this, [&] { this->Fit(vtkDataObject::GetData(inputs[0]), outputs); })) {
    vtkDataObject::GetData(outputs, 0)->Initialize();
    vtkDataObject::GetData(outputs, 1)->Initialize();
  }
  return 1;
}
