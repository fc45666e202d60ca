#include "Mesh.h"

#include <vtkPVLogger.h>

#include <numeric>

namespace lr {
namespace {

lrvis::Basis BasisOf(const FlatCells& cells, int nodes) {
  std::vector<int64_t> offsets{0};
  std::partial_sum(cells.Sizes->Begin(), cells.Sizes->End(), std::back_inserter(offsets));
  return lrvis::Basis::cells(
      cells.Points->GetNumberOfTuples(),
      {cells.Types->GetPointer(0), cells.Types->GetNumberOfValues()}, offsets,
      {reinterpret_cast<int64_t*>(cells.Connectivity->GetPointer(0)),
       cells.Connectivity->GetNumberOfValues()},
      0, Rows<3>(cells.Degrees->GetPointer(0), cells.Degrees->GetNumberOfValues()), nodes);
}

}  // namespace

struct Mesh::Geometry {
  lrvis::Basis Basis;
  Model Whole;
  Model Share;
};

Mesh::Mesh(FlatCells cells, int nodes) : Cells(std::move(cells)), Nodes(nodes) {
  const auto& arrays = this->Cells.Arrays;
  for (const FlatCells::Values& values : arrays) {
    const auto namesakes = std::count_if(
        arrays.begin(), arrays.end(), [&](const auto& other) { return other.Name == values.Name; });
    this->Names.push_back(values.OnCells && namesakes > 1 ? values.Name + kOnCells : values.Name);
  }

  static std::map<std::pair<uint64_t, int>, std::weak_ptr<Geometry>> live;
  for (auto entry = live.begin(); entry != live.end();) {
    entry = entry->second.expired() ? live.erase(entry) : std::next(entry);
  }
  auto& known = live[{this->Cells.ShapeHash, nodes}];
  this->Shape = known.expired() ? std::make_shared<Geometry>() : known.lock();
  known = this->Shape;
}

Field Mesh::Share(const std::string& array) {
  Geometry& shape = this->Converted();
  if (!shape.Share) {
    shape.Share = PieceOf(shape.Whole, this->GetPiece());
  }
  return this->Load(shape.Share, array);
}

Field Mesh::Whole(const std::string& array) { return this->Load(this->Converted().Whole, array); }

Field Mesh::Numbers() {
  const auto numbers = NewArray("", this->Cells.Types->GetNumberOfValues());
  std::iota(numbers->Begin(), numbers->End(), 0.0);
  const Geometry& shape = this->Converted();
  return shape.Whole
      .with_field("number", {this->SplineOf(shape.Basis.cell_constants(), numbers, false)})
      .load_field("number");
}

Mesh::Geometry& Mesh::Converted() {
  Geometry& shape = *this->Shape;
  if (!shape.Whole) {
    vtkVLogF(PARAVIEW_LOG_PLUGIN_VERBOSITY(), "lrvis: converting the cells");
    shape.Basis = BasisOf(this->Cells, this->Nodes);
    shape.Whole = Model().with_geometry({this->SplineOf(shape.Basis, this->Cells.Points, true)});
  }
  return shape;
}

lrvis::Spline Mesh::SplineOf(const lrvis::Basis& basis, vtkDoubleArray* numbers,
                             bool weighted) const {
  vtkDoubleArray* weights = this->Cells.Weights;
  return lrvis::Spline::create(
      basis, numbers->GetNumberOfComponents(),
      {numbers->GetPointer(0), numbers->GetNumberOfValues()},
      {weights->GetPointer(0), weighted ? weights->GetNumberOfValues() : 0});
}

Field Mesh::Load(const Model& model, const std::string& array) {
  // The model keeps this, and lends it to those that are made from it.
  const Field geometry = model.load_field();
  if (array.empty()) {
    return geometry;
  }
  if (const auto known = this->Loaded.find({model.get(), array}); known != this->Loaded.end()) {
    return known->second;
  }
  const auto name = std::find(this->Names.begin(), this->Names.end(), array);
  if (name == this->Names.end()) {
    throw Refusal("The data has no array of numbers named '" + array + "'.");
  }
  vtkVLogF(PARAVIEW_LOG_PLUGIN_VERBOSITY(), "lrvis: converting the array %s", array.c_str());
  const FlatCells::Values& values = this->Cells.Arrays[name - this->Names.begin()];
  const lrvis::Basis& basis = this->Shape->Basis;
  const lrvis::Spline spline = this->SplineOf(values.OnCells ? basis.cell_constants() : basis,
                                              values.Numbers, !values.OnCells);
  // The quotes keep an array that is named "geometry" from taking the place of that.
  const std::string quoted = "'" + array + "'";
  Field field;
  try {
    field = model.with_field(quoted, {spline}).load_field(quoted);
  } catch (const lrvis::Error& error) {
    // All else being sound, the array has values on no cell of the model.
    if (error.status() != LRV_ERROR_ARGUMENT) {
      throw;
    }
  }
  return this->Loaded[{model.get(), array}] = field;
}

}  // namespace lr
