#include "Recovery.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkTypeInt64Array.h>

#include "AffineMap.h"
#include "Grid.h"

namespace lr {
namespace {

// How a filter may have renumbered the points of a cell. Those that mirror it swap the faces along
// w or u, or go round a quadrilateral the other way.
enum class Order { kSame, kMirroredAlongW, kMirroredAlongU, kReversed };

// Where the point with `index` then is. Other orders than the first know only corners.
vtkIdType PlaceOf(vtkIdType index, Order order) {
  switch (order) {
    case Order::kMirroredAlongW:
      return index ^ 4;
    case Order::kMirroredAlongU:
      return index ^ 1;
    case Order::kReversed:
      return (4 - index) % 4;
    default:
      return index;
  }
}

vtkDataArray* CellArray(vtkDataSet* grid, const char* name) {
  return grid->GetCellData()->GetArray(name);
}

// The positions, and then the fields on points.
std::vector<vtkDataArray*> TuplesOf(vtkUnstructuredGrid* grid) {
  std::vector<vtkDataArray*> arrays{grid->GetPoints()->GetData()};
  vtkPointData* data = grid->GetPointData();
  for (int index = 0; index < data->GetNumberOfArrays(); ++index) {
    if (data->GetArray(index) != data->GetRationalWeights()) {
      arrays.push_back(data->GetArray(index));
    }
  }
  return arrays;
}

// Rebuilds `Changed` from `Original`, the Bezier cells of its spline, one copy at a time.
class Rebuilder {
 public:
  Rebuilder(vtkUnstructuredGrid* original, vtkUnstructuredGrid* changed)
      : Original(original), Changed(changed), From(TuplesOf(original)) {
    for (vtkDataArray* array : this->From) {
      this->Built.push_back(NewArray(array->GetName(), 0, array->GetNumberOfComponents()));
    }
  }

  vtkSmartPointer<vtkUnstructuredGrid> Run() {
    if (!this->FindSources()) {
      return nullptr;
    }
    // A copy ends where the elements start again.
    for (auto first = this->Sources.begin(); first != this->Sources.end();) {
      auto end = std::adjacent_find(first, this->Sources.end(), std::greater_equal());
      end += end != this->Sources.end();
      if (!this->AddCopy(first - this->Sources.begin(), end - this->Sources.begin())) {
        return nullptr;
      }
      first = end;
    }
    return this->Result();
  }

 private:
  using Maps = std::vector<std::optional<AffineMap>>;

  bool IsSurface() const { return this->Original->GetCellType(0) == VTK_BEZIER_QUADRILATERAL; }

  bool FindSources() {
    auto* known = vtkTypeInt64Array::SafeDownCast(CellArray(this->Original, kElement));
    vtkDataArray *elements = CellArray(this->Changed, kElement),
                 *sizes = CellArray(this->Changed, kElementSize),
                 *trueSizes = CellArray(this->Original, kElementSize);
    for (vtkIdType cell = 0; known && cell < this->Changed->GetNumberOfCells(); ++cell) {
      const auto element = static_cast<int64_t>(elements->GetComponent(cell, 0));
      const vtkIdType source =
          std::lower_bound(known->Begin(), known->End(), element) - known->Begin();
      if (source == known->GetNumberOfValues() || known->GetValue(source) != element) {
        return false;
      }
      const int type = this->Changed->GetCellType(cell),
                bezier = this->Original->GetCellType(source);
      const bool isWhole =
          type == bezier ? this->Changed->GetCellSize(cell) == this->Original->GetCellSize(source)
                         : type == (this->IsSurface() ? VTK_QUAD : VTK_HEXAHEDRON);
      const double size = trueSizes->GetComponent(source, 0);
      if (!isWhole || std::abs(sizes->GetComponent(cell, 0) - size) > 1e-6 * size) {
        return false;
      }
      this->Sources.push_back(source);
    }
    return known != nullptr;
  }

  // Per array the map that the cells from `first` to `end` went through, if they have `order`.
  Maps MapsOf(vtkIdType first, vtkIdType end, Order order) const {
    TuplePairs pairs;
    std::vector<std::pair<vtkIdType, vtkIdType>> last(this->Changed->GetNumberOfPoints(), {-1, -1});
    vtkNew<vtkIdList> from, to;
    for (vtkIdType cell = first; cell < end; ++cell) {
      this->Original->GetCellPoints(this->Sources[cell], from);
      this->Changed->GetCellPoints(cell, to);
      // The corners of a Bezier cell come first.
      const vtkIdType count = order == Order::kSame ? to->GetNumberOfIds()
                              : this->IsSurface()   ? 4
                                                    : 8;
      for (vtkIdType index = 0; index < count; ++index) {
        const std::pair pair(from->GetId(index), to->GetId(PlaceOf(index, order)));
        if (std::exchange(last[pair.second], pair) != pair) {
          pairs.push_back(pair);
        }
      }
    }
    Maps maps{AffineMap::Through(this->From[0], this->Changed->GetPoints()->GetData(), pairs)};
    for (size_t index = 1; maps[0] && index < this->From.size(); ++index) {
      vtkDataArray* array = this->Changed->GetPointData()->GetArray(this->From[index]->GetName());
      maps.push_back(array ? AffineMap::Through(this->From[index], array, pairs) : std::nullopt);
    }
    return maps;
  }

