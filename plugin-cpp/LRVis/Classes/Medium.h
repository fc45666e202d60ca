// The translucent scenes of a view, as one medium that can be drawn between any two depths.

#ifndef LRVisMedium_h
#define LRVisMedium_h

#include <vtkBoundingBox.h>

#include <list>
#include <vector>

#include "Camera.h"
#include "Library.h"

namespace lr {

// Per pixel, from the top row down: a distance along the camera's axis, or a colour times its
// opacity and then that.
using Depths = std::vector<float>;
using Colours = std::vector<std::array<float, 4>>;

struct Volume {
  lrv_scene Scene;
  lr::Shot Shot;
  std::shared_ptr<const lrvis::Device> Device;
  // In the world.
  vtkBoundingBox Box;

  // What is between `start` and `ends`. `surfaces` may be null, or gets the depth of the first.
  Colours Draw(double start, const Depths& ends, Depths* surfaces) const;
};

// What the two boxes share, unless they only touch.
vtkBoundingBox Overlap(const vtkBoundingBox& a, const vtkBoundingBox& b);

class Medium {
 public:
  // The nearest volume comes first, and all have the same camera and size. The depths at which some
  // overlap are cut into so many `slabs`, in each of which they are mixed.
  Medium(std::vector<Volume> volumes, vtkRenderer* renderer, int slabs);

  const Shot& GetShot() const { return this->Volumes[0].Shot; }

  Colours Between(const Depths& starts, const Depths& ends);

 private:
  // What is before `ends`. Most depths are asked for twice, so it remembers them.
  Colours Before(const Depths& ends);
  Colours Draw(const Depths& ends) const;

  std::vector<Volume> Volumes;
  // The depths of each volume.
  std::vector<std::array<double, 2>> Spans;
  // Where the slabs begin and end. In the first and the last, volumes do not overlap.
  std::vector<double> Cuts;
  std::list<std::pair<Depths, Colours>> Drawn;
};

}  // namespace lr

#endif
