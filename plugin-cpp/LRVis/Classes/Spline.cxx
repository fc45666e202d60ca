#include "Spline.h"

#include <vtkCellData.h>
#include <vtkPointData.h>
#include <vtkPointSet.h>
#include <vtkUnsignedCharArray.h>

#include <cstring>
#include <string_view>

#include "Arrays.h"

namespace lr {
namespace {

// docs/paraview.md has the layout. Every later release must read version 1.
constexpr char kSplineArray[] = "LRSpline";
constexpr uint64_t kMagic = 0x445247534956524c;  // "LRVISGRD"
constexpr uint64_t kVersion = 1;

struct Header {
  uint64_t Magic;
  uint64_t Version;
  uint64_t Fingerprint;
  uint64_t Identity;
  uint64_t PieceIndex;
  uint64_t PieceCount;
  uint64_t NamesLength;
};

struct Parcel {
  Header Head;
  std::vector<Member> Members;
  std::string_view Pack;
};

uint64_t Mix(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15;
  return hash ^ (hash >> 32);
}

uint64_t MixBytes(uint64_t hash, const void* bytes, size_t length) {
  for (size_t at = 0; at < length; at += 8) {
    uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(bytes) + at, std::min<size_t>(8, length - at));
    hash = Mix(hash, word);
  }
  return Mix(hash, length);
}

uint64_t MixArray(uint64_t hash, vtkDataArray* array) {
  auto* doubles = vtkDoubleArray::SafeDownCast(array);
  const size_t count = doubles ? doubles->GetNumberOfValues() : 0;
  return MixBytes(hash, count ? doubles->GetPointer(0) : nullptr, count * sizeof(double));
}

// Covers what the spline describes, so that a filter may still add arrays.
uint64_t Fingerprint(vtkDataSet* grid, const std::vector<Member>& members) {
  auto* set = vtkPointSet::SafeDownCast(grid);
  uint64_t hash = Mix(kMagic, grid->GetNumberOfCells());
  hash = MixArray(hash, set && set->GetPoints() ? set->GetPoints()->GetData() : nullptr);
  for (const Member& member : members) {
    if (!member.Array.empty()) {
      vtkDataArray* array = grid->GetPointData()->GetArray(member.Array.c_str());
      hash = MixArray(hash, array ? array : grid->GetCellData()->GetArray(member.Array.c_str()));
    }
  }
  return hash;
}

vtkUnsignedCharArray* SplineArray(vtkDataObject* data) {
  vtkFieldData* fields = data ? data->GetFieldData() : nullptr;
  return fields ? vtkUnsignedCharArray::SafeDownCast(fields->GetArray(kSplineArray)) : nullptr;
}

Parcel Unwrap(vtkUnsignedCharArray* array) {
  const auto require = [](bool sound) {
    if (!sound) {
      throw Refusal("The spline in the array LRSpline is damaged. Open the spline file again.");
    }
  };
  std::string_view rest(reinterpret_cast<char*>(array->GetPointer(0)), array->GetNumberOfValues());
  Parcel parcel;
  Header& head = parcel.Head;
  require(rest.size() >= sizeof head);
  std::memcpy(&head, rest.data(), sizeof head);
  rest.remove_prefix(sizeof head);
  require(head.Magic == kMagic);
  if (head.Version != kVersion) {
    throw Refusal("The spline in this data has format version " + std::to_string(head.Version) +
                  ", which needs a later release of lrvis.");
  }
  require(head.NamesLength > 0 && head.NamesLength <= rest.size());
  require(head.PieceIndex < head.PieceCount && head.PieceCount <= VTK_INT_MAX);
  std::string_view names = rest.substr(0, head.NamesLength);
  const auto nextName = [&] {
    const size_t end = names.find('\0');
    require(end != names.npos);
    std::string name(names.substr(0, end));
    names.remove_prefix(end + 1);
    return name;
  };
  while (!names.empty()) {
    parcel.Members.push_back({nextName(), nextName()});
  }
  parcel.Pack = rest.substr(head.NamesLength);
  return parcel;
}

vtkUnsignedCharArray* CurrentSplineArray(vtkDataObject* data) {
  auto* grid = vtkDataSet::SafeDownCast(data);
  vtkUnsignedCharArray* array = SplineArray(grid);
  if (!array) {
    throw Refusal("This data holds no spline. Use the output of the LR Spline Reader.");
  }
  const Parcel parcel = Unwrap(array);
  if (Fingerprint(grid, parcel.Members) != parcel.Head.Fingerprint) {
    throw Refusal(
        "A filter has changed the grid, so the spline no longer describes it. Show this data as "
        "Surface; or use the reader's own output, and cut or move it with the Clip Planes, Slices, "
        "Trim and Transforming properties of LR Volume.");
  }
  return array;
}

// The splines that are alive in this process, by identity.
std::multimap<uint64_t, std::weak_ptr<Spline>>& LiveSplines() {
  static std::multimap<uint64_t, std::weak_ptr<Spline>> splines;
  for (auto entry = splines.begin(); entry != splines.end();) {
    entry = entry->second.expired() ? splines.erase(entry) : std::next(entry);
  }
  return splines;
}

}  // namespace

