#include "Samples.h"

#include <vtkCellData.h>
#include <vtkGenericCell.h>
#include <vtkImageData.h>
#include <vtkMatrix3x3.h>
#include <vtkPointData.h>
#include <vtkRectilinearGrid.h>
#include <vtkUnstructuredGrid.h>

#include <cmath>
#include <optional>

#include "Ranks.h"

namespace lr {
namespace {

constexpr char kHeight[] = "z";

// The values of a block, with NaN for those that are masked.
std::vector<double> MaskedValues(vtkDataSetAttributes* owner, const Sampling& sampling,
                                 std::vector<double> values, int components) {
  using Marks = vtkDataSetAttributes;
  const int hidden = sampling.OnCells
                         ? Marks::DUPLICATECELL | Marks::HIDDENCELL | Marks::REFINEDCELL
                         : Marks::HIDDENPOINT;
  vtkDataArray* ghosts = owner->GetArray(Marks::GhostArrayName());
  vtkDataArray* valid = owner->GetArray("vtkValidPointMask");
  for (size_t sample = 0; (ghosts || valid) && sample < values.size() / components; ++sample) {
    if ((ghosts && (static_cast<int>(ghosts->GetComponent(sample, 0)) & hidden)) ||
        (valid && valid->GetComponent(sample, 0) == 0)) {
      values[sample * components] = NAN;
    }
  }
  return values;
}

std::vector<double> Doubles(vtkDataArray* array) {
  const int components = array->GetNumberOfComponents();
  std::vector<double> values(array->GetNumberOfValues());
  for (vtkIdType tuple = 0; tuple < array->GetNumberOfTuples(); ++tuple) {
    array->GetTuple(tuple, &values[tuple * components]);
  }
  return values;
}

// The coordinates of the samples along each axis, if the block is a grid along the axes.
std::optional<std::array<std::vector<double>, 3>> AxesOf(vtkDataSet* block, bool onCells) {
  int counts[3];
  if (auto* image = vtkImageData::SafeDownCast(block);
      image && image->GetDirectionMatrix()->IsIdentity()) {
    image->GetDimensions(counts);
  } else if (auto* grid = vtkRectilinearGrid::SafeDownCast(block)) {
    grid->GetDimensions(counts);
  } else {
    return std::nullopt;
  }
  std::array<std::vector<double>, 3> axes;
  vtkIdType stride = 1;
  for (int axis = 0; axis < 3; stride *= counts[axis++]) {
    const int reach = onCells && counts[axis] > 1;
    for (int index = 0; index + reach < counts[axis]; ++index) {
      const double low = block->GetPoint(index * stride)[axis];
      axes[axis].push_back((low + block->GetPoint((index + reach) * stride)[axis]) / 2);
    }
  }
  return axes;
}

// The middle of the points of each cell. One without points masks its value.
std::vector<double> Centres(vtkDataSet* block, std::vector<double>& values, int components) {
  std::vector<double> centres(3 * block->GetNumberOfCells());
  vtkNew<vtkIdList> ids;
  for (vtkIdType cell = 0; cell < block->GetNumberOfCells(); ++cell) {
    block->GetCellPoints(cell, ids);
    if (ids->GetNumberOfIds() == 0) {
      values[cell * components] = NAN;
      ids->InsertNextId(0);
    }
    // Counted from the first point, so that equal coordinates give just that one.
    double first[3], other[3], sum[3] = {};
    block->GetPoint(ids->GetId(0), first);
    for (const vtkIdType id : *ids) {
      block->GetPoint(id, other);
      for (int axis = 0; axis < 3; ++axis) {
        sum[axis] += other[axis] - first[axis];
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      centres[3 * cell + axis] = first[axis] + sum[axis] / ids->GetNumberOfIds();
    }
  }
  return centres;
}

// Bezier cells hold control points. Each gives way to the position and the value at its node.
void MoveToNodes(vtkDataSet* block, std::vector<double>& positions, std::vector<double>& values,
                 int components) {
  std::vector<double> controls, weights;
  vtkNew<vtkGenericCell> cell;
  for (vtkIdType index = 0; index < block->GetNumberOfCells(); ++index) {
    if (const int type = block->GetCellType(index);
        type < VTK_BEZIER_CURVE || type > VTK_BEZIER_PYRAMID) {
      continue;
    }
    if (controls.empty()) {
      controls = values;
    }
    block->GetCell(index, cell);
    const vtkIdType count = cell->GetNumberOfPoints();
    weights.resize(count);
    for (vtkIdType node = 0; node < count; ++node) {
      const vtkIdType id = cell->GetPointId(node);
      int part = 0;
      cell->EvaluateLocation(part, cell->GetParametricCoords() + 3 * node, &positions[3 * id],
                             weights.data());
      for (int component = 0; component < components; ++component) {
        double& value = values[id * components + component] = 0.0;
        for (vtkIdType other = 0; other < count; ++other) {
          value += weights[other] * controls[cell->GetPointId(other) * components + component];
        }
      }
    }
  }
}

// The positions and the values of one block, as `[count][3]` and `[count][components]`.
std::pair<std::vector<double>, std::vector<double>> Scattered(vtkDataSet* block,
                                                              const Sampling& sampling,
                                                              int components) {
  vtkDataSetAttributes* owner = sampling.Of(block);
  const bool isHeight = sampling.Array.empty();
  std::vector<double> positions, values = isHeight
                                              ? std::vector<double>(block->GetNumberOfPoints())
                                              : Doubles(owner->GetArray(sampling.Array.c_str()));
  if (sampling.OnCells) {
    positions = Centres(block, values, components);
  } else {
    positions = Positions(block);
    if (vtkUnstructuredGrid::SafeDownCast(block)) {
      MoveToNodes(block, positions, values, components);
    }
  }
  for (size_t point = 0; isHeight && point < values.size(); ++point) {
    values[point] = std::exchange(positions[3 * point + 2], 0.0);
  }
  return {std::move(positions), MaskedValues(owner, sampling, std::move(values), components)};
}

// The components of the array, on which all blocks of all ranks must agree.
int ComponentsOf(const std::vector<vtkDataSet*>& blocks, const Sampling& sampling) {
  std::vector<int64_t> own;
  for (vtkDataSet* block : blocks) {
    if (vtkDataSetAttributes* owner = sampling.Of(block)) {
      vtkDataArray* array = owner->GetArray(sampling.Array.c_str());
      own.push_back(sampling.Array.empty() ? 1 : array->GetNumberOfComponents());
    }
  }
  const auto all = Gathered(CopyArray<vtkTypeInt64Array>("", own.data(), own.size()));
  if (all->GetNumberOfValues() == 0) {
    throw Refusal(sampling.Array.empty()
                      ? "The input has no points."
                      : "The input has no numbers in an array '" + sampling.Array + "'.");
  }
  if (std::count(all->Begin(), all->End(), all->GetValue(0)) != all->GetNumberOfValues()) {
    throw Refusal("The blocks differ in the components of '" + sampling.Array + "'.");
  }
  return static_cast<int>(all->GetValue(0));
}

}  // namespace

vtkDataSetAttributes* Sampling::Of(vtkDataSet* block) const {
  vtkDataSetAttributes* owner =
      block->GetAttributes(this->OnCells ? vtkDataObject::CELL : vtkDataObject::POINT);
  const bool holds = this->Array.empty() || owner->GetArray(this->Array.c_str());
  return holds && block->GetNumberOfPoints() > 0 ? owner : nullptr;
}

Samples::Samples(const std::vector<vtkDataSet*>& blocks, const Sampling& sampling) {
  const int components = ComponentsOf(blocks, sampling);
  const bool isAlone = OwnRank().Count == 1 && blocks.size() == 1 && !sampling.Array.empty();
  if (const auto axes = isAlone ? AxesOf(blocks[0], sampling.OnCells) : std::nullopt) {
    vtkDataSetAttributes* owner = sampling.Of(blocks[0]);
    const auto values =
        MaskedValues(owner, sampling, Doubles(owner->GetArray(sampling.Array.c_str())), components);
    const auto& [x, y, z] = *axes;
    this->All = lrvis::SampleSet::on_grid(sampling.Array, x, y, z, components, values);
    return;
  }
  std::vector<double> positions, values;
  for (vtkDataSet* block : blocks) {
    if (sampling.Of(block)) {
      const auto [where, what] = Scattered(block, sampling, components);
      positions.insert(positions.end(), where.begin(), where.end());
      values.insert(values.end(), what.begin(), what.end());
    }
  }
  this->First = SumBefore(positions.size() / 3);
  const auto where = Gathered(CopyArray("", positions.data(), positions.size()));
  const auto what = Gathered(CopyArray("", values.data(), values.size()));
  this->All = lrvis::SampleSet::at_points(
      sampling.Array.empty() ? kHeight : sampling.Array,
      Rows<3>(where->GetPointer(0), where->GetNumberOfValues()), components,
      {what->GetPointer(0), static_cast<int64_t>(what->GetNumberOfValues())});
}

}  // namespace lr
