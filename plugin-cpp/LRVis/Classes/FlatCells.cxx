#include "FlatCells.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkCharArray.h>
#include <vtkIdList.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

#include <cmath>
#include <sstream>

#include "Hash.h"
#include "Ranks.h"

namespace lr {
namespace {

using Grids = std::vector<vtkSmartPointer<vtkUnstructuredGrid>>;

// The names in a carrier. The last two are followed by that of the array.
constexpr char kPoints[] = "LRPoints", kWeights[] = "LRWeights", kDegrees[] = "LRDegrees";
constexpr char kTypes[] = "LRTypes", kSizes[] = "LRSizes", kConnectivity[] = "LRConnectivity";
constexpr char kHashes[] = "LRHashes";
const std::string kPointArray = "LRPointArray/", kCellArray = "LRCellArray/";

constexpr int kNotDrawn = vtkDataSetAttributes::DUPLICATECELL | vtkDataSetAttributes::REFINEDCELL |
                          vtkDataSetAttributes::HIDDENCELL;

vtkDataSetAttributes* AttributesOf(vtkDataSet* grid, bool onCells) {
  return grid->GetAttributes(onCells ? vtkDataObject::CELL : vtkDataObject::POINT);
}

vtkIdType CountOf(vtkDataSet* grid, bool ofCells) {
  return ofCells ? grid->GetNumberOfCells() : grid->GetNumberOfPoints();
}

bool HoldsValues(vtkDataSetAttributes* attributes, vtkDataArray* array) {
  const std::string name = array && array->GetName() ? array->GetName() : "";
  return !name.empty() && name != vtkDataSetAttributes::GhostArrayName() &&
         array != attributes->GetRationalWeights() && array != attributes->GetHigherOrderDegrees();
}

// A multiblock may hold other kinds of data sets beside its unstructured grids.
vtkSmartPointer<vtkUnstructuredGrid> AsUnstructured(vtkDataSet* data) {
  if (auto* grid = vtkUnstructuredGrid::SafeDownCast(data)) {
    return grid;
  }
  auto grid = vtkSmartPointer<vtkUnstructuredGrid>::New();
  vtkNew<vtkPoints> points;
  points->SetData(CopyArray("", Positions(data).data(), data->GetNumberOfPoints(), 3));
  grid->SetPoints(points);
  grid->Allocate(data->GetNumberOfCells());
  vtkNew<vtkIdList> ids;
  for (vtkIdType cell = 0; cell < data->GetNumberOfCells(); ++cell) {
    data->GetCellPoints(cell, ids);
    grid->InsertNextCell(data->GetCellType(cell), ids->GetNumberOfIds(), ids->GetPointer(0));
  }
  grid->GetPointData()->ShallowCopy(data->GetPointData());
  grid->GetCellData()->ShallowCopy(data->GetCellData());
  return grid;
}

// Copies the first `count` numbers of an array of any type and layout.
template <typename Number>
void CopyNumbers(vtkDataArray* array, vtkIdType count, Number* to) {
  switch (array->HasStandardMemoryLayout() ? array->GetDataType() : VTK_VOID) {
    vtkTemplateMacro(std::copy_n(static_cast<VTK_TT*>(array->GetVoidPointer(0)), count, to));
    default:
      const int components = array->GetNumberOfComponents();
      for (vtkIdType index = 0; index < count; ++index) {
        to[index] = array->GetComponent(index / components, index % components);
      }
  }
}

// A tuple per point or cell of the grids in turn: that of the array which `find` gives, or
// `missing` where there is none of that shape.
template <typename Array, typename Find>
vtkSmartPointer<Array> Join(const Grids& grids, const Column& column, double missing, Find find) {
  vtkIdType tuples = 0;
  for (vtkDataSet* grid : grids) {
    tuples += CountOf(grid, column.OnCells);
  }
  auto joined = NewArray<Array>(column.Name, tuples, column.Components);
  auto* next = joined->GetPointer(0);
  for (vtkUnstructuredGrid* grid : grids) {
    const vtkIdType count = CountOf(grid, column.OnCells) * column.Components;
    vtkDataArray* array = find(grid);
    if (array && array->GetNumberOfComponents() == column.Components &&
        array->GetNumberOfValues() >= count) {
      CopyNumbers(array, count, next);
    } else {
      std::fill_n(next, count, missing);
    }
    next += count;
  }
  return joined;
}

// The same for an attribute, but empty if no rank has it.
vtkSmartPointer<vtkDoubleArray> JoinAttribute(const Grids& grids, const Column& column,
                                              int attribute, double missing) {
  const auto find = [&](vtkDataSet* grid) {
    return AttributesOf(grid, column.OnCells)->GetAttribute(attribute);
  };
  const bool present = OnAnyRank(std::any_of(grids.begin(), grids.end(), find));
  return Join<vtkDoubleArray>(present ? grids : Grids(), column, missing, find);
}

vtkSmartPointer<vtkIntArray> JoinDegrees(const Grids& grids) {
  const auto given =
      JoinAttribute(grids, {kDegrees, true, 3}, vtkDataSetAttributes::HIGHERORDERDEGREES, 0.0);
  auto degrees = NewArray<vtkIntArray>(kDegrees, given->GetNumberOfTuples(), 3);
  // Cells that have no degrees may hold anything here.
  std::transform(given->Begin(), given->End(), degrees->Begin(), [](double degree) {
    return degree > 0.0 ? static_cast<int32_t>(std::min<double>(degree, VTK_INT_MAX)) : 0;
  });
  return degrees;
}

vtkSmartPointer<vtkUnsignedCharArray> JoinTypes(const Grids& grids) {
  const Column column{kTypes, true, 1};
  auto types = Join<vtkUnsignedCharArray>(
      grids, column, VTK_EMPTY_CELL,
      [](vtkUnstructuredGrid* grid) { return grid->GetCellTypesArray(); });
  const auto ghosts = Join<vtkUnsignedCharArray>(grids, column, 0, [](vtkDataSet* grid) {
    return grid->GetCellData()->GetArray(vtkDataSetAttributes::GhostArrayName());
  });
  std::transform(types->Begin(), types->End(), ghosts->Begin(), types->Begin(),
                 [](int type, int ghost) { return ghost & kNotDrawn ? VTK_EMPTY_CELL : type; });
  return types;
}

// Sets the sizes and the connectivity. The points of the grids are numbered from `firstPoint` on.
void JoinConnectivity(const Grids& grids, int64_t firstPoint, FlatCells& flat) {
  vtkIdType cellCount = 0, entryCount = 0;
  for (vtkUnstructuredGrid* grid : grids) {
    cellCount += grid->GetNumberOfCells();
    entryCount += grid->GetCells()->GetNumberOfConnectivityIds();
  }
  flat.Sizes = NewArray<vtkLongLongArray>(kSizes, cellCount);
  flat.Connectivity = NewArray<vtkLongLongArray>(kConnectivity, entryCount);
  auto *size = flat.Sizes->GetPointer(0), *entry = flat.Connectivity->GetPointer(0);
  for (vtkUnstructuredGrid* grid : grids) {
    vtkCellArray* cells = grid->GetCells();
    std::vector<int64_t> offsets(grid->GetNumberOfCells() + 1);
    CopyNumbers(cells->GetOffsetsArray(), offsets.size(), offsets.data());
    size = std::transform(offsets.begin() + 1, offsets.end(), offsets.begin(), size, std::minus());
    const vtkIdType entries = cells->GetNumberOfConnectivityIds();
    CopyNumbers(cells->GetConnectivityArray(), entries, entry);
    entry = std::transform(entry, entry + entries, entry,
                           [&](int64_t point) { return firstPoint + point; });
    firstPoint += grid->GetNumberOfPoints();
  }
}

std::vector<vtkDataArray*> ShapeOf(const FlatCells& flat) {
  return {flat.Points, flat.Weights, flat.Degrees, flat.Types, flat.Sizes, flat.Connectivity};
}

uint64_t MixNamed(uint64_t hash, vtkDataArray* array) {
  hash = MixBytes(hash, array->GetName(), std::strlen(array->GetName()));
  return MixBytes(hash, array->GetVoidPointer(0),
                  array->GetNumberOfValues() * array->GetDataTypeSize());
}

}  // namespace

std::vector<Column> ListColumns(const std::vector<vtkDataSet*>& grids) {
  std::ostringstream own;
  for (vtkDataSet* grid : grids) {
    for (const bool onCells : {false, true}) {
      vtkDataSetAttributes* attributes = AttributesOf(grid, onCells);
      for (int index = 0; index < attributes->GetNumberOfArrays(); ++index) {
        if (vtkDataArray* array = attributes->GetArray(index); HoldsValues(attributes, array)) {
          own << onCells << ' ' << array->GetNumberOfComponents() << ' ' << array->GetName()
              << '\0';
        }
      }
    }
  }
  const auto text = Gathered(CopyArray<vtkCharArray>("", own.str().data(), own.str().size()));
  std::istringstream all({text->Begin(), text->End()});
  std::vector<Column> columns;
  Column column;
  while (all >> column.OnCells >> column.Components &&
         std::getline(all.ignore(), column.Name, '\0')) {
    if (std::none_of(columns.begin(), columns.end(), [&](const Column& known) {
          return known.Name == column.Name && known.OnCells == column.OnCells;
        })) {
      columns.push_back(column);
    }
  }
  return columns;
}

FlatCells FlatCells::Gather(const std::vector<vtkDataSet*>& data,
                            const std::vector<Column>& columns) {
  Grids grids;
  for (vtkDataSet* block : data) {
    if (block->GetNumberOfCells() > 0) {
      grids.push_back(AsUnstructured(block));
    }
  }
  FlatCells flat;
  const auto points = Join<vtkDoubleArray>(grids, {kPoints, false, 3}, NAN, [](vtkPointSet* grid) {
    return grid->GetPoints() ? grid->GetPoints()->GetData() : nullptr;
  });
  JoinConnectivity(grids, SumBefore(points->GetNumberOfTuples()), flat);
  flat.Sizes = Gathered(flat.Sizes);
  flat.Connectivity = Gathered(flat.Connectivity);
  flat.Points = Gathered(points);
  flat.Weights = Gathered(
      JoinAttribute(grids, {kWeights, false, 1}, vtkDataSetAttributes::RATIONALWEIGHTS, 1.0));
  flat.Degrees = Gathered(JoinDegrees(grids));
  flat.Types = Gathered(JoinTypes(grids));
  for (vtkDataArray* array : ShapeOf(flat)) {
    flat.ShapeHash = MixNamed(flat.ShapeHash, array);
  }

  flat.Hash = flat.ShapeHash;
  for (const Column& column : columns) {
    const auto numbers = Gathered(Join<vtkDoubleArray>(grids, column, NAN, [&](vtkDataSet* grid) {
      return AttributesOf(grid, column.OnCells)->GetArray(column.Name.c_str());
    }));
    numbers->SetName(((column.OnCells ? kCellArray : kPointArray) + column.Name).c_str());
    flat.Arrays.push_back({column.Name, column.OnCells, numbers});
    flat.Hash = MixNamed(flat.Hash, numbers);
  }
  return flat;
}

void FlatCells::PutOn(vtkFieldData* carrier, const std::string& label) const {
  const auto put = [&](vtkDataArray* array) {
    array->SetName((label + array->GetName()).c_str());
    carrier->AddArray(array);
  };
  const uint64_t hashes[] = {this->ShapeHash, this->Hash};
  put(CopyArray<vtkLongLongArray>(kHashes, hashes, 2));
  for (vtkDataArray* array : ShapeOf(*this)) {
    put(array);
  }
  for (const Values& values : this->Arrays) {
    put(values.Numbers);
  }
}

std::optional<FlatCells> FlatCells::On(vtkFieldData* carrier, const std::string& label) {
  const auto get = [&](const char* name) { return carrier->GetArray((label + name).c_str()); };
  auto* hashes = vtkLongLongArray::SafeDownCast(get(kHashes));
  if (!hashes) {
    return std::nullopt;
  }
  FlatCells flat;
  flat.ShapeHash = hashes->GetValue(0);
  flat.Hash = hashes->GetValue(1);
  flat.Points = vtkDoubleArray::SafeDownCast(get(kPoints));
  flat.Weights = vtkDoubleArray::SafeDownCast(get(kWeights));
  flat.Degrees = vtkIntArray::SafeDownCast(get(kDegrees));
  flat.Types = vtkUnsignedCharArray::SafeDownCast(get(kTypes));
  flat.Sizes = vtkLongLongArray::SafeDownCast(get(kSizes));
  flat.Connectivity = vtkLongLongArray::SafeDownCast(get(kConnectivity));
  for (int index = 0; index < carrier->GetNumberOfArrays(); ++index) {
    const std::string name = carrier->GetArrayName(index);
    for (const std::string& start : {label + kPointArray, label + kCellArray}) {
      if (name.rfind(start, 0) == 0) {
        flat.Arrays.push_back({name.substr(start.size()), start == label + kCellArray,
                               vtkDoubleArray::SafeDownCast(carrier->GetArray(index))});
      }
    }
  }
  return flat;
}

}  // namespace lr
