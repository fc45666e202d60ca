// The spline that travels down the pipeline with the reader's grid, as a field-data array.

#ifndef LRVisSpline_h
#define LRVisSpline_h

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "Fields.h"

class vtkDataObject;
class vtkDataSet;

namespace lr {

// The cell array that stands for `LRV_SCALAR_ELEMENT_SIZE`.
inline constexpr char kElementSize[] = "ElementSize";

// The cell array with the patch of each element.
inline constexpr char kPatch[] = "Patch";

// The cell array with the number of each element.
inline constexpr char kElement[] = "Element";

// A point and a normal.
using Plane = std::array<double, 6>;

// A field, and the array of the grid that holds it. A geometry has no array.
struct Member {
  std::string Array;
  std::string Field;
};

// Some fields of a model at one time step.
class Spline : public Fields, public std::enable_shared_from_this<Spline> {
 public:
  // `share` is `PieceOf(whole, piece)`. There is at least one member.
  Spline(Model whole, Model share, Piece piece, int64_t step, std::vector<Member> members);

  // Whether a grid has a spline, even one that no longer describes it.
  static bool IsOn(vtkDataObject* grid);

  // Puts the spline of the blocks `grids` on `carrier`, and returns its members; but none unless it
  // describes all that the ranks have, each of which must call. It throws if one is damaged. With
  // `takesClip` it may do so together with a plane, which `ClipOn(carrier)` then gives.
  static std::vector<Member> Pass(std::vector<vtkDataSet*> grids, vtkDataObject* carrier,
                                  bool takesClip);

  // Passes on the spline of `carrier`, if it has one, to a finished `grid` of a part of it. That is
  // what `plane` keeps; without one, the spline does not describe the grid.
  static void PassToPart(vtkDataObject* carrier, const std::optional<Plane>& plane,
                         vtkDataSet* grid);

  // The plane that removes a side of the spline that was passed to `carrier`.
  static std::optional<Plane> ClipOn(vtkDataObject* carrier);

  // The spline that was passed to `carrier`, or null.
  static std::shared_ptr<Spline> CarriedBy(vtkDataObject* carrier);

  // All that are alive in this process.
  static std::vector<std::shared_ptr<Spline>> Live();

  // Attaches this to a finished grid. While this lives, the process does not load it again.
  void AttachTo(vtkDataSet* grid);

  // Writes the whole field of an array, or else the first that has one, as `.lr` or `.g2`.
  void Save(const std::string& array, const std::string& path) const;

  Piece GetPiece() const override { return this->OwnPiece; }

  const std::vector<Member>& GetMembers() const { return this->Members; }

  // This rank's share of each member.
  std::vector<Field> MemberShares();

  std::vector<std::string> Arrays() const override;
  Field Share(const std::string& array) override;
  Field Whole(const std::string& array) override;
  Field Within(const std::string& array, const vtkBoundingBox& box) override;
  Field Numbers() override;

 private:
  const Member& MemberFor(const std::string& array) const;
  Field Load(const Model& model, const std::string& array);

  Model WholeModel;
  Model ShareModel;
  Piece OwnPiece;
  int64_t Step;
  std::vector<Member> Members;
  std::map<std::pair<const lrv_model*, std::string>, Field> Loaded;
  // The last box that was asked for, and the model in it.
  std::pair<vtkBoundingBox, Model> Nearby;
};

}  // namespace lr

#endif