Model PieceOf(const Model& model, Piece piece) {
  return piece.Count == 1 ? model : model.piece(piece.Index, piece.Count);
}

Spline::Spline(Model whole, Model share, Piece piece, int64_t step, std::vector<Member> members)
    : WholeModel(std::move(whole)),
      ShareModel(std::move(share)),
      OwnPiece(piece),
      Step(step),
      Members(std::move(members)) {}

std::shared_ptr<Spline> Spline::Of(vtkDataObject* grid) {
  CurrentSplineArray(grid);
  return CarriedBy(grid);
}

void Spline::Pass(vtkDataObject* grid, vtkDataObject* carrier) {
  carrier->GetFieldData()->AddArray(CurrentSplineArray(grid));
}

std::shared_ptr<Spline> Spline::CarriedBy(vtkDataObject* carrier) {
  vtkUnsignedCharArray* array = SplineArray(carrier);
  if (!array) {
    return nullptr;
  }
  const auto [head, members, pack] = Unwrap(array);
  auto& live = LiveSplines();
  if (const auto known = live.find(head.Identity); known != live.end()) {
    return known->second.lock();
  }
  const Model whole = Model::from_bytes(pack, kSplineArray);
  const Piece piece{static_cast<int>(head.PieceIndex), static_cast<int>(head.PieceCount)};
  auto spline = std::make_shared<Spline>(whole, PieceOf(whole, piece), piece, 0, members);
  live.emplace(head.Identity, spline);
  return spline;
}

void Spline::AttachTo(vtkDataSet* grid) {
  std::string names;
  std::vector<std::string> fields;
  for (const Member& member : this->Members) {
    names += member.Array + '\0' + member.Field + '\0';
    fields.push_back(member.Field);
  }
  const lrvis::Bytes bytes = this->WholeModel.pack(fields, this->Step);
  const std::string_view pack = bytes.view();

  const uint64_t index = this->OwnPiece.Index, count = this->OwnPiece.Count;
  const uint64_t identity =
      MixBytes(MixBytes(Mix(Mix(kMagic, index), count), names.data(), names.size()), pack.data(),
               pack.size());
  const Header head{kMagic, kVersion,    Fingerprint(grid, this->Members), identity, index,
                    count,  names.size()};
  auto array =
      NewArray<vtkUnsignedCharArray>(kSplineArray, sizeof head + names.size() + pack.size());
  std::memcpy(array->GetPointer(0), &head, sizeof head);
  std::memcpy(array->GetPointer(sizeof head), names.data(), names.size());
  std::memcpy(array->GetPointer(sizeof head + names.size()), pack.data(), pack.size());
  grid->GetFieldData()->AddArray(array);
  LiveSplines().emplace(identity, this->weak_from_this());
}

std::vector<std::string> Spline::Arrays() const {
  std::vector<std::string> arrays;
  for (const Member& member : this->Members) {
    if (!member.Array.empty()) {
      arrays.push_back(member.Array);
    }
  }
  return arrays;
}

Field Spline::Share(const std::string& array) { return this->Load(this->ShareModel, array); }

Field Spline::Whole(const std::string& array) { return this->Load(this->WholeModel, array); }

Field Spline::Load(const Model& model, const std::string& array) {
  const auto member =
      std::find_if(this->Members.begin(), this->Members.end(),
                   [&](const Member& m) { return array.empty() || m.Array == array; });
  if (member == this->Members.end()) {
    throw Refusal("The array '" + array + "' is not a field of the spline. Choose one that is.");
  }
  Field& field = this->Loaded[{model.get(), member->Field}];
  if (!field) {
    field = model.load_field(member->Field, this->Step);
  }
  return field;
}

}  // namespace lr
