#include "vtkLRSplineReader.h"

#include <vtkDataArraySelection.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkUnstructuredGrid.h>

#include <numeric>
#include <optional>
#include <tuple>
#include <vtksys/FStream.hxx>
#include <vtksys/RegularExpression.hxx>

#include "Grid.h"
#include "SearchableGrid.h"
#include "Spline.h"

namespace {

using Pipeline = vtkStreamingDemandDrivenPipeline;

// A field without a name takes its file's stem, whose number must not show in a series.
std::string WithoutFileNumber(const std::string& field, const std::string& path) {
  const std::string file = path.substr(path.find_last_of("/\\") + 1);
  if (file != field && file.rfind(field + '.', 0) != 0) {
    return field;
  }
  const size_t last = field.find_last_of("0123456789");
  if (last == field.npos) {
    return field;
  }
  std::string name = field.substr(0, field.find_last_not_of("0123456789", last) + 1);
  name.erase(name.find_last_not_of("_-.") + 1);
  name += field.substr(last + 1);
  return name.empty() ? "field" : name;
}

// Whether the first file that a .pvd lists is of none of VTK's formats.
bool ListsSplines(const std::string& path) {
  std::string start(1 << 16, '\0');
  vtksys::ifstream(path.c_str(), std::ios::binary).read(start.data(), start.size() - 1);
  vtksys::RegularExpression entry("<DataSet[^>]*[ \t\r\n]file *= *[\"']([^\"']*)");
  return entry.find(start) &&
         !vtksys::RegularExpression("\\.(p?vt[a-z]+|pvd)$").find(entry.match(1));
}

// The library reads VTK's own files too, but they belong to ParaView's readers.
bool IsVtkFile(std::string_view format, const std::string& path) {
  return format == "vtu" || format == "pvtu" || format == "vtk" ||
         (format == "pvd" && !ListsSplines(path));
}

// The ticked fields that have values at this step. The first member gives the grid its patches.
std::vector<lr::Member> MembersToRead(const std::vector<lr::Member>& fields,
                                      vtkDataArraySelection* ticked, const lrvis::Model& model,
                                      int64_t step) {
  std::vector<lr::Member> members;
  int64_t patchesOfFirst = 0, mostPatches = 0;
  for (const lr::Member& member : fields) {
    if (member.Array.empty() || !ticked->ArrayIsEnabled(member.Array.c_str())) {
      continue;
    }
    try {
      const int64_t patches = model.load_field(member.Field, step).info().patch_count;
      patchesOfFirst = members.empty() ? patches : patchesOfFirst;
      mostPatches = std::max(mostPatches, patches);
      members.push_back(member);
    } catch (const lrvis::Error& error) {
      if (error.status() != LRV_ERROR_ARGUMENT) {
        throw;
      }
      vtkGenericWarningMacro(<< error.what());
    }
  }
  if (members.empty() || patchesOfFirst < mostPatches) {
    const auto geometry = std::find_if(fields.begin(), fields.end(),
                                       [](const lr::Member& m) { return m.Array.empty(); });
    if (geometry != fields.end()) {
      members.insert(members.begin(), *geometry);
    }
  }
  // Without a geometry it takes a field to tell the shape, ticked or not.
  return members.empty() ? std::vector{fields.front()} : members;
}

}  // namespace

struct vtkLRSplineReader::State {
  // The file that is open, its geometry file and how they were read.
  std::tuple<std::string, std::string, int, bool, bool, bool> Source;
  lrvis::Model Whole;
  std::vector<lr::Member> Fields;
  std::vector<double> Times;
  // Whether reading the list of fields failed or was aborted, which ends this update.
  bool Failed = false;

  lrvis::Model Share;
  // The index and the count of that share of `Whole`; none if it is of an earlier file.
  std::optional<std::pair<int, int>> SharePiece;
  std::shared_ptr<lr::Spline> Spline;

  const lrvis::Model& ShareFor(lr::Piece piece) {
    if (this->SharePiece != std::pair(piece.Index, piece.Count)) {
      const lrvis::Model share = lr::PieceOf(this->Whole, piece);
      if (this->Share && piece.Count > 1) {
        share.reuse_lookups(this->Share);
      }
      this->Share = share;
      this->SharePiece = {piece.Index, piece.Count};
    }
    return this->Share;
  }
};

vtkStandardNewMacro(vtkLRSplineReader);

vtkLRSplineReader::vtkLRSplineReader() : Current(new State) { this->SetNumberOfInputPorts(0); }

vtkLRSplineReader::~vtkLRSplineReader() = default;

int vtkLRSplineReader::CanReadFile(const char* path) {
  // A broken file with an extension of our own is taken too, so that its user learns the cause.
  const char* format = nullptr;
  return path && (vtksys::RegularExpression("\\.(g2|lr|bb)(\\.gz)?$").find(path) ||
                  (lrv_file_format(path, &format) == LRV_OK && !IsVtkFile(format, path)));
}

void vtkLRSplineReader::AddFileName(const char* path) {
  if (path && *path) {
    this->FileNames.emplace_back(path);
    this->Modified();
  }
}

void vtkLRSplineReader::RemoveAllFileNames() {
  this->FileNames.clear();
  this->Modified();
}

vtkDataArraySelection* vtkLRSplineReader::GetFieldSelection() { return this->FieldSelection; }

vtkMTimeType vtkLRSplineReader::GetMTime() {
  return std::max(this->Superclass::GetMTime(), this->FieldSelection->GetMTime());
}

