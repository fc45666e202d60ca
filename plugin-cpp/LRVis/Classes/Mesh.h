// The cells of a grid as a model of the library, and its arrays as fields.

#ifndef LRVisMesh_h
#define LRVisMesh_h

#include <map>

#include "Fields.h"
#include "FlatCells.h"

namespace lr {

// Converts each array when it is first asked for. Meshes of equal cells share their geometry, be
// they of other arrays, time steps, displays or filters.
class Mesh : public Fields {
 public:
  // `nodes` is `LRV_NODES_*`.
  Mesh(FlatCells cells, int nodes);

  bool Is(const FlatCells& cells, int nodes) const {
    return cells.Hash == this->Cells.Hash && nodes == this->Nodes;
  }

  Piece GetPiece() const override { return OwnRank(); }
  std::vector<std::string> Arrays() const override { return this->Names; }
  Field Share(const std::string& array) override;
  Field Whole(const std::string& array) override;
  Field Numbers() override;

 private:
  struct Geometry;

  Geometry& Converted();
  lrvis::Spline SplineOf(const lrvis::Basis& basis, vtkDoubleArray* numbers, bool weighted) const;
  Field Load(const Model& model, const std::string& array);

  FlatCells Cells;
  int Nodes;
  std::vector<std::string> Names;
  std::shared_ptr<Geometry> Shape;
  std::map<std::pair<const lrv_model*, std::string>, Field> Loaded;
};

}  // namespace lr

#endif
