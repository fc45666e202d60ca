#include "vtkLRStreamTracer.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkCompositeDataSet.h>
#include <vtkInformation.h>
#include <vtkIntArray.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkTypeInt64Array.h>

#include <numeric>

#include "Arrays.h"
#include "Source.h"
#include "Trim.h"

namespace {

// The values of vtkStreamTracer::ReasonForTermination.
int ReasonFor(int ending) {
  constexpr int kOutOfDomain = 1, kOutOfLength = 4, kOutOfSteps = 5, kStagnation = 6;
  switch (ending) {
    case LRV_END_TIME:
    case LRV_END_LENGTH:
      return kOutOfLength;
    case LRV_END_POINTS:
      return kOutOfSteps;
    case LRV_END_STAGNATION:
      return kStagnation;
    default:
      return kOutOfDomain;
  }
}

// The lines of one or two traces as polylines. As in VTK, those of fewer than two points are
// dropped.
class Polylines {
 public:
  Polylines(std::vector<lrvis::Lines> traces, vtkIdType firstSeed) : Traces(std::move(traces)) {
    for (const auto& trace : this->Traces) {
      const auto info = trace.info();
      for (int64_t line = 0; line < info.line_count; ++line) {
        if (const int64_t count = info.offsets[line + 1] - info.offsets[line]; count > 1) {
          this->Offsets.push_back(this->Offsets.back() + count);
          this->Seeds.push_back(firstSeed + line);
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
    const auto ids = lr::NewArray<vtkTypeInt64Array>("", this->Offsets.back());
    std::iota(ids->Begin(), ids->End(), 0);
    vtkNew<vtkCellArray> lines;
    lines->SetData(lr::CopyArray<vtkTypeInt64Array>("", this->Offsets.data(), this->Offsets.size()),
                   ids);
    output->SetLines(lines);

    vtkPointData* arrays = output->GetPointData();
    lr::AddField(arrays, this->Join(velocity, 3, &lrv_lines_info::velocities));
    arrays->AddArray(this->Join("Speed", 1, &lrv_lines_info::speeds));
    arrays->AddArray(this->Join("IntegrationTime", 1, &lrv_lines_info::times));
    arrays->AddArray(this->Join("Vorticity", 3, &lrv_lines_info::vorticities));
    for (size_t index = 0; index < others.size(); ++index) {
      arrays->AddArray(
          this->Join(others[index], this->Traces[0].array(index).components,
                     [&](const lrvis::Lines& trace) { return trace.array(index).values; }));
    }
    const vtkIdType count = this->Seeds.size();
    output->GetCellData()->AddArray(
        lr::CopyArray<vtkIntArray>("SeedIds", this->Seeds.data(), count));
    output->GetCellData()->AddArray(
        lr::CopyArray<vtkIntArray>("ReasonForTermination", this->Reasons.data(), count));
  }

 private:
  vtkSmartPointer<vtkDoubleArray> Join(
      const std::string& name, int components,
      const std::function<const double*(const lrvis::Lines&)>& valuesOf) const {
    auto array = lr::NewArray(name, this->Offsets.back(), components);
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

vtkStandardNewMacro(vtkLRStreamTracer);

vtkLRStreamTracer::vtkLRStreamTracer() : Source(new lr::Source), Trim(new lr::Trim) {
  this->SetNumberOfInputPorts(3);
}

vtkLRStreamTracer::~vtkLRStreamTracer() = default;

const char* vtkLRStreamTracer::GetSourceInUse() { return this->Source->InUse(); }

int vtkLRStreamTracer::FillInputPortInformation(int port, vtkInformation* info) {
  info->Set(INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject");
  info->Set(INPUT_IS_OPTIONAL(), port > 0);
  return 1;
}

void vtkLRStreamTracer::Trace(const std::vector<double>& seeds, vtkIdType firstSeed,
                              vtkDoubleArray* trim, vtkPolyData* output) {
  lr::Fields& source = *this->Source->Main();
  const std::string chosen = this->Source->Chosen(this);
  std::string velocity;
  std::vector<std::string> others;
  std::vector<const lrv_field*> fields;
  for (const std::string& name : source.Arrays()) {
    // The source keeps the field, and so the pointer, alive.
    const lrvis::Field field = source.Whole(name);
    if (!field) {
      continue;
    }
    const auto info = field.info();
    const bool isVector = info.components == 3 || info.components == info.dimension;
    if (chosen.empty() ? velocity.empty() && isVector : name == chosen) {
      velocity = name;
    } else {
      others.push_back(name);
      fields.push_back(field.get());
    }
  }
  if (velocity.empty()) {
    throw lr::Refusal(chosen.empty() ? "No field has the three components of a velocity."
                                     : "The input has no values of the array '" + chosen + "'.");
  }

  this->BackEnd = lr::SharedDevice(this->Device);
  lrvis::TraceOptions options;
  options.method = this->Method;
  options.step = this->Step;
  options.step_factor = this->StepFactor;
  options.tolerance = this->Tolerance;
  options.max_time = this->MaximumTime;
  options.max_length = this->MaximumLength;
  options.max_points = this->MaximumPoints;
  options.min_speed = this->TerminalSpeed;
  options.trim = this->Trim->Of(trim, this->TrimFile);
  options.trim_outside = this->TrimOutside;
  options.precision = this->Precision;
  options.field_count = fields.size();
  options.fields = fields.data();

  // As in VTK, each direction gives a line of its own that starts at the seed.
  std::vector<lrvis::Lines> traces;
  for (const int direction : {LRV_DIRECTION_FORWARD, LRV_DIRECTION_BACKWARD}) {
    if (this->Direction == direction || this->Direction == LRV_DIRECTION_BOTH) {
      options.direction = direction;
      traces.push_back(this->BackEnd->trace(source.Whole(velocity),
                                            lr::Rows<3>(seeds.data(), seeds.size()), options));
    }
  }
  if (traces.empty()) {
    throw lr::Refusal("The Integration Direction is none of forward, backward and both.");
  }
  Polylines(traces, firstSeed).Fill(velocity, others, output);
}

int vtkLRStreamTracer::RequestData(vtkInformation*, vtkInformationVector** inputs,
                                   vtkInformationVector* outputs) {
  std::vector<double> seeds;
  for (vtkDataSet* data : vtkCompositeDataSet::GetDataSets(vtkDataObject::GetData(inputs[1]))) {
    const std::vector<double> positions = lr::Positions(data);
    seeds.insert(seeds.end(), positions.begin(), positions.end());
  }
  const vtkIdType firstSeed = lr::SumBefore(seeds.size() / 3);
  vtkDataObject* surface = vtkDataObject::GetData(inputs[2]);
  const auto trim = surface ? lr::GatherTriangles(surface) : nullptr;

  // A rank follows its own seeds through the whole field, so that lines equal the serial ones.
  vtkPolyData* output = vtkPolyData::GetData(outputs);
  const bool finished = lr::Execute(this, [&] {
    this->Source->Update(this, vtkDataObject::GetData(inputs[0]), {lr::ChosenArray(this)},
                         this->Nodes);
    this->Source->RequireArrays();
    if (!seeds.empty()) {
      this->Trace(seeds, firstSeed, trim, output);
    }
  });
  if (!finished) {
    output->Initialize();
  }
  return 1;
}
