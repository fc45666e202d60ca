// Reads splines as a grid with a cell per element, which carries the spline with it.

#ifndef vtkLRSplineReader_h
#define vtkLRSplineReader_h

#include <vtkNew.h>
#include <vtkUnstructuredGridAlgorithm.h>

#include <memory>
#include <string>
#include <vector>

#include "LRVisClassesModule.h"

class vtkDataArraySelection;

// reader.xml describes the properties.
class LRVISCLASSES_EXPORT vtkLRSplineReader : public vtkUnstructuredGridAlgorithm {
 public:
  static vtkLRSplineReader* New();
  vtkTypeMacro(vtkLRSplineReader, vtkUnstructuredGridAlgorithm);

  int CanReadFile(const char* path);

  void AddFileName(const char* path);
  void RemoveAllFileNames();
  vtkSetStdStringFromCharMacro(GeometryFile);
  vtkSetMacro(ReadAs, int);
  vtkSetMacro(Surfaces, bool);
  vtkSetMacro(Homogeneous, bool);
  vtkSetMacro(MapParameters, bool);
  vtkSetMacro(CellType, int);
  vtkSetMacro(Tolerance, double);
  vtkGetMacro(GeometryError, double);
  vtkGetMacro(ValueError, double);
  vtkDataArraySelection* GetFieldSelection();

  vtkMTimeType GetMTime() override;
  vtkTypeBool ProcessRequest(vtkInformation*, vtkInformationVector**,
                             vtkInformationVector*) override;

 protected:
  vtkLRSplineReader();
  ~vtkLRSplineReader() override;

  int RequestInformation(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;
  int RequestData(vtkInformation*, vtkInformationVector**, vtkInformationVector*) override;

 private:
  void Open(size_t file);
  void ListFields();
  void Read(vtkInformation* request, vtkUnstructuredGrid* grid);

  std::vector<std::string> FileNames;
  std::string GeometryFile;
  int ReadAs = 0;
  bool Surfaces = false;
  bool Homogeneous = false;
  bool MapParameters = false;
  int CellType = 0;
  double Tolerance = 0.0;
  double GeometryError = 0.0;
  double ValueError = 0.0;
  vtkNew<vtkDataArraySelection> FieldSelection;

  struct State;
  std::unique_ptr<State> Current;
};

#endif
