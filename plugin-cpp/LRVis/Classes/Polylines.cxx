#include "Polylines.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkTypeInt64Array.h>

#include <numeric>

#include "Arrays.h"

namespace lr {
namespace {

// The values of vtkStreamTracer::ReasonForTermination.
int ReasonFor(int ending) {
  constexpr int kOutOfDomain = 1, kUnexpectedValue = 3, kOutOfLength = 4, kOutOfSteps = 5,
                kStagnation = 6;
  switch (ending) {
    case LRV_END_TIME:
    case LRV_END_LENGTH:
      return kOutOfLength;
    case LRV_END_POINTS:
      return kOutOfSteps;
    case LRV_END_STAGNATION:
      return kStagnation;
    case LRV_END_SLIDING:
      return kUnexpectedValue;
    default:
      return kOutOfDomain;
  }
}

// The lines of some traces as polylines. As in VTK, those of fewer than two points are
// dropped.
class Polylines {
 public:
  Polylines(std::vector<lrvis::Lines> traces, vtkIdType firstSeed) : Traces(std::move(traces)) {
    for (const auto& trace : this->Traces) {
      const auto info = trace.info();
      for (int64_t line = 0; line < info.line_count; ++line) {
        if (const int64_t count = info.offsets[line + 1] - info.offsets[line]; count > 1) {
          this->Offsets.push_back(this->Offsets.back() + count);
          this->Seeds.push_back(firstSeed + info.seeds[line]);
          this->Reasons.push_back(ReasonFor(info.endings[line]));
        }
      }
    }
  }

  // `others` names the further fields, in the order in which they were asked for.
  void Fill(const std::string& velocity, const std::vector<std::string>& others,
            vtkPolyData* output) const {
    vtkNew<vtkPoints> points;
    points->SetData(this->Join("Points", 3, &lrv_lines_info::points));
    output->SetPoints(points);
    const auto ids = NewArray<vtkTypeInt64Array>("", this->Offsets.back());
    std::iota(ids->Begin(), ids->End(), 0);
    vtkNew<vtkCellArray> lines;
    lines->SetData(CopyArray<vtkTypeInt64Array>("", this->Offsets.data(), this->Offsets.size()),
                   ids);
    output->SetLines(lines);

    vtkPointData* arrays = output->GetPointData();
    AddField(arrays, this->Join(velocity, 3, &lrv_lines_info::velocities));
    arrays->AddArray(this->Join("Speed", 1, &lrv_lines_info::speeds));
    arrays->AddArray(this->Join("IntegrationTime", 1, &lrv_lines_info::times));
    arrays->AddArray(this->Join("Vorticity", 3, &lrv_lines_info::vorticities));
    for (size_t index = 0; index < others.size(); ++index) {
      arrays->AddArray(
          this->Join(others[index], this->Traces[0].array(index).components,
                     [&](const lrvis::Lines& trace) { return trace.array(index).values; }));
    }
    const vtkIdType count = this->Seeds.size();
    output->GetCellData()->AddArray(CopyArray<vtkIntArray>("SeedIds", this->Seeds.data(), count));
    output->GetCellData()->AddArray(
        CopyArray<vtkIntArray>("ReasonForTermination", this->Reasons.data(), count));
  }

 private:
  vtkSmartPointer<vtkDoubleArray> Join(
      const std::string& name, int components,
      const std::function<const double*(const lrvis::Lines&)>& valuesOf) const {
    auto array = NewArray(name, this->Offsets.back(), components);
    double* next = array->GetPointer(0);
    for (const auto& trace : this->Traces) {
      const auto info = trace.info();
      const double* values = valuesOf(trace);
      for (int64_t line = 0; line < info.line_count; ++line) {
        if (const int64_t count = info.offsets[line + 1] - info.offsets[line]; count > 1) {
          next = std::copy_n(values + info.offsets[line] * components, count * components, next);
        }
      }
    }
    return array;
  }

  vtkSmartPointer<vtkDoubleArray> Join(const std::string& name, int components,
                                       const double* lrv_lines_info::*member) const {
    return this->Join(name, components,
                      [&](const lrvis::Lines& trace) { return trace.info().*member; });
  }

  std::vector<lrvis::Lines> Traces;
  std::vector<int64_t> Offsets{0};
  std::vector<int> Seeds;
  std::vector<int> Reasons;
};

}  // namespace

void FillPolylines(std::vector<lrvis::Lines> traces, const std::vector<std::string>& arrays,
                   vtkIdType firstSeed, vtkPolyData* output) {
  Polylines(std::move(traces), firstSeed)
      .Fill(arrays[0], {arrays.begin() + 1, arrays.end()}, output);
}

}  // namespace lr