  bool AddCopy(vtkIdType first, vtkIdType end) {
    // A symmetric shape fits in several orders, and then the fields tell.
    const auto fitting = [](const Maps& maps) {
      return maps.size() - std::count(maps.begin(), maps.end(), std::nullopt);
    };
    Maps maps;
    for (const Order order : {Order::kSame, Order::kMirroredAlongU,
                              this->IsSurface() ? Order::kReversed : Order::kMirroredAlongW}) {
      if (fitting(maps) < this->From.size()) {
        const Maps other = this->MapsOf(first, end, order);
        maps = fitting(other) > fitting(maps) ? other : maps;
      }
    }
    if (maps.empty()) {
      return false;
    }
    std::vector<vtkIdType> numbers(this->Original->GetNumberOfPoints(), -1), used;
    vtkNew<vtkIdList> points;
    for (vtkIdType cell = first; cell < end; ++cell) {
      this->Original->GetCellPoints(this->Sources[cell], points);
      for (vtkIdType& point : *points) {
        if (numbers[point] < 0) {
          numbers[point] = this->Built[0]->GetNumberOfTuples() + used.size();
          used.push_back(point);
        }
        point = numbers[point];
      }
      this->Cells->InsertNextCell(points);
    }
    for (size_t index = 0; index < maps.size(); ++index) {
      if (this->Built[index] && !(maps[index] && this->Append(index, *maps[index], used))) {
        this->Built[index] = nullptr;
      }
    }
    if (vtkDataArray* weights = this->Original->GetPointData()->GetRationalWeights()) {
      for (const vtkIdType point : used) {
        this->Weights->InsertNextValue(weights->GetComponent(point, 0));
      }
    }
    return this->Built[0] != nullptr;
  }

  bool Append(size_t array, const AffineMap& map, const std::vector<vtkIdType>& points) {
    std::vector<double> tuple(this->From[array]->GetNumberOfComponents());
    for (const vtkIdType point : points) {
      this->From[array]->GetTuple(point, tuple.data());
      if (!map.Apply(tuple)) {
        return false;
      }
      this->Built[array]->InsertNextTypedTuple(tuple.data());
    }
    return true;
  }

  vtkSmartPointer<vtkUnstructuredGrid> Result() const {
    auto grid = vtkSmartPointer<vtkUnstructuredGrid>::New();
    vtkNew<vtkPoints> points;
    points->SetData(this->Built[0]);
    grid->SetPoints(points);
    grid->SetCells(this->Original->GetCellType(0), this->Cells);
    for (size_t index = 1; index < this->Built.size(); ++index) {
      grid->GetPointData()->AddArray(this->Built[index]);
    }
    if (this->Weights->GetNumberOfValues() > 0) {
      grid->GetPointData()->SetRationalWeights(this->Weights);
    }
    vtkDataArray* given = this->Original->GetCellData()->GetHigherOrderDegrees();
    const auto degrees = NewArray<vtkIntArray>(given->GetName(), 0, 3);
    for (const vtkIdType source : this->Sources) {
      degrees->InsertNextTuple(source, given);
    }
    grid->GetCellData()->ShallowCopy(this->Changed->GetCellData());
    grid->GetCellData()->RemoveArray(given->GetName());
    grid->GetCellData()->SetHigherOrderDegrees(degrees);
    return grid;
  }

  vtkUnstructuredGrid* Original;
  vtkUnstructuredGrid* Changed;
  const std::vector<vtkDataArray*> From;
  // Per changed cell the original one.
  std::vector<vtkIdType> Sources;
  // What becomes of `From`; null where that is not known.
  std::vector<vtkSmartPointer<vtkDoubleArray>> Built;
  vtkSmartPointer<vtkDoubleArray> Weights = NewArray("RationalWeights", 0);
  vtkNew<vtkCellArray> Cells;
};

bool HasElements(vtkDataSet* grid) {
  return CellArray(grid, kElement) && CellArray(grid, kElementSize);
}

// The spline that `grid` carries. Some filters drop that, but the reader still has it.
std::vector<std::shared_ptr<Spline>> CandidatesFor(vtkDataSet* grid) {
  if (Spline::IsOn(grid)) {
    return {Spline::CarriedBy(grid)};
  }
  const auto isForeign = [&](const std::shared_ptr<Spline>& spline) {
    const std::vector<std::string> names = spline->Arrays();
    return !std::all_of(names.begin(), names.end(), [&](const std::string& name) {
      return grid->GetPointData()->HasArray(name.c_str()) || CellArray(grid, name.c_str());
    });
  };
  auto live = Spline::Live();
  live.erase(std::remove_if(live.begin(), live.end(), isForeign), live.end());
  return live;
}

}  // namespace

bool IsFromSpline(vtkDataSet* grid) { return Spline::IsOn(grid) || HasElements(grid); }

vtkSmartPointer<vtkUnstructuredGrid> Recovered(vtkDataSet* grid) {
  auto* changed = vtkUnstructuredGrid::SafeDownCast(grid);
  if (!changed || !HasElements(grid) || grid->GetNumberOfCells() == 0) {
    return nullptr;
  }
  vtkSmartPointer<vtkUnstructuredGrid> best;
  for (const std::shared_ptr<Spline>& spline : CandidatesFor(grid)) {
    vtkNew<vtkUnstructuredGrid> original;
    FillGrid(lrvis::Cells::create(spline->MemberShares()), *spline, original);
    const auto found = Rebuilder(original, changed).Run();
    if (found && (!best || TuplesOf(found).size() > TuplesOf(best).size())) {
      best = found;
    }
  }
  return best;
}

}  // namespace lr
