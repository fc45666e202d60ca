#include "Addresses.h"

#include <vtkCellData.h>
#include <vtkCompositeDataIterator.h>
#include <vtkCompositeDataSet.h>
#include <vtkDataArrayRange.h>
#include <vtkDataSet.h>

#include "Spline.h"

namespace lr {
namespace {

// The data sets that have cells, each with its flat index.
std::vector<std::pair<vtkDataSet*, unsigned int>> BlocksOf(vtkDataObject* data) {
  std::vector<std::pair<vtkDataSet*, unsigned int>> blocks;
  const auto add = [&](vtkDataObject* block, unsigned int index) {
    if (auto* grid = vtkDataSet::SafeDownCast(block); grid && grid->GetNumberOfCells() > 0) {
      blocks.emplace_back(grid, index);
    }
  };
  add(data, 0);
  if (auto* composite = vtkCompositeDataSet::SafeDownCast(data)) {
    const auto place = vtk::TakeSmartPointer(composite->NewIterator());
    for (place->InitTraversal(); !place->IsDoneWithTraversal(); place->GoToNextItem()) {
      add(place->GetCurrentDataObject(), place->GetCurrentFlatIndex());
    }
  }
  return blocks;
}

}  // namespace

Addresses::Addresses(vtkDataObject* input, bool isSpline) {
  const auto blocks = BlocksOf(input);
  if (isSpline) {
    // A grid that one rank has alone numbers its elements otherwise than the shares do.
    if (!OnAnyRank(blocks.empty())) {
      this->Elements = blocks[0].first->GetCellData()->GetArray(kElement);
      this->Blocks.assign(this->Elements ? 1 : 0, {OwnRank().Index, blocks[0].second, 0});
    }
    return;
  }
  std::vector<int64_t> own;
  for (const auto& [grid, index] : blocks) {
    own.insert(own.end(), {OwnRank().Index, index, grid->GetNumberOfCells()});
  }
  const auto all = Gathered(CopyArray<vtkTypeInt64Array>("", own.data(), own.size()));
  vtkIdType end = 0;
  for (const auto* block = all->Begin(); block != all->End(); block += 3) {
    this->Blocks.push_back(
        {static_cast<int>(block[0]), static_cast<unsigned int>(block[1]), end += block[2]});
  }
}

std::optional<Address> Addresses::Of(int64_t number) const {
  if (this->Elements) {
    const auto elements = vtk::DataArrayValueRange<1>(this->Elements);
    const auto found =
        std::lower_bound(elements.cbegin(), elements.cend(), static_cast<double>(number));
    const Address address{this->Blocks[0].Rank, this->Blocks[0].Block, found - elements.cbegin()};
    return found != elements.cend() && *found == number ? std::optional(address) : std::nullopt;
  }
  const auto block = std::partition_point(this->Blocks.begin(), this->Blocks.end(),
                                          [&](const Address& a) { return a.Cell <= number; });
  if (block == this->Blocks.end()) {
    return std::nullopt;
  }
  return Address{block->Rank, block->Block,
                 number - (block == this->Blocks.begin() ? 0 : block[-1].Cell)};
}

}  // namespace lr
