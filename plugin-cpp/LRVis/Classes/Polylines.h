// Traced lines as the output of VTK's stream tracer.

#ifndef LRVisPolylines_h
#define LRVisPolylines_h

#include <vtkPolyData.h>

#include "Library.h"

namespace lr {

// `arrays` names the velocity and then the further fields. Seeds are numbered from `firstSeed`.
void FillPolylines(std::vector<lrvis::Lines> traces, const std::vector<std::string>& arrays,
                   vtkIdType firstSeed, vtkPolyData* output);

}  // namespace lr

#endif
