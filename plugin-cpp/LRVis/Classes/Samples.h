// An array of any data, as the samples that a fit takes.

#ifndef LRVisSamples_h
#define LRVisSamples_h

#include <vtkDataSet.h>

#include "Library.h"

namespace lr {

struct Sampling {
  // Without a name, the z of the points is a height over x and y.
  std::string Array;
  bool OnCells = false;

  // The point or cell data of `block`; null if that has no samples.
  vtkDataSetAttributes* Of(vtkDataSet* block) const;
};

struct Samples {
  // Those of all ranks, each of which must call.
  Samples(const std::vector<vtkDataSet*>& blocks, const Sampling& sampling);

  lrvis::SampleSet All;
  // Where this rank's start. They follow its blocks, with one for each point or cell.
  int64_t First = 0;
};

}  // namespace lr

#endif
