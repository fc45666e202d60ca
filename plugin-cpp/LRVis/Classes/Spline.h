// The spline that travels down the pipeline with the reader's grid, as a field-data array.

#ifndef LRVisSpline_h
#define LRVisSpline_h

#include <map>
#include <string>
#include <vector>

#include "Library.h"

class vtkDataObject;
class vtkDataSet;

namespace lr {

using lrvis::Field;
using lrvis::Model;

// The cell array that stands for `LRV_SCALAR_ELEMENT_SIZE`.
inline constexpr char kElementSize[] = "ElementSize";

// The part of a model that one rank keeps.
struct Piece {
  int Index = 0;
  int Count = 1;
};

// A field, and the array of the grid that holds it. A geometry has no array.
struct Member {
  std::string Array;
  std::string Field;
};

Model PieceOf(const Model& model, Piece piece);

// Some fields of a model at one time step.
class Spline : public std::enable_shared_from_this<Spline> {
 public:
  // `share` is `PieceOf(whole, piece)`. There is at least one member.
  Spline(Model whole, Model share, Piece piece, int64_t step, std::vector<Member> members);

  // The spline of a grid. It throws if there is none, or if a filter has changed the grid.
  static std::shared_ptr<Spline> Of(vtkDataObject* grid);

  // Puts the spline of `grid` on `carrier`, which is lighter to send. It throws as `Of` does.
  static void Pass(vtkDataObject* grid, vtkDataObject* carrier);

  // The spline that was passed to `carrier`, or null.
  static std::shared_ptr<Spline> CarriedBy(vtkDataObject* carrier);

  // Attaches this to a finished grid. While this lives, the process does not load it again.
  void AttachTo(vtkDataSet* grid);

  Piece GetPiece() const { return this->OwnPiece; }

  // The names of the grid's arrays that are fields.
  std::vector<std::string> Arrays() const;

  // The field of an array, or the first member for no name: this rank's share, or all of it.
  Field Share(const std::string& array);
  Field Whole(const std::string& array);

 private:
  Field Load(const Model& model, const std::string& array);

  Model WholeModel;
  Model ShareModel;
  Piece OwnPiece;
  int64_t Step;
  std::vector<Member> Members;
  std::map<std::pair<const lrv_model*, std::string>, Field> Loaded;
};

}  // namespace lr

#endif
