#include "AffineMap.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lr {
namespace {

// The errors of a fit through rounded tuples, as a share of the greatest number.
constexpr double kDoubleNoise = 1e-10, kFloatNoise = 2e-6;

void ReadTuple(vtkDataArray* array, vtkIdType index, std::vector<double>& tuple) {
  tuple.resize(array->GetNumberOfComponents());
  array->GetTuple(index, tuple.data());
}

void AddMultiple(std::vector<double>& sum, double factor, const std::vector<double>& term) {
  for (size_t index = 0; index < sum.size(); ++index) {
    sum[index] += factor * term[index];
  }
}

double NoiseOf(vtkDataArray* array) {
  double greatest = 0.0;
  for (int component = 0; component < array->GetNumberOfComponents(); ++component) {
    const double* range = array->GetFiniteRange(component);
    greatest = std::max({greatest, -range[0], range[1]});
  }
  return greatest * (array->GetDataType() == VTK_FLOAT ? kFloatNoise : kDoubleNoise);
}

}  // namespace

std::optional<AffineMap> AffineMap::Through(vtkDataArray* from, vtkDataArray* to,
                                            const TuplePairs& pairs) {
  const size_t components = from->GetNumberOfComponents();
  if (to->GetNumberOfComponents() != from->GetNumberOfComponents()) {
    return std::nullopt;
  }
  AffineMap map;
  const double noise = NoiseOf(to);
  if (map.Fits(from, to, pairs, noise)) {
    return map;
  }
  const auto first = std::find_if(pairs.begin(), pairs.end(), [&](const auto& pair) {
    return !std::isnan(from->GetComponent(pair.first, 0));
  });
  if (components == 1 || first == pairs.end()) {
    return std::nullopt;
  }
  map.Noise = NoiseOf(from);
  ReadTuple(from, first->first, map.Origin);
  ReadTuple(to, first->second, map.ImageOfOrigin);
  // Each axis leads to the tuple that is furthest from those before it.
  Tuple offset, image;
  while (map.Axes.size() < components) {
    const auto rest = [&](vtkIdType index) {
      ReadTuple(from, index, offset);
      AddMultiple(offset, -1.0, map.Origin);
      image = map.ImageOfOrigin;
      return map.Take(offset, image);
    };
    auto furthest = pairs.end();
    double length = map.Noise;
    for (auto pair = first; pair != pairs.end(); ++pair) {
      if (const double own = rest(pair->first); own > length) {
        length = own;
        furthest = pair;
      }
    }
    if (furthest == pairs.end()) {
      break;
    }
    rest(furthest->first);
    auto& [axis, imageOfAxis] = map.Axes.emplace_back(Tuple(components), Tuple(components));
    AddMultiple(axis, 1.0 / length, offset);
    AddMultiple(imageOfAxis, -1.0 / length, image);
    ReadTuple(to, furthest->second, image);
    AddMultiple(imageOfAxis, 1.0 / length, image);
  }
  return map.Fits(from, to, pairs, noise) ? std::optional(map) : std::nullopt;
}

bool AffineMap::Apply(std::vector<double>& tuple) const {
  if (this->Origin.empty() || std::isnan(tuple[0])) {
    return true;
  }
  static thread_local Tuple offset;
  offset = tuple;
  AddMultiple(offset, -1.0, this->Origin);
  tuple = this->ImageOfOrigin;
  return this->Take(offset, tuple) <= 2.0 * this->Noise;
}

double AffineMap::Take(Tuple& offset, Tuple& image) const {
  for (const auto& [axis, imageOfAxis] : this->Axes) {
    const double part = std::inner_product(axis.begin(), axis.end(), offset.begin(), 0.0);
    AddMultiple(offset, -part, axis);
    AddMultiple(image, part, imageOfAxis);
  }
  return std::sqrt(std::inner_product(offset.begin(), offset.end(), offset.begin(), 0.0));
}

bool AffineMap::Fits(vtkDataArray* from, vtkDataArray* to, const TuplePairs& pairs,
                     double noise) const {
  const auto agree = [&](double a, double b) {
    return std::abs(a - b) <= noise || (std::isnan(a) && std::isnan(b));
  };
  Tuple mapped, found;
  return std::all_of(pairs.begin(), pairs.end(), [&](const auto& pair) {
    ReadTuple(from, pair.first, mapped);
    ReadTuple(to, pair.second, found);
    return this->Apply(mapped) && std::equal(mapped.begin(), mapped.end(), found.begin(), agree);
  });
}

}  // namespace lr
