#include "Spline.h"

#include <vtkCellData.h>
#include <vtkPointData.h>
#include <vtkPointSet.h>
#include <vtkUnsignedCharArray.h>

#include <cstring>
#include <string_view>

#include "Arrays.h"
#include "Hash.h"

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

// The array that says which side of the spline a grid lacks.
constexpr char kClipArray[] = "LRClip";
constexpr uint64_t kClipVersion = 1;

struct Clip {
  uint64_t Version;
  uint64_t Fingerprint;
  Plane Removed;
};

struct Parcel {
  Header Head;
  std::vector<Member> Members;
  std::string_view Pack;
};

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

vtkUnsignedCharArray* BytesOn(vtkDataObject* data, const char* name) {
  vtkFieldData* fields = data ? data->GetFieldData() : nullptr;
  return fields ? vtkUnsignedCharArray::SafeDownCast(fields->GetArray(name)) : nullptr;
}

vtkUnsignedCharArray* SplineArray(vtkDataObject* data) { return BytesOn(data, kSplineArray); }

std::optional<Clip> ClipOf(vtkDataObject* data) {
  vtkUnsignedCharArray* array = BytesOn(data, kClipArray);
  Clip clip{};
  if (array && array->GetNumberOfValues() == sizeof clip) {
    std::memcpy(&clip, array->GetPointer(0), sizeof clip);
  }
  return clip.Version == kClipVersion ? std::optional(clip) : std::nullopt;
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

// What the blocks of one rank hold.
enum Holding { kNothing, kOnlyCells, kShare, kWhole };

Holding HoldingOf(const std::vector<vtkDataSet*>& grids, bool takesClip) {
  if (grids.size() != 1) {
    return grids.empty() ? kNothing : kOnlyCells;
  }
  if (vtkUnsignedCharArray* array = SplineArray(grids[0])) {
    const Parcel parcel = Unwrap(array);
    const auto clip = ClipOf(grids[0]);
    const uint64_t expected = clip ? clip->Fingerprint : parcel.Head.Fingerprint;
    if ((takesClip || !clip) && Fingerprint(grids[0], parcel.Members) == expected) {
      return parcel.Head.PieceCount > 1 ? kShare : kWhole;
    }
  }
  return grids[0]->GetNumberOfCells() > 0 ? kOnlyCells : kNothing;
}

// Gives each rank its share of a spline that one has alone, as after reading a saved grid.
vtkSmartPointer<vtkUnsignedCharArray> Distributed(vtkUnsignedCharArray* own) {
  const auto array =
      Gathered(own ? vtk::MakeSmartPointer(own) : NewArray<vtkUnsignedCharArray>(kSplineArray, 0));
  if (const Piece rank = OwnRank(); rank.Count > 1) {
    Header head = Unwrap(array).Head;
    head.PieceIndex = rank.Index;
    head.PieceCount = rank.Count;
    head.Identity = Mix(Mix(head.Identity, rank.Index), rank.Count);
    std::memcpy(array->GetPointer(0), &head, sizeof head);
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

Spline::Spline(Model whole, Model share, Piece piece, int64_t step, std::vector<Member> members)
    : WholeModel(std::move(whole)),
      ShareModel(std::move(share)),
      OwnPiece(piece),
      Step(step),
      Members(std::move(members)) {}

bool Spline::IsOn(vtkDataObject* grid) { return SplineArray(grid) != nullptr; }

std::vector<Member> Spline::Pass(std::vector<vtkDataSet*> grids, vtkDataObject* carrier,
                                 bool takesClip) {
  const auto isVoid = [](vtkDataSet* grid) { return !IsOn(grid) && grid->GetNumberOfCells() == 0; };
  grids.erase(std::remove_if(grids.begin(), grids.end(), isVoid), grids.end());

  // No rank may throw alone, since the others would wait for it.
  Holding own = kNothing;
  const std::string failure = Attempt([&] { own = HoldingOf(grids, takesClip); });
  if (OnAnyRank(!failure.empty())) {
    throw Refusal(failure.empty() ? "Another rank cannot read its spline." : failure);
  }
  const std::vector<int64_t> all = OfEachRank(own);
  const auto ranksWith = [&](Holding what) { return std::count(all.begin(), all.end(), what); };
  const auto clip = own >= kShare && ClipOf(grids[0])
                        ? vtk::MakeSmartPointer(BytesOn(grids[0], kClipArray))
                        : NewArray<vtkUnsignedCharArray>(kClipArray, 0);
  if (ranksWith(kShare) == OwnRank().Count) {
    carrier->GetFieldData()->AddArray(SplineArray(grids[0]));
    carrier->GetFieldData()->AddArray(clip);
  } else if (ranksWith(kWhole) == 1 && ranksWith(kNothing) == OwnRank().Count - 1) {
    carrier->GetFieldData()->AddArray(Distributed(own == kWhole ? SplineArray(grids[0]) : nullptr));
    carrier->GetFieldData()->AddArray(Gathered(clip));
  }
  return IsOn(carrier) ? Unwrap(SplineArray(carrier)).Members : std::vector<Member>();
}

void Spline::PassToPart(vtkDataObject* carrier, const std::optional<Plane>& plane,
                        vtkDataSet* grid) {
  vtkUnsignedCharArray* array = SplineArray(carrier);
  if (!array) {
    return;
  }
  grid->GetFieldData()->AddArray(array);
  if (plane) {
    const Clip clip{kClipVersion, Fingerprint(grid, Unwrap(array).Members), *plane};
    grid->GetFieldData()->AddArray(CopyArray<vtkUnsignedCharArray>(
        kClipArray, reinterpret_cast<const unsigned char*>(&clip), sizeof clip));
  }
}

std::optional<Plane> Spline::ClipOn(vtkDataObject* carrier) {
  const auto clip = ClipOf(carrier);
  return clip ? std::optional(clip->Removed) : std::nullopt;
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

std::vector<std::shared_ptr<Spline>> Spline::Live() {
  std::vector<std::shared_ptr<Spline>> all;
  for (const auto& entry : LiveSplines()) {
    all.push_back(entry.second.lock());
  }
  return all;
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

void Spline::Save(const std::string& array, const std::string& path) const {
  const std::vector<std::string> arrays = this->Arrays();
  const Member& member = this->MemberFor(array.empty() && !arrays.empty() ? arrays[0] : array);
  this->WholeModel.save(path, member.Field, this->Step);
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

std::vector<Field> Spline::MemberShares() {
  std::vector<Field> fields;
  for (const Member& member : this->Members) {
    fields.push_back(this->Share(member.Array));
  }
  return fields;
}

Field Spline::Within(const std::string& array, const vtkBoundingBox& box) {
  if (this->OwnPiece.Count == 1) {
    return this->Whole(array);
  }
  if (!this->Nearby.second || this->Nearby.first != box) {
    // A point that is just off the shape still counts as on it.
    vtkBoundingBox wide = box;
    wide.Inflate(1e-4 * Box(this->Share("").info().bounds).GetDiagonalLength());
    const double *low = wide.GetMinPoint(), *high = wide.GetMaxPoint();
    this->Nearby = {box,
                    this->WholeModel.within({low[0], low[1], low[2], high[0], high[1], high[2]})};
  }
  try {
    return this->Nearby.second.load_field(this->MemberFor(array).Field, this->Step);
  } catch (const lrvis::Error& error) {
    if (error.status() != LRV_ERROR_ARGUMENT) {
      throw;
    }
    // The box misses the field, and so the share has no values there either.
    return this->Share(array);
  }
}

Field Spline::Numbers() { return lrvis::Cells::element_numbers(this->MemberShares()); }

const Member& Spline::MemberFor(const std::string& array) const {
  const auto member =
      std::find_if(this->Members.begin(), this->Members.end(),
                   [&](const Member& m) { return array.empty() || m.Array == array; });
  if (member == this->Members.end()) {
    throw Refusal("The array '" + array + "' is not a field of the spline. Choose one that is.");
  }
  return *member;
}

Field Spline::Load(const Model& model, const std::string& array) {
  const std::string& name = this->MemberFor(array).Field;
  Field& field = this->Loaded[{model.get(), name}];
  if (!field) {
    field = model.load_field(name, this->Step);
  }
  return field;
}

}  // namespace lr
