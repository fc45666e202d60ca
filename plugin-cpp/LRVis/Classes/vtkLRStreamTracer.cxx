#include "vtkLRStreamTracer.h"

#include <vtkCompositeDataSet.h>
#include <vtkInformation.h>
#include <vtkObjectFactory.h>

#include "Arrays.h"
#include "Polylines.h"
#include "Source.h"
#include "Trim.h"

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

vtkLRStreamTracer::Seeding vtkLRStreamTracer::SeedingOf(vtkInformationVector** inputs) {
  Seeding seeding;
  for (vtkDataSet* data : vtkCompositeDataSet::GetDataSets(vtkDataObject::GetData(inputs[1]))) {
    const std::vector<double> positions = lr::Positions(data);
    seeding.Seeds.insert(seeding.Seeds.end(), positions.begin(), positions.end());
  }
  seeding.First = lr::SumBefore(seeding.Seeds.size() / 3);
  vtkDataObject* surface = vtkDataObject::GetData(inputs[2]);
  seeding.Trim = surface ? lr::GatherTriangles(surface) : nullptr;
  return seeding;
}

void vtkLRStreamTracer::UpdateSource(vtkInformationVector** inputs) {
  this->Source->Update(this, vtkDataObject::GetData(inputs[0]), {lr::ChosenArray(this)},
                       this->Nodes);
  this->Source->RequireArrays();
}

std::vector<std::string> vtkLRStreamTracer::ChooseArrays() {
  lr::Fields& source = *this->Source->Main();
  const std::string chosen = this->Source->Chosen(this);
  std::vector<std::string> arrays(1);
  for (const std::string& name : source.Arrays()) {
    const lrvis::Field field = source.Whole(name);
    if (chosen.empty() ? arrays[0].empty() && lr::IsVector(field) : name == chosen && field) {
      arrays[0] = name;
    } else if (field) {
      arrays.push_back(name);
    }
  }
  if (arrays[0].empty()) {
    throw lr::Refusal(chosen.empty() ? "No field has the three components of a velocity."
                                     : "The input has no values of the array '" + chosen + "'.");
  }
  return arrays;
}

void vtkLRStreamTracer::Configure(lrv_trace_options& options, const Seeding& seeding) {
  this->BackEnd = lr::SharedDevice(this->Device, this->Adapter);
  options.direction = this->Direction;
  options.method = this->Method;
  options.step = this->Step;
  options.step_factor = this->StepFactor;
  options.tolerance = this->Tolerance;
  options.max_time = this->MaximumTime;
  options.max_length = this->MaximumLength;
  options.max_points = this->MaximumPoints;
  options.min_speed = this->TerminalSpeed;
  options.trim = this->Trim->Of(seeding.Trim, this->TrimFile);
  options.trim_outside = this->TrimOutside;
  options.precision = this->Precision;
}

void vtkLRStreamTracer::Trace(const Seeding& seeding, vtkPolyData* output) {
  lr::Fields& source = *this->Source->Main();
  const std::vector<std::string> arrays = this->ChooseArrays();
  // The source keeps the fields, and so the pointers, alive.
  std::vector<const lrv_field*> others;
  for (size_t index = 1; index < arrays.size(); ++index) {
    const lrvis::Field field = source.Whole(arrays[index]);
    others.push_back(field.get());
  }
  lrvis::TraceOptions options;
  this->Configure(options, seeding);
  options.field_count = others.size();
  options.fields = others.data();

  // As in VTK, each direction gives a line of its own that starts at the seed.
  std::vector<lrvis::Lines> traces;
  for (const int direction : {LRV_DIRECTION_FORWARD, LRV_DIRECTION_BACKWARD}) {
    if (this->Direction == direction || this->Direction == LRV_DIRECTION_BOTH) {
      options.direction = direction;
      traces.push_back(this->BackEnd->trace(source.Whole(arrays[0]),
                                            lr::Rows<3>(seeding.Seeds.data(), seeding.Seeds.size()),
                                            options));
    }
  }
  if (traces.empty()) {
    throw lr::Refusal("The Integration Direction is none of forward, backward and both.");
  }
  lr::FillPolylines(traces, arrays, seeding.First, output);
}

int vtkLRStreamTracer::RequestData(vtkInformation*, vtkInformationVector** inputs,
                                   vtkInformationVector* outputs) {
  // A rank follows its own seeds through the whole field, so that lines equal the serial ones.
  const Seeding seeding = SeedingOf(inputs);
  vtkPolyData* output = vtkPolyData::GetData(outputs);
  const bool finished = lr::Execute(this, [&] {
    this->UpdateSource(inputs);
    if (!seeding.Seeds.empty()) {
      this->Trace(seeding, output);
    }
  });
  if (!finished) {
    output->Initialize();
  }
  return 1;
}
