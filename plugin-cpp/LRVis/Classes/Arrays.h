// Numbers between VTK's arrays and the plain ones of the C API.

#ifndef LRVisArrays_h
#define LRVisArrays_h

#include <vtkBoundingBox.h>
#include <vtkDoubleArray.h>
#include <vtkSmartPointer.h>

#include <algorithm>
#include <new>
#include <string>
#include <vector>

class vtkAlgorithm;
class vtkDataObject;
class vtkDataSet;
class vtkDataSetAttributes;

namespace lr {

template <typename Array = vtkDoubleArray>
vtkSmartPointer<Array> NewArray(const std::string& name, vtkIdType tuples, int components = 1) {
  auto array = vtkSmartPointer<Array>::New();
  array->SetName(name.c_str());
  array->SetNumberOfComponents(components);
  if (!array->SetNumberOfValues(tuples * components)) {
    throw std::bad_alloc();
  }
  return array;
}

template <typename Array = vtkDoubleArray, typename Value>
vtkSmartPointer<Array> CopyArray(const std::string& name, const Value* values, vtkIdType tuples,
                                 int components = 1) {
  auto array = NewArray<Array>(name, tuples, components);
  std::copy_n(values, tuples * components, array->GetPointer(0));
  return array;
}

// The points of any data set, as `[count][3]`.
std::vector<double> Positions(vtkDataSet* data);

// Copies `from` so that arrays can be added to the blocks of `to` alone.
void CopyBlocks(vtkDataObject* from, vtkDataObject* to);

// From the lower corner followed by the upper one.
vtkBoundingBox Box(const double* corners);

// Adds the values of a field. The first scalar and the first vector become the active ones.
void AddField(vtkDataSetAttributes* attributes, vtkDataArray* values);

// Adds the mask by which VTK's probes tell the points inside: those where a field is not NaN.
void AddValidMask(vtkDataSetAttributes* attributes, vtkIdType count,
                  const std::vector<vtkSmartPointer<vtkDoubleArray>>& fields);

// The name of the array that `SetInputArrayToProcess` chose; empty for none.
std::string ChosenArray(vtkAlgorithm* algorithm);

}  // namespace lr

#endif
