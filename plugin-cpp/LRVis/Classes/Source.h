// The input of a display or a filter: its spline where that serves, and else its cells.

#ifndef LRVisSource_h
#define LRVisSource_h

#include <vtkUnstructuredGrid.h>

#include "Mesh.h"
#include "Spline.h"

namespace lr {

// The arrays that are to be evaluated.
struct Need {
  // These must come from one model, so one that the spline lacks takes all to the cells.
  std::vector<std::string> Chosen;
  // Whether all others are wanted too.
  bool Others = false;
  // Whether the user heeds `Source::Clip`. If not, it gets the cells of a clipped spline.
  bool TakesClip = false;
};

// Some arrays of the spline, or of the cells.
struct Holder {
  lr::Fields* Fields;
  std::vector<std::string> Arrays;
};

// This rank's share of the arrays of a holder, as the library's meshes and integrals take them.
struct Shares {
  // The first is the array `chosen`, or else covers the shape. There are none if that has no
  // values.
  Shares(const Holder& holder, const std::string& chosen);

  // The array of a field; empty for one that only gives the shape.
  std::string ArrayOf(const std::string& field) const;

  std::vector<Field> Fields;
  std::map<std::string, std::string> Arrays;
};

// It is kept between runs, so that none converts the same data again.
class Source {
 public:
  // Puts what is needed of `data` on `carrier`, which is lighter to send. All ranks must call. It
  // has `user` warn when the cells start to stand in for a spline.
  void Pack(vtkAlgorithm* user, vtkDataObject* data, const Need& need, vtkDataObject* carrier);

  // Takes what is on `carrier`, which may be null. `nodes` is `LRV_NODES_*`.
  void Unpack(vtkDataObject* carrier, int nodes);

  // Both, for a filter, unless nothing has changed. It wants all arrays, and throws if there are no
  // cells.
  void Update(vtkAlgorithm* filter, vtkDataObject* data, const std::vector<std::string>& chosen,
              int nodes, bool takesClip = false);

  // Throws if there is only a shape.
  void RequireArrays() const;

  // What holds the chosen arrays; null if there are no cells.
  Fields* Main() const;

  // The name in `Main` of the array that `SetInputArrayToProcess` chose; empty for none.
  std::string Chosen(vtkAlgorithm* user) const;

  // "Spline", "Recovered spline" or "Cells": what `Main` is. Empty if there is nothing.
  const char* InUse() const;

  // The spline with its arrays, and then the cells with all others; either may be missing.
  std::vector<Holder> Holders() const;

  // The plane that removes a side of the spline.
  const std::optional<Plane>& Clip() const { return this->Removed; }

  // See `Spline::PassToPart`; this is for after `Update`.
  void PassToPart(const std::optional<Plane>& plane, vtkDataSet* grid) const {
    lr::Spline::PassToPart(this->Carrier, plane, grid);
  }

  // Each array that has values, with a field that has those in `box`: the spline's if it has one.
  std::vector<std::pair<std::string, Field>> AllFields(const vtkBoundingBox& box) const;

  // The box round the shape of those. All ranks must call.
  vtkBoundingBox Bounds() const;

 private:
  // What stands for the blocks of an input that no spline describes any more.
  struct Recovery {
    // The blocks and their time of change.
    std::pair<std::vector<vtkDataSet*>, vtkMTimeType> Input;
    // Per block its Bezier cells, or null.
    std::vector<vtkSmartPointer<vtkUnstructuredGrid>> Grids;
  };

  // Puts the recovered blocks on `carrier` with the others, and with those of `columns` that none
  // has lost. Returns the names of those; nothing if no block was recovered.
  std::optional<std::vector<std::string>> PackRecovered(const std::vector<vtkDataSet*>& grids,
                                                        const std::vector<Column>& columns,
                                                        vtkDataObject* carrier);

  // The spline or its recovered cells; null if there is neither.
  Fields* Exact() const;

  Recovery Last;
  std::shared_ptr<lr::Spline> Spline;
  std::unique_ptr<lr::Mesh> Rebuilt;
  std::unique_ptr<lr::Mesh> Mesh;
  std::optional<Plane> Removed;
  vtkSmartPointer<vtkDataObject> Carrier;
  std::string LastWarning;
  // The data's time of change, the chosen arrays and the nodes at the last update.
  std::tuple<vtkMTimeType, std::vector<std::string>, int> Updated;
};

}  // namespace lr

#endif
