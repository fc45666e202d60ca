#include "Source.h"

#include <vtkAlgorithm.h>
#include <vtkCompositeDataSet.h>
#include <vtkDataSet.h>
#include <vtkFieldData.h>
#include <vtkInformation.h>
#include <vtkPointData.h>

#include "Recovery.h"

namespace lr {
namespace {

// The label of the recovered cells on a carrier.
constexpr char kRecovered[] = "LRRecovered/";

// The arrays that the reader adds to its fields, and those that selecting does.
bool DescribesElements(const std::string& array) {
  return array == kPatch || array == kElement || array == kElementSize ||
         array.rfind("vtkOriginal", 0) == 0;
}

bool IsChosen(const Need& need, const std::string& array) {
  return std::count(need.Chosen.begin(), need.Chosen.end(), array) > 0;
}

// The first of `columns` that is needed but is none of the arrays of the `spline`; empty for none.
std::string FirstLacking(const std::vector<std::string>& spline, const std::vector<Column>& columns,
                         const Need& need) {
  for (const Column& column : columns) {
    const std::string& name = column.Name;
    const bool needed = need.Chosen.empty() ? need.Others && !DescribesElements(name)
                                            : IsChosen(need, name) && name != kElementSize;
    if (needed && std::count(spline.begin(), spline.end(), name) == 0) {
      return name;
    }
  }
  return "";
}

bool HasCells(vtkDataSet* grid) { return grid->GetNumberOfCells() > 0; }

vtkMTimeType LastChange(const std::vector<vtkDataSet*>& grids) {
  vtkMTimeType time = 0;
  for (vtkDataSet* grid : grids) {
    time = std::max(time, grid->GetMTime());
  }
  return time;
}

}  // namespace

Shares::Shares(const Holder& holder, const std::string& chosen) {
  const Field first = holder.Fields->Share(chosen);
  if (!first) {
    return;
  }
  this->Fields.push_back(first);
  for (const std::string& array : holder.Arrays) {
    if (const Field field = holder.Fields->Share(array)) {
      this->Arrays[field.info().name] = array;
      if (std::string_view(field.info().name) != first.info().name) {
        this->Fields.push_back(field);
      }
    }
  }
}

std::string Shares::ArrayOf(const std::string& field) const {
  const auto entry = this->Arrays.find(field);
  return entry == this->Arrays.end() ? "" : entry->second;
}

void Source::Pack(vtkAlgorithm* user, vtkDataObject* data, const Need& need,
                  vtkDataObject* carrier) {
  const std::vector<vtkDataSet*> grids = vtkCompositeDataSet::GetDataSets(data);
  std::vector<Column> columns = ListColumns(grids);
  const auto isSpare = [&](const Column& c) { return !need.Others && !IsChosen(need, c.Name); };
  columns.erase(std::remove_if(columns.begin(), columns.end(), isSpare), columns.end());
  const bool hadSpline = OnAnyRank(std::any_of(grids.begin(), grids.end(), IsFromSpline));
  const bool hasCells = OnAnyRank(std::any_of(grids.begin(), grids.end(), HasCells));

  std::optional<std::vector<std::string>> exact;
  bool isLost = false;
  if (const auto members = Spline::Pass(grids, carrier, need.TakesClip); !members.empty()) {
    this->Last = {};
    exact.emplace();
    std::transform(members.begin(), members.end(), std::back_inserter(*exact),
                   std::mem_fn(&Member::Array));
  } else if (hadSpline) {
    exact = this->PackRecovered(grids, columns, carrier);
    for (size_t index = 0; index < grids.size(); ++index) {
      isLost |= IsFromSpline(grids[index]) && HasCells(grids[index]) && !this->Last.Grids[index];
    }
  }
  const std::string lacking = exact ? FirstLacking(*exact, columns, need) : "";
  if (hasCells && (!exact || !lacking.empty())) {
    FlatCells::Gather(grids, columns).PutOn(carrier->GetFieldData(), "");
  }

  const std::string warning =
      OnAnyRank(isLost)  ? "A filter has changed the grid of the spline past recovery"
      : !lacking.empty() ? "The array '" + lacking + "' is not a field of the spline"
                         : "";
  if (warning != std::exchange(this->LastWarning, warning) && !warning.empty() &&
      OwnRank().Index == 0) {
    vtkWarningWithObjectMacro(
        user, << warning
              << ", so the grid's cells are used instead. They are an approximation, unless the "
                 "reader's Cell Type is Bezier, and filters kept them whole and acted linearly.");
  }
}

std::optional<std::vector<std::string>> Source::PackRecovered(const std::vector<vtkDataSet*>& grids,
                                                              const std::vector<Column>& columns,
                                                              vtkDataObject* carrier) {
  // No rank may throw alone, since the others would wait for it.
  std::string failure;
  if (const std::pair input(grids, LastChange(grids)); input != this->Last.Input) {
    this->Last = {input, {grids.size(), nullptr}};
    failure = Attempt(
        [&] { std::transform(grids.begin(), grids.end(), this->Last.Grids.begin(), Recovered); });
  }
  if (OnAnyRank(!failure.empty())) {
    this->Last = {};
    throw Refusal(failure.empty() ? "Another rank cannot recover its spline." : failure);
  }
  std::vector<vtkDataSet*> blocks = grids;
  for (size_t index = 0; index < grids.size(); ++index) {
    blocks[index] = this->Last.Grids[index] ? this->Last.Grids[index].Get() : grids[index];
  }
  if (!OnAnyRank(blocks != grids)) {
    return std::nullopt;
  }
  std::vector<Column> kept;
  std::vector<std::string> names;
  for (const Column& column : columns) {
    const auto isKept = [&](vtkDataSet* grid, vtkDataSet* block) {
      const char* name = column.Name.c_str();
      return column.OnCells || !grid->GetPointData()->HasArray(name) ||
             block->GetPointData()->HasArray(name);
    };
    if (!OnAnyRank(!std::equal(grids.begin(), grids.end(), blocks.begin(), isKept))) {
      kept.push_back(column);
      names.push_back(column.Name);
    }
  }
  FlatCells::Gather(blocks, kept).PutOn(carrier->GetFieldData(), kRecovered);
  return names;
}

void Source::Unpack(vtkDataObject* carrier, int nodes) {
  this->Spline = Spline::CarriedBy(carrier);
  this->Removed = Spline::ClipOn(carrier);
  const auto take = [&](std::unique_ptr<lr::Mesh>& mesh, const std::string& label) {
    const auto cells = carrier ? FlatCells::On(carrier->GetFieldData(), label) : std::nullopt;
    if (!cells) {
      mesh = nullptr;
    } else if (!mesh || !mesh->Is(*cells, nodes)) {
      mesh = std::make_unique<lr::Mesh>(*cells, nodes);
    }
  };
  take(this->Rebuilt, kRecovered);
  take(this->Mesh, "");
}

void Source::Update(vtkAlgorithm* filter, vtkDataObject* data,
                    const std::vector<std::string>& chosen, int nodes, bool takesClip) {
  const auto state = std::make_tuple(
      std::max(data ? data->GetMTime() : 0, LastChange(vtkCompositeDataSet::GetDataSets(data))),
      chosen, nodes);
  if (OnAnyRank(state != this->Updated)) {
    this->Updated = {};
    vtkNew<vtkDataObject> carrier;
    this->Pack(filter, data, {chosen, true, takesClip}, carrier);
    this->Unpack(carrier, nodes);
    this->Carrier = carrier;
    this->Updated = state;
  }
  if (!this->Main()) {
    throw Refusal("The input has no cells.");
  }
}

void Source::RequireArrays() const {
  if (this->Main()->Arrays().empty()) {
    throw Refusal(this->Mesh ? "The input has no point or cell arrays."
                             : "The spline is a geometry without fields. Tick a field of the "
                               "reader, or set its Read As to Field.");
  }
}

Fields* Source::Exact() const {
  return this->Rebuilt ? static_cast<Fields*>(this->Rebuilt.get()) : this->Spline.get();
}

Fields* Source::Main() const { return this->Mesh ? this->Mesh.get() : this->Exact(); }

const char* Source::InUse() const {
  return this->Mesh ? "Cells" : this->Rebuilt ? "Recovered spline" : this->Spline ? "Spline" : "";
}

std::string Source::Chosen(vtkAlgorithm* user) const {
  const std::string name = ChosenArray(user);
  const int place = user->GetInputArrayInformation(0)->Get(vtkDataObject::FIELD_ASSOCIATION());
  const bool renamed = place == vtkDataObject::CELL && this->Main()->Has(name + kOnCells);
  return renamed ? name + kOnCells : name;
}

std::vector<Holder> Source::Holders() const {
  std::vector<Holder> holders;
  Fields* exact = this->Exact();
  if (exact) {
    holders.push_back({exact, exact->Arrays()});
  }
  if (this->Mesh) {
    std::vector<std::string> names = this->Mesh->Arrays();
    const auto isCovered = [&](const std::string& name) {
      return exact && (exact->Has(name) || DescribesElements(name));
    };
    names.erase(std::remove_if(names.begin(), names.end(), isCovered), names.end());
    holders.push_back({this->Mesh.get(), names});
  }
  return holders;
}

std::vector<std::pair<std::string, Field>> Source::AllFields(const vtkBoundingBox& box) const {
  std::vector<std::pair<std::string, Field>> fields;
  for (const Holder& holder : this->Holders()) {
    for (const std::string& name : holder.Arrays) {
      if (const Field field = holder.Fields->Within(name, box)) {
        fields.emplace_back(name, field);
      }
    }
  }
  return fields;
}

vtkBoundingBox Source::Bounds() const {
  Fields* fields = this->Holders()[0].Fields;
  if (fields != this->Spline.get() || fields->GetPiece().Count != OwnRank().Count) {
    return Box(fields->Whole("").info().bounds);
  }
  vtkBoundingBox all;
  vtkMultiProcessController::GetGlobalController()->AllReduce(Box(fields->Share("").info().bounds),
                                                              all);
  return all;
}

}  // namespace lr
