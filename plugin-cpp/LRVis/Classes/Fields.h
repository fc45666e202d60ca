// What LR Volume and the LR filters evaluate: the reader's spline, or the cells of any grid.

#ifndef LRVisFields_h
#define LRVisFields_h

#include <string>
#include <vector>

#include "Library.h"
#include "Ranks.h"

namespace lr {

using lrvis::Field;
using lrvis::Model;

inline Model PieceOf(const Model& model, Piece piece) {
  return piece.Count == 1 ? model : model.piece(piece.Index, piece.Count);
}

inline bool IsVector(const Field& field) {
  return field &&
         (field.info().components == 3 || field.info().components == field.info().dimension);
}

// The fields of one shape at one time, each under the name of its array.
class Fields {
 public:
  virtual ~Fields() = default;

  virtual Piece GetPiece() const = 0;

  virtual std::vector<std::string> Arrays() const = 0;

  // The field of an array: this rank's share, or all of it. It is empty if the array has no values
  // there. No name gives a field that covers the whole shape.
  virtual Field Share(const std::string& array) = 0;
  virtual Field Whole(const std::string& array) = 0;

  // The same with values in `box` at least, which saves work where this process has only a share.
  virtual Field Within(const std::string& array, const vtkBoundingBox&) {
    return this->Whole(array);
  }

  // A field that numbers the elements of the share, or else all cells.
  virtual Field Numbers() = 0;

  bool Has(const std::string& array) const {
    const std::vector<std::string> arrays = this->Arrays();
    return std::count(arrays.begin(), arrays.end(), array) > 0;
  }
};

}  // namespace lr

#endif
