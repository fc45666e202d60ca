// The input of a display or a filter: its spline where that serves, and else its cells.

#ifndef LRVisSource_h
#define LRVisSource_h

#include "Mesh.h"
#include "Spline.h"

namespace lr {

// The arrays that are to be evaluated.
struct Need {
  // These must come from one model, so one that the spline lacks takes all to the cells.
  std::vector<std::string> Chosen;
  // Whether all others are wanted too.
  bool Others = false;
};

// It is kept between runs, so that none converts the same data again.
class Source {
 public:
  // Puts what is needed of `data` on `carrier`, which is lighter to send. All ranks must call. It
  // has `user` warn when the cells start to stand in for a spline.
  void Pack(vtkAlgorithm* user, vtkDataObject* data, const Need& need, vtkDataObject* carrier);

  // Takes what is on `carrier`, which may be null. `nodes` is `LRV_NODES_*`.
  void Unpack(vtkDataObject* carrier, int nodes);

  // Both, for a filter, unless nothing has changed. It wants all arrays, and throws if there is
  // nothing to evaluate.
  void Update(vtkAlgorithm* filter, vtkDataObject* data, const std::vector<std::string>& chosen,
              int nodes);

  // What holds the chosen arrays; null if there are no cells.
  Fields* Main() const;

  // The name in `Main` of the array that `SetInputArrayToProcess` chose; empty for none.
  std::string Chosen(vtkAlgorithm* user) const;

  // Each array that has values, with its whole field: the spline's if it has one.
  std::vector<std::pair<std::string, Field>> AllFields() const;

  // A field that covers the shape of those.
  Field Shape() const;

 private:
  std::shared_ptr<lr::Spline> Spline;
  std::unique_ptr<lr::Mesh> Mesh;
  std::string LastWarning;
  // The data's time of change, the chosen arrays and the nodes at the last update.
  std::tuple<vtkMTimeType, std::vector<std::string>, int> Updated;
};

}  // namespace lr

#endif