void vtkLRSplineReader::Open(size_t file) {
  State& current = *this->Current;
  const std::string& path = this->FileNames[file];
  const auto source = std::make_tuple(path, this->GeometryFile, this->ReadAs, this->Homogeneous,
                                      this->MapParameters, this->Surfaces);
  if (!current.Whole || current.Source != source) {
    const char* format = nullptr;
    if (lrv_file_format(path.c_str(), &format) == LRV_OK && IsVtkFile(format, path)) {
      throw lr::Refusal(
          "Open " + path +
          " with ParaView's own reader. LR Volume and the LR filters take its output.");
    }
    lrvis::LoadOptions options;
    options.geometry_path = this->GeometryFile.empty() ? nullptr : this->GeometryFile.c_str();
    options.reading = this->ReadAs;
    options.surfaces = this->Surfaces;
    options.homogeneous = this->Homogeneous;
    options.map_parameters = this->MapParameters;
    const lrvis::Model model = lrvis::Model::open(path, options);
    if (current.Whole) {
      model.reuse_lookups(current.Whole);
    }
    current.Whole = model;
    current.SharePiece.reset();
    current.Source = source;
  }

  current.Fields.clear();
  const auto info = current.Whole.info();
  for (int64_t index = 0; index < info.field_count; ++index) {
    const auto entry = current.Whole.entry(index);
    const std::string array =
        this->FileNames.size() > 1 ? WithoutFileNumber(entry.name, path) : entry.name;
    current.Fields.push_back({entry.is_geometry ? "" : array, entry.name});
  }
}

void vtkLRSplineReader::ListFields() {
  if (this->FileNames.empty()) {
    throw lr::Refusal("No file is given.");
  }
  State& current = *this->Current;
  // Any file of a series tells the fields, so the one that is open stays.
  const auto open =
      std::find(this->FileNames.begin(), this->FileNames.end(), std::get<0>(current.Source));
  this->Open(open == this->FileNames.end() ? 0 : open - this->FileNames.begin());

  std::vector<const char*> arrays;
  for (const lr::Member& field : current.Fields) {
    if (!field.Array.empty()) {
      arrays.push_back(field.Array.c_str());
    }
  }
  this->FieldSelection->SetArraysWithDefault(arrays.data(), static_cast<int>(arrays.size()), 1);

  const auto info = current.Whole.info();
  current.Times.assign(info.times, info.times + info.step_count);
  if (this->FileNames.size() > 1) {
    current.Times.resize(this->FileNames.size());
    std::iota(current.Times.begin(), current.Times.end(), 0.0);
  }
}

vtkTypeBool vtkLRSplineReader::ProcessRequest(vtkInformation* request,
                                              vtkInformationVector** inputs,
                                              vtkInformationVector* outputs) {
  if (request->Has(Pipeline::REQUEST_DATA_OBJECT())) {
    lr::SearchableGrid::Provide(outputs->GetInformationObject(0));
  }
  return this->Superclass::ProcessRequest(request, inputs, outputs);
}

int vtkLRSplineReader::RequestInformation(vtkInformation*, vtkInformationVector**,
                                          vtkInformationVector* outputs) {
  vtkInformation* output = outputs->GetInformationObject(0);
  output->Set(CAN_HANDLE_PIECE_REQUEST(), 1);
  output->Remove(Pipeline::TIME_STEPS());
  output->Remove(Pipeline::TIME_RANGE());

  this->Current->Failed = !lr::Execute(this, [&] { this->ListFields(); });
  const std::vector<double>& times = this->Current->Times;
  if (!this->Current->Failed && times.size() > 1) {
    const double range[] = {times.front(), times.back()};
    output->Set(Pipeline::TIME_STEPS(), times.data(), static_cast<int>(times.size()));
    output->Set(Pipeline::TIME_RANGE(), range, 2);
  }
  return 1;
}

void vtkLRSplineReader::Read(vtkInformation* request, vtkUnstructuredGrid* grid) {
  State& current = *this->Current;
  const std::vector<double>& times = current.Times;
  const double time = request->Has(Pipeline::UPDATE_TIME_STEP())
                          ? request->Get(Pipeline::UPDATE_TIME_STEP())
                          : times.front();
  const size_t slot = std::upper_bound(times.begin() + 1, times.end(), time) - times.begin() - 1;
  const bool series = this->FileNames.size() > 1;
  const int64_t step = series ? 0 : slot;
  this->Open(series ? slot : 0);

  const lr::Piece piece{request->Get(Pipeline::UPDATE_PIECE_NUMBER()),
                        std::max(1, request->Get(Pipeline::UPDATE_NUMBER_OF_PIECES()))};
  const lrvis::Model& share = current.ShareFor(piece);
  const auto members = MembersToRead(current.Fields, this->FieldSelection, share, step);
  auto spline = std::make_shared<lr::Spline>(current.Whole, share, piece, step, members);
  const std::vector<lrvis::Field> fields = spline->MemberShares();
  const auto cells = this->Tolerance != 0.0 ? lrvis::Cells::refined(fields, this->Tolerance)
                                            : lrvis::Cells::measured(fields, this->CellType);
  lr::FillGrid(cells, *spline, grid);
  this->GeometryError = cells.info().geometry_error;
  this->ValueError = cells.info().value_error;
  spline->AttachTo(grid);
  current.Spline = spline;
  if (times.size() > 1) {
    grid->GetInformation()->Set(vtkDataObject::DATA_TIME_STEP(), times[slot]);
  }
}

int vtkLRSplineReader::RequestData(vtkInformation*, vtkInformationVector**,
                                   vtkInformationVector* outputs) {
  vtkUnstructuredGrid* grid = vtkUnstructuredGrid::GetData(outputs);
  this->Current->Spline = nullptr;
  if (this->Current->Failed ||
      !lr::Execute(this, [&] { this->Read(outputs->GetInformationObject(0), grid); })) {
    grid->Initialize();
  }
  return 1;
}
