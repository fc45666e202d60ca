#include "vtkLRPathlines.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include <sstream>

#include "Polylines.h"
#include "Source.h"

// The lines under way. Its times are multiplied by `Sign`, so that they always rise.
struct vtkLRPathlines::Run {
  Run(vtkInformation* input, int direction, std::optional<double> start, vtkMTimeType pipeline)
      : Sign(direction == LRV_DIRECTION_BACKWARD ? -1.0 : 1.0), Pipeline(pipeline) {
    auto* key = vtkStreamingDemandDrivenPipeline::TIME_STEPS();
    for (int step = 0; step < input->Length(key); ++step) {
      this->Times.push_back(this->Sign * input->Get(key)[step]);
    }
    std::sort(this->Times.begin(), this->Times.end());
    this->Start = start ? this->Sign * *start : this->Times.empty() ? 0.0 : this->Times.front();
    this->Goal = this->Start;
    while (this->Next + 1 < this->Times.size() && this->Times[this->Next + 1] <= this->Start) {
      ++this->Next;
    }
  }

  void Check() const {
    if (this->Times.size() < 2) {
      throw lr::Refusal(
          "Pathlines need at least two time steps. For a steady field, take LR Stream Tracer.");
    }
    if (!(this->Times.front() <= this->Start && this->Start <= this->Times.back())) {
      const double first = this->Sign * this->Times.front(), last = this->Sign * this->Times.back();
      std::ostringstream text;
      text << "The Start Time, " << this->Sign * this->Start << ", is outside the input's times, "
           << std::min(first, last) << " to " << std::max(first, last) << '.';
      throw lr::Refusal(text.str());
    }
  }

  bool HasLines() const { return this->Goal > this->Start; }
  bool NeedsStep() const {
    return this->HasLines() && (this->Added < 2 || this->Times[this->Next - 1] < this->Goal);
  }

  double Sign;
  // The time of change of all that the lines depend on.
  vtkMTimeType Pipeline;
  std::vector<double> Times;
  double Start;
  double Goal;
  size_t Next = 0;
  size_t Added = 0;
  Seeding Given;
  std::vector<std::string> Arrays;
  lrvis::PathTracer Tracer;
};

vtkStandardNewMacro(vtkLRPathlines);

vtkLRPathlines::vtkLRPathlines() { this->Direction = LRV_DIRECTION_FORWARD; }

vtkLRPathlines::~vtkLRPathlines() = default;

int vtkLRPathlines::RequestUpdateExtent(vtkInformation* request, vtkInformationVector** inputs,
                                        vtkInformationVector* outputs) {
  using Pipeline = vtkStreamingDemandDrivenPipeline;
  vtkInformation *input = inputs[0]->GetInformationObject(0),
                 *output = outputs->GetInformationObject(0);
  const vtkMTimeType changed = Pipeline::SafeDownCast(this->GetExecutive())->GetPipelineMTime();
  const auto goalOf = [&](const Run& run) {
    const double last = run.Times.empty() ? run.Start : run.Times.back();
    return output->Has(Pipeline::UPDATE_TIME_STEP())
               ? std::min(run.Sign * output->Get(Pipeline::UPDATE_TIME_STEP()), last)
               : last;
  };
  if (!this->Current || this->Current->Pipeline != changed ||
      goalOf(*this->Current) < this->Current->Goal) {
    const auto start = this->UseStartTime ? std::optional(this->StartTime) : std::nullopt;
    this->Current = std::make_unique<Run>(input, this->Direction, start, changed);
  }
  Run& run = *this->Current;
  run.Goal = goalOf(run);
  if (run.Times.size() > 1 && run.NeedsStep()) {
    input->Set(Pipeline::UPDATE_TIME_STEP(), run.Sign * run.Times[run.Next]);
  }
  return this->Superclass::RequestUpdateExtent(request, inputs, outputs);
}

void vtkLRPathlines::AddStep(vtkInformationVector** inputs) {
  Run& run = *this->Current;
  if (run.Added == 0) {
    run.Given = SeedingOf(inputs);
  }
  this->UpdateSource(inputs);
  const double time = run.Sign * run.Times[run.Next];
  if (!run.Tracer && !run.Given.Seeds.empty()) {
    lrvis::TraceOptions options;
    this->Configure(options, run.Given);
    options.has_start_time = 1;
    options.start_time = run.Sign * run.Start;
    options.streak = this->Streaklines;
    options.streak_spacing = this->StreakSpacing;
    run.Arrays = this->ChooseArrays();
    run.Tracer = lrvis::PathTracer::create(
        lr::Rows<3>(run.Given.Seeds.data(), run.Given.Seeds.size()), options);
  }
  std::vector<lrvis::Field> fields;
  for (const std::string& array : run.Arrays) {
    lr::Fields& source = *this->Source->Main();
    fields.push_back(source.Has(array) ? source.Whole(array) : lrvis::Field());
    if (!fields.back()) {
      std::ostringstream text;
      text << "The array '" << array << "' has no values at time " << time << '.';
      throw lr::Refusal(text.str());
    }
  }
  if (run.Tracer) {
    run.Tracer.add_step(*this->BackEnd, time, fields);
  }
  ++run.Next;
  ++run.Added;
}

int vtkLRPathlines::RequestData(vtkInformation* request, vtkInformationVector** inputs,
                                vtkInformationVector* outputs) {
  auto* goOn = vtkStreamingDemandDrivenPipeline::CONTINUE_EXECUTING();
  vtkPolyData* output = vtkPolyData::GetData(outputs);
  Run* run = this->Current.get();
  const bool finished = run && lr::Execute(this, [&] {
                          run->Check();
                          if (run->NeedsStep()) {
                            this->AddStep(inputs);
                          }
                          if (run->HasLines() && !run->NeedsStep() && run->Tracer) {
                            const auto lines =
                                run->Tracer.lines_at(*this->BackEnd, run->Sign * run->Goal);
                            lr::FillPolylines({lines}, run->Arrays, run->Given.First, output);
                          }
                        });
  request->Remove(goOn);
  // The ranks must go through the same steps.
  if (lr::OnAnyRank(!finished)) {
    this->Current = nullptr;
    output->Initialize();
  } else if (run->NeedsStep()) {
    request->Set(goOn, 1);
  }
  return 1;
}
