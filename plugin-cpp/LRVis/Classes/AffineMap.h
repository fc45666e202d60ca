// The affine map that takes some tuples to others.

#ifndef LRVisAffineMap_h
#define LRVisAffineMap_h

#include <vtkDataArray.h>

#include <optional>
#include <vector>

namespace lr {

// A tuple of one array, and its image in another.
using TuplePairs = std::vector<std::pair<vtkIdType, vtkIdType>>;

class AffineMap {
 public:
  // The map that fits all `pairs`, if there is one. A single component must be unchanged.
  static std::optional<AffineMap> Through(vtkDataArray* from, vtkDataArray* to,
                                          const TuplePairs& pairs);

  // Maps `tuple`. False if the pairs do not tell how, as it is outside the space that they span.
  bool Apply(std::vector<double>& tuple) const;

 private:
  using Tuple = std::vector<double>;

  // Moves the part of `offset` that is along the axes into `image`. Returns the length of the rest.
  double Take(Tuple& offset, Tuple& image) const;
  bool Fits(vtkDataArray* from, vtkDataArray* to, const TuplePairs& pairs, double noise) const;

  // Empty for the identity.
  Tuple Origin;
  Tuple ImageOfOrigin;
  // Orthonormal, and each with its image.
  std::vector<std::pair<Tuple, Tuple>> Axes;
  // A shorter offset is rounding.
  double Noise = 0.0;
};

}  // namespace lr

#endif
