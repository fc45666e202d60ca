// What LR Slice, LR Contour and LR Clip share: a function, some values, and the mesh of the
// library.

#ifndef vtkLRMeshFilter_h
#define vtkLRMeshFilter_h

#include <vtkImplicitFunction.h>
#include <vtkSmartPointer.h>

#include <string>
#include <vector>

#include "vtkLRFilter.h"

class vtkPointSet;
struct lrv_mesh_options;

// twins.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRMeshFilter : public vtkLRFilter {
 public:
  vtkAbstractTypeMacro(vtkLRMeshFilter, vtkLRFilter);

  vtkSetMacro(Tolerance, double);
  void SetFunction(vtkImplicitFunction* function);
  void SetNumberOfValues(int count);
  void SetValue(int index, double value);

  vtkMTimeType GetMTime() override;

 protected:
  explicit vtkLRMeshFilter(const char* outputType);
  ~vtkLRMeshFilter() override;

  // Makes `output` this rank's share of a feature (`LRV_FEATURE_*`), with all arrays. Isovalues are
  // of the array `chosen`.
  void Extract(int feature, lrv_mesh_options options, const std::string& chosen,
               vtkPointSet* output);

  // Gives `options` the surfaces where the function has `values`. They point into the result.
  [[nodiscard]] std::vector<double> DescribeCuts(const std::vector<double>& values,
                                                 lrv_mesh_options& options);

  vtkSmartPointer<vtkImplicitFunction> Function;
  std::vector<double> Values;

 private:
  double Tolerance = 1e-3;
};

#endif
