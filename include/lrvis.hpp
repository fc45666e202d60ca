// lrvis for C++17: lrvis.h with handles that free themselves and errors that are thrown.
// MIT OR Apache-2.0.
//
// Each member calls the C function of its name, whose comment in lrvis.h applies. Handles are
// immutable, so copies share them. Pointers in an info struct last as long as the handle; handles
// and arrays that options point to must last until the call.

#ifndef LRVIS_HPP
#define LRVIS_HPP

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "lrvis.h"

namespace lrvis {

using Point = std::array<double, 3>;
using Box = std::array<double, 6>;  // The lower corner, then the upper.
using Degree = std::array<int32_t, 3>;
using SurfaceDegree = std::array<int32_t, 2>;
using Dimensions = std::array<int64_t, 3>;
using Quad = std::array<double, 4>;

class Error : public std::runtime_error {
 public:
  Error(lrv_status status, const std::string& message) : runtime_error(message), status_(status) {}
  lrv_status status() const noexcept { return status_; }

 private:
  lrv_status status_;
};

// Throws unless the status of a C function is LRV_OK.
inline void check(lrv_status status) {
  if (status != LRV_OK) throw Error(status, lrv_last_error());
}

// An array as an argument: a container, a list in braces, or a pointer and a count.
template <class T>
class Span {
 public:
  Span() = default;
  template <class U, class = std::enable_if_t<std::is_convertible_v<U*, const T*>>>
  Span(U* data, int64_t size) : data_(data), size_(size) {}
  Span(std::initializer_list<T> list) : Span(std::data(list), static_cast<int64_t>(list.size())) {}
  template <class C, class = std::enable_if_t<std::is_convertible_v<
                         decltype(std::data(std::declval<const C&>())), const T*>>>
  Span(const C& items) : Span(std::data(items), static_cast<int64_t>(std::size(items))) {}

  const T* data() const { return size_ ? data_ : nullptr; }
  int64_t size() const { return size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }

 private:
  const T* data_ = nullptr;
  int64_t size_ = 0;
};

namespace detail {

inline void require(bool holds, const char* message) {
  if (!holds) check(lrv_set_last_error(LRV_ERROR_ARGUMENT, message));
}

template <class T, std::size_t N>
const T* flat(Span<std::array<T, N>> rows) {
  return reinterpret_cast<const T*>(rows.data());
}

template <class T, std::size_t N>
T* flat(std::vector<std::array<T, N>>& rows) {
  return reinterpret_cast<T*>(rows.data());
}

// Room for a result. Extents that the library will refuse get some too, so that it says why.
template <class T>
std::vector<T> room(std::initializer_list<int64_t> extents) {
  std::size_t count = 1;
  for (int64_t extent : extents) {
    const auto factor = static_cast<std::size_t>(std::max<int64_t>(extent, 0));
    require(factor == 0 || count <= std::vector<T>().max_size() / factor,
            "the result is too large");
    count *= factor;
  }
  std::vector<T> result(count);
  result.reserve(1);
  return result;
}

template <class Info, class Get, class... Arguments>
Info info(Get get, Arguments... arguments) {
  Info result{};
  check(get(arguments..., &result, sizeof result));
  return result;
}

template <class Struct, lrv_status (*Init)(Struct*, int64_t)>
struct Options : Struct {
  Options() : Struct() { check(Init(this, sizeof(Struct))); }
};

template <class Raw, void (*Free)(Raw*)>
class Handle {
 public:
  Handle() = default;
  // Takes over a handle from C.
  explicit Handle(Raw* raw) : raw_(raw, Free) {}

  // For options and C functions. That of a temporary would dangle.
  const Raw* get() const& { return raw_.get(); }
  const Raw* get() const&& = delete;
  explicit operator bool() const { return raw_ != nullptr; }
  // Copies of one handle are equal.
  bool operator==(const Handle& other) const { return raw_ == other.raw_; }
  bool operator!=(const Handle& other) const { return raw_ != other.raw_; }

  // Calls a C function whose last parameter gets a handle.
  template <class Self, class Create, class... Arguments>
  static Self make(Create create, Arguments... arguments) {
    Raw* raw = nullptr;
    check(create(arguments..., &raw));
    return Self(raw);
  }

 private:
  std::shared_ptr<Raw> raw_;
};

template <class Result, class... Arguments>
Result make(Arguments... arguments) {
  return Result::template make<Result>(arguments...);
}

template <class T>
auto raw(Span<T> handles) {
  std::vector<decltype(handles.begin()->get())> result;
  for (const T& handle : handles) result.push_back(handle.get());
  return result;
}

}  // namespace detail

// Each starts with its defaults.
using DeviceOptions = detail::Options<lrv_device_options, lrv_device_options_init>;
using FitOptions = detail::Options<lrv_fit_options, lrv_fit_options_init>;
using GlOptions = detail::Options<lrv_gl_options, lrv_gl_options_init>;
using Layout = detail::Options<lrv_layout, lrv_layout_init>;
using LoadOptions = detail::Options<lrv_load_options, lrv_load_options_init>;
using PictureOptions = detail::Options<lrv_picture_options, lrv_picture_options_init>;
using MeshOptions = detail::Options<lrv_mesh_options, lrv_mesh_options_init>;
using TraceOptions = detail::Options<lrv_trace_options, lrv_trace_options_init>;

struct Scene : detail::Options<lrv_scene, lrv_scene_init> {
  Box bounds() const {
    Box box;
    check(lrv_scene_get_bounds(this, box.data()));
    return box;
  }
  void fit_opacity() { check(lrv_scene_fit_opacity(this)); }
};

struct View : detail::Options<lrv_view, lrv_view_init> {
  void frame(const Box& bounds) { check(lrv_view_frame(this, bounds.data())); }
  void frame_subject(const lrv_scene& scene) { check(lrv_view_frame_subject(this, &scene)); }
  void orbit(double turns) { check(lrv_view_orbit(this, turns)); }
};

inline int32_t version() { return lrv_version(); }

inline std::string_view file_format(const std::string& path) {
  const char* format = nullptr;
  check(lrv_file_format(path.c_str(), &format));
  return format;
}

inline void set_thread_limit(int32_t threads) { check(lrv_set_thread_limit(threads)); }

// The callback gets one message at a time, on any thread, and must not call lrvis. What it throws
// is dropped. An empty one restores the default.
inline void set_log_callback(std::function<void(int32_t level, std::string_view message)> callback,
                             int32_t level = LRV_LOG_WARNING) {
  struct Sink {
    std::mutex mutex;
    decltype(callback) function;
  };
  static auto& sink = *new Sink;  // Never destroyed: threads may log while the program exits.
  const lrv_log_callback forward = [](void*, int32_t severity, const char* message) {
    try {
      const std::lock_guard lock(sink.mutex);
      if (sink.function) sink.function(severity, message);
    } catch (...) {
    }
  };
  check(lrv_set_log_callback(callback ? forward : nullptr, nullptr, level));
  const std::lock_guard lock(sink.mutex);
  sink.function = std::move(callback);
}

// While it lives, long calls on this thread report to a callback, which returns false to cancel.
// Throwing cancels too.
class Progress {
 public:
  explicit Progress(std::function<bool(double fraction)> callback)
      : callback_(std::move(callback)), outer_(activate(this)) {}
  ~Progress() { activate(outer_); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

 private:
  static Progress* activate(Progress* next) {
    static thread_local Progress* current = nullptr;
    lrv_set_progress_callback(next ? report : nullptr, next);
    return std::exchange(current, next);
  }

  static int32_t report(void* self, double fraction) {
    try {
      return !static_cast<Progress*>(self)->callback_(fraction);
    } catch (...) {
      return 1;
    }
  }

  std::function<bool(double)> callback_;
  Progress* outer_;
};

namespace detail {

template <std::size_t Axes>
int64_t function_count(const std::array<int32_t, Axes>& degree, Span<double> knots,
                       Span<double> scales) {
  int64_t each = 0;
  for (const int32_t p : degree) {
    each += std::max<int64_t>(int64_t{2} + p, 1);
  }
  const int64_t count = knots.size() / each;
  require(knots.size() == count * each, "the knots are not those of whole functions");
  require(!scales.size() || scales.size() == count, "each function needs one scale");
  return count;
}

template <std::size_t Axes>
void check_operators(const std::array<int32_t, Axes>& degree, Span<int64_t> offsets,
                     Span<int64_t> connectivity, int32_t index_base, Span<double> operators) {
  require(offsets.size() > 0 && offsets.end()[-1] == connectivity.size() + index_base,
          "the last offset is not the end of the connectivity");
  double polynomials = 1.0;
  for (const int32_t p : degree) {
    polynomials *= p + 1.0;
  }
  require(double(operators.size()) == double(connectivity.size()) * polynomials,
          "the operators do not match the connectivity and the degree");
}

}  // namespace detail

struct Basis : detail::Handle<lrv_basis, lrv_basis_free> {
  using Handle::Handle;

  static Basis tensor(const Degree& degree, Span<double> u, Span<double> v, Span<double> w) {
    const Dimensions counts{u.size(), v.size(), w.size()};
    return make<Basis>(lrv_basis_tensor, degree.data(), counts.data(), u.data(), v.data(),
                       w.data());
  }
  static Basis lr(const Degree& degree, Span<double> knots, Span<double> scales = {}) {
    const int64_t count = detail::function_count(degree, knots, scales);
    return make<Basis>(lrv_basis_lr, degree.data(), count, knots.data(), scales.data());
  }
  static Basis bezier(const Degree& degree, Span<Box> boxes) {
    return make<Basis>(lrv_basis_bezier, degree.data(), boxes.size(), detail::flat(boxes));
  }
  static Basis extraction(const Degree& degree, int64_t function_count, Span<int64_t> offsets,
                          Span<int64_t> connectivity, int32_t index_base, Span<double> operators,
                          int32_t order = LRV_OPERATORS_BY_FUNCTION) {
    detail::check_operators(degree, offsets, connectivity, index_base, operators);
    return make<Basis>(lrv_basis_extraction, degree.data(), function_count, offsets.size() - 1,
                       offsets.data(), connectivity.data(), index_base, operators.data(), order);
  }
  static Basis tensor_surface(const SurfaceDegree& degree, Span<double> u, Span<double> v) {
    const int64_t counts[] = {u.size(), v.size()};
    return make<Basis>(lrv_basis_tensor_surface, degree.data(), counts, u.data(), v.data());
  }
  static Basis lr_surface(const SurfaceDegree& degree, Span<double> knots,
                          Span<double> scales = {}) {
    const int64_t count = detail::function_count(degree, knots, scales);
    return make<Basis>(lrv_basis_lr_surface, degree.data(), count, knots.data(), scales.data());
  }
  static Basis bezier_surface(const SurfaceDegree& degree, Span<std::array<double, 4>> rectangles) {
    return make<Basis>(lrv_basis_bezier_surface, degree.data(), rectangles.size(),
                       detail::flat(rectangles));
  }
  static Basis extraction_surface(const SurfaceDegree& degree, int64_t function_count,
                                  Span<int64_t> offsets, Span<int64_t> connectivity,
                                  int32_t index_base, Span<double> operators,
                                  int32_t order = LRV_OPERATORS_BY_FUNCTION) {
    detail::check_operators(degree, offsets, connectivity, index_base, operators);
    return make<Basis>(lrv_basis_extraction_surface, degree.data(), function_count,
                       offsets.size() - 1, offsets.data(), connectivity.data(), index_base,
                       operators.data(), order);
  }
  static Basis cells(int64_t point_count, Span<uint8_t> types, Span<int64_t> offsets,
                     Span<int64_t> connectivity, int32_t index_base = 0, Span<Degree> degrees = {},
                     int32_t nodes = LRV_NODES_EVEN) {
    detail::require(offsets.size() == types.size() + 1, "there must be one more offset than types");
    detail::require(offsets.end()[-1] == connectivity.size() + index_base,
                    "the last offset is not the end of the connectivity");
    detail::require(!degrees.size() || degrees.size() == types.size(),
                    "each cell needs its degrees");
    return make<Basis>(lrv_basis_cells, point_count, types.size(), types.data(), offsets.data(),
                       connectivity.data(), index_base,
                       degrees.size() ? degrees.data()->data() : nullptr, nodes);
  }

  Basis cell_constants() const { return make<Basis>(lrv_basis_cell_constants, get()); }
  std::vector<int64_t> patch_cells() const {
    std::vector<int64_t> cells(static_cast<size_t>(info().element_count));
    check(lrv_basis_get_cells(get(), static_cast<int64_t>(cells.size()), cells.data()));
    return cells;
  }
  lrv_basis_info info() const { return detail::info<lrv_basis_info>(lrv_basis_get_info, get()); }
};

struct Spline : detail::Handle<lrv_spline, lrv_spline_free> {
  using Handle::Handle;

  static Spline create(const Basis& basis, int64_t components, Span<double> values,
                       Span<double> weights = {}) {
    const int64_t count = basis.info().function_count;
    detail::require(double(values.size()) == double(count) * double(components),
                    "each function needs one value per component");
    detail::require(!weights.size() || weights.size() == count, "each function needs one weight");
    return create(basis, components, values.data(), weights.data(), Layout());
  }
  static Spline create(const Basis& basis, int64_t components, const double* values,
                       const double* weights, const lrv_layout& layout) {
    return make<Spline>(lrv_spline_create, basis.get(), components, values, weights, &layout);
  }
};

struct Field : detail::Handle<lrv_field, lrv_field_free> {
  using Handle::Handle;

  lrv_field_info info() const { return detail::info<lrv_field_info>(lrv_field_get_info, get()); }
  lrv_patch_info patch(int64_t index) const {
    return detail::info<lrv_patch_info>(lrv_field_get_patch, get(), index);
  }
  lrv_lookup_info lookup() const {
    return detail::info<lrv_lookup_info>(lrv_field_get_lookup, get());
  }
  Box bounds() const {
    Box box;
    std::copy_n(info().bounds, box.size(), box.begin());
    return box;
  }
  std::array<double, 2> range(int32_t scalar = LRV_SCALAR_MAGNITUDE) const {
    std::array<double, 2> ends{};
    check(lrv_field_get_range(get(), scalar, ends.data()));
    return ends;
  }
  Field with_lookup(int32_t kind, int32_t blocks = 0) const {
    return make<Field>(lrv_field_with_lookup, get(), kind, blocks);
  }
  Field deformed(const Field& displacement, double factor = 1) const {
    return make<Field>(lrv_field_deformed, get(), displacement.get(), factor);
  }
  Field piece(int64_t index, int64_t count) const {
    return make<Field>(lrv_field_piece, get(), index, count);
  }
  Field lifted(const Field& height, double factor = 1) const {
    return make<Field>(lrv_field_lifted, get(), height.get(), factor);
  }
  double height_factor() const {
    double factor = 0;
    check(lrv_field_get_height_factor(get(), &factor));
    return factor;
  }
};

struct Bytes : detail::Handle<lrv_bytes, lrv_bytes_free> {
  using Handle::Handle;

  // Valid as long as the handle.
  std::string_view view() const {
    const void* data = nullptr;
    int64_t length = 0;
    check(lrv_bytes_get(get(), &data, &length));
    return {static_cast<const char*>(data), static_cast<std::size_t>(length)};
  }
};

// `Model()` is the empty one, to which with_geometry and with_field add.
struct Model : detail::Handle<lrv_model, lrv_model_free> {
  using Handle::Handle;

  static Model open(const std::string& path, const lrv_load_options& options = LoadOptions()) {
    return make<Model>(lrv_model_open, path.c_str(), &options);
  }
  static Model from_bytes(std::string_view bytes, const std::string& name,
                          const lrv_load_options& options = LoadOptions()) {
    return make<Model>(lrv_model_from_bytes, bytes.data(), static_cast<int64_t>(bytes.size()),
                       name.c_str(), &options);
  }
  Model with_geometry(Span<Spline> patches) const {
    return make<Model>(lrv_model_with_geometry, get(), patches.size(), detail::raw(patches).data());
  }
  Model with_field(const std::string& name, Span<Spline> patches) const {
    return make<Model>(lrv_model_with_field, get(), name.c_str(), patches.size(),
                       detail::raw(patches).data());
  }
  Model with_mapped_parameters() const {
    return make<Model>(lrv_model_with_mapped_parameters, get());
  }

  lrv_model_info info() const { return detail::info<lrv_model_info>(lrv_model_get_info, get()); }
  lrv_field_entry entry(int64_t index) const {
    return detail::info<lrv_field_entry>(lrv_model_get_entry, get(), index);
  }
  Field load_field(const std::string& name = "", int64_t step = 0) const {
    return detail::make<Field>(lrv_model_load_field, get(), name.c_str(), step);
  }
  Model piece(int64_t index, int64_t count) const {
    return make<Model>(lrv_model_piece, get(), index, count);
  }
  Model within(const std::array<double, 6>& bounds) const {
    return make<Model>(lrv_model_within, get(), bounds.data());
  }
  Bytes pack(Span<std::string> names = {}, int64_t step = 0) const {
    std::vector<const char*> texts;
    for (const std::string& name : names) texts.push_back(name.c_str());
    return detail::make<Bytes>(lrv_model_pack, get(), names.size(), texts.data(), step);
  }
  void save(const std::string& path, const std::string& name = "", int64_t step = 0) const {
    lrvis::check(lrv_model_save(get(), name.c_str(), step, path.c_str()));
  }
  lrv_check_info check(const std::string& name = "", int64_t step = 0) const {
    return detail::info<lrv_check_info>(lrv_model_check, get(), name.c_str(), step);
  }
  void reuse_lookups(const Model& earlier) const {
    lrvis::check(lrv_model_reuse_lookups(get(), earlier.get()));
  }
};

struct Transfer : detail::Handle<lrv_transfer, lrv_transfer_free> {
  using Handle::Handle;

  static Transfer create(Span<Quad> colours, Span<Quad> opacities, int32_t space = LRV_COLOURS_RGB,
                         bool logarithmic = false) {
    return make<Transfer>(lrv_transfer_create, colours.size(), detail::flat(colours),
                          opacities.size(), detail::flat(opacities), space, logarithmic);
  }
  static Transfer open(const std::string& path) {
    return make<Transfer>(lrv_transfer_open, path.c_str());
  }
  static Transfer default_for(const Field& field, int32_t scalar = LRV_SCALAR_MAGNITUDE) {
    return make<Transfer>(lrv_transfer_default, field.get(), scalar);
  }
  Transfer with_colour_map(const std::string& name) const {
    return make<Transfer>(lrv_transfer_with_colour_map, get(), name.c_str());
  }
  Transfer rescaled(double low, double high, bool logarithmic = false) const {
    return make<Transfer>(lrv_transfer_rescaled, get(), low, high, logarithmic);
  }

  std::array<double, 2> range() const {
    std::array<double, 2> ends{};
    check(lrv_transfer_get_range(get(), ends.data()));
    return ends;
  }
  std::vector<Quad> evaluate(Span<double> values) const {
    auto looks = detail::room<Quad>({values.size()});
    check(lrv_transfer_evaluate(get(), values.size(), values.data(), detail::flat(looks)));
    return looks;
  }
};

struct Trim : detail::Handle<lrv_trim, lrv_trim_free> {
  using Handle::Handle;

  static Trim open(const std::string& path) { return make<Trim>(lrv_trim_open, path.c_str()); }
  static Trim create(Span<Point> points, Span<std::array<int64_t, 3>> triangles,
                     int32_t index_base = 0) {
    return make<Trim>(lrv_trim_create, points.size(), detail::flat(points), triangles.size(),
                      detail::flat(triangles), index_base);
  }
};

inline std::vector<Point> seeds_on_line(const Point& first, const Point& last, int64_t count) {
  auto seeds = detail::room<Point>({count});
  check(lrv_seeds_on_line(first.data(), last.data(), count, detail::flat(seeds)));
  return seeds;
}

inline std::vector<Point> seeds_in_sphere(const Point& centre, double radius, int64_t count) {
  auto seeds = detail::room<Point>({count});
  check(lrv_seeds_in_sphere(centre.data(), radius, count, detail::flat(seeds)));
  return seeds;
}

inline std::vector<Point> seeds_on_grid(const Box& bounds, const Dimensions& dimensions) {
  auto seeds = detail::room<Point>({dimensions[0], dimensions[1], dimensions[2]});
  check(lrv_seeds_on_grid(bounds.data(), dimensions.data(), detail::flat(seeds)));
  return seeds;
}

inline std::vector<Point> seeds_in_field(const Field& field, int64_t count) {
  auto seeds = detail::room<Point>({count});
  check(lrv_seeds_in_field(field.get(), count, detail::flat(seeds)));
  return seeds;
}

struct Lines : detail::Handle<lrv_lines, lrv_lines_free> {
  using Handle::Handle;

  lrv_lines_info info() const { return detail::info<lrv_lines_info>(lrv_lines_get_info, get()); }
  lrv_array_info array(int64_t index) const {
    return detail::info<lrv_array_info>(lrv_lines_get_array, get(), index);
  }
  void save(const std::string& path) const { check(lrv_lines_save(get(), path.c_str())); }
};

struct Tubes : detail::Handle<lrv_tubes, lrv_tubes_free> {
  using Handle::Handle;

  static Tubes from_lines(const Lines& lines) {
    return make<Tubes>(lrv_tubes_from_lines, lines.get());
  }
  static Tubes create(Span<int64_t> offsets, Span<Point> points, Span<double> values = {}) {
    detail::require(!values.size() || values.size() == points.size(), "each point needs one value");
    return make<Tubes>(lrv_tubes_create, offsets.size() - 1, offsets.data(), points.size(),
                       detail::flat(points), values.data());
  }
};

struct Cells : detail::Handle<lrv_cells, lrv_cells_free> {
  using Handle::Handle;

  static Cells create(Span<Field> fields, int32_t kind = LRV_CELLS_BEZIER) {
    return make<Cells>(lrv_cells_create, fields.size(), detail::raw(fields).data(), kind);
  }
  static Cells measured(Span<Field> fields, int32_t kind = LRV_CELLS_BEZIER) {
    return make<Cells>(lrv_cells_measured, fields.size(), detail::raw(fields).data(), kind);
  }
  static Cells refined(Span<Field> fields, double tolerance) {
    return make<Cells>(lrv_cells_refined, fields.size(), detail::raw(fields).data(), tolerance);
  }
  static Field element_numbers(Span<Field> fields) {
    return detail::make<Field>(lrv_cells_element_numbers, fields.size(),
                               detail::raw(fields).data());
  }
  lrv_cells_info info() const { return detail::info<lrv_cells_info>(lrv_cells_get_info, get()); }
  lrv_array_info array(int64_t index) const {
    return detail::info<lrv_array_info>(lrv_cells_get_array, get(), index);
  }
  void save(const std::string& path) const { check(lrv_cells_save(get(), path.c_str())); }
};

struct Mesh : detail::Handle<lrv_mesh, lrv_mesh_free> {
  using Handle::Handle;

  static Mesh extract(Span<Field> fields, int32_t feature,
                      const lrv_mesh_options& options = MeshOptions()) {
    return make<Mesh>(lrv_mesh_extract, fields.size(), detail::raw(fields).data(), feature,
                      &options);
  }
  lrv_mesh_info info() const { return detail::info<lrv_mesh_info>(lrv_mesh_get_info, get()); }
  lrv_array_info array(int64_t index) const {
    return detail::info<lrv_array_info>(lrv_mesh_get_array, get(), index);
  }
  void save(const std::string& path) const { check(lrv_mesh_save(get(), path.c_str())); }
};

// The volume or area, the integrals of x, y and z, and those of each component of each field.
inline std::vector<double> integrate(Span<Field> fields,
                                     const lrv_mesh_options& options = MeshOptions()) {
  int64_t count = 4;
  for (int64_t index = 0; index < fields.size(); ++index) {
    count += fields.data()[index].info().components;
  }
  auto integrals = detail::room<double>({count});
  check(
      lrv_integrate(fields.size(), detail::raw(fields).data(), &options, count, integrals.data()));
  return integrals;
}

struct SampleSet : detail::Handle<lrv_sample_set, lrv_sample_set_free> {
  using Handle::Handle;

  static SampleSet on_grid(const std::string& name, Span<double> x, Span<double> y, Span<double> z,
                           int32_t components, Span<double> values) {
    require_values(double(x.size()) * double(y.size()) * double(z.size()), components, values);
    return make<SampleSet>(lrv_sample_set_on_grid, name.c_str(), x.size(), x.data(), y.size(),
                           y.data(), z.size(), z.data(), components, values.data());
  }
  static SampleSet at_points(const std::string& name, Span<Point> points, int32_t components,
                             Span<double> values) {
    require_values(double(points.size()), components, values);
    return make<SampleSet>(lrv_sample_set_at_points, name.c_str(), points.size(),
                           detail::flat(points), components, values.data());
  }
  static SampleSet open(const std::string& path, const std::string& field = "") {
    return make<SampleSet>(lrv_sample_set_open, path.c_str(), field.c_str());
  }

 private:
  static void require_values(double count, int32_t components, Span<double> values) {
    detail::require(double(values.size()) == count * components,
                    "each sample needs one value per component");
  }
};

struct Fit : detail::Handle<lrv_fit, lrv_fit_free> {
  using Handle::Handle;

  static Fit create(const SampleSet& samples, const lrv_fit_options& options = FitOptions()) {
    return make<Fit>(lrv_fit_create, samples.get(), &options);
  }
  lrv_fit_info info() const { return detail::info<lrv_fit_info>(lrv_fit_get_info, get()); }
  Model model() const { return detail::make<Model>(lrv_fit_model, get()); }
};

// What a probe finds. Only a probe at positions fills the last two.
struct Samples {
  std::vector<double> values;     // [point][component]
  std::vector<Point> gradients;   // [point][component], if asked for
  std::vector<int32_t> patches;   // [point]
  std::vector<Point> parameters;  // [point]
};

// Each is [height][width].
struct Frame {
  std::vector<std::array<float, 4>> colours;
  std::vector<float> depths;
};
using Pixels = std::vector<std::array<uint8_t, 4>>;

class Device : public detail::Handle<lrv_device, lrv_device_free> {
 public:
  using Handle::Handle;

  static Device create(int32_t kind = LRV_DEVICE_AUTO) {
    return make<Device>(lrv_device_create, kind);
  }
  static Device open(const lrv_device_options& options) {
    return make<Device>(lrv_device_open, &options);
  }
  static std::vector<lrv_adapter_info> adapters() {
    int64_t count = 0;
    check(lrv_adapter_count(&count));
    std::vector<lrv_adapter_info> all;
    for (int64_t index = 0; index < count; ++index) {
      all.push_back(detail::info<lrv_adapter_info>(lrv_adapter_get_info, index));
    }
    return all;
  }
  lrv_device_info info() const { return detail::info<lrv_device_info>(lrv_device_get_info, get()); }

  Samples probe_positions(const Field& field, Span<Point> positions, bool gradients = false) const {
    Samples found = room_for(field, positions.size(), gradients);
    found.patches = detail::room<int32_t>({positions.size()});
    found.parameters = detail::room<Point>({positions.size()});
    check(lrv_probe_positions(get(), field.get(), positions.size(), detail::flat(positions),
                              found.values.data(),
                              gradients ? detail::flat(found.gradients) : nullptr,
                              found.patches.data(), detail::flat(found.parameters)));
    return found;
  }
  Samples probe_parameters(const Field& field, Span<Point> parameters, Span<int32_t> patches = {},
                           bool gradients = false) const {
    detail::require(!patches.size() || patches.size() == parameters.size(),
                    "each point needs one patch");
    Samples found = room_for(field, parameters.size(), gradients);
    check(lrv_probe_parameters(get(), field.get(), parameters.size(), detail::flat(parameters),
                               patches.data(), found.values.data(),
                               gradients ? detail::flat(found.gradients) : nullptr));
    return found;
  }

  Lines trace(const Field& field, Span<Point> seeds,
              const lrv_trace_options& options = TraceOptions()) const {
    return detail::make<Lines>(lrv_trace, get(), field.get(), seeds.size(), detail::flat(seeds),
                               &options);
  }

  Frame render(const lrv_scene& scene, const lrv_view& view, Span<float> limits = {}) const {
    detail::require(!limits.size() || limits.size() == int64_t{view.height} * view.width,
                    "each pixel needs one limit");
    Frame frame{detail::room<std::array<float, 4>>({view.height, view.width}),
                detail::room<float>({view.height, view.width})};
    check(lrv_render(get(), &scene, &view, limits.data(), detail::flat(frame.colours),
                     frame.depths.data()));
    return frame;
  }
  Pixels render_picture(const lrv_scene& scene, const lrv_view& view,
                        const lrv_picture_options& options = PictureOptions()) const {
    auto pixels = detail::room<Pixels::value_type>({view.height, view.width});
    check(lrv_render_picture(get(), &scene, &view, &options, detail::flat(pixels)));
    return pixels;
  }
  void render_png(const lrv_scene& scene, const lrv_view& view, const std::string& path,
                  const lrv_picture_options& options = PictureOptions()) const {
    check(lrv_render_png(get(), &scene, &view, &options, path.c_str()));
  }

  std::vector<double> resample(const Field& field, const Box& bounds,
                               const Dimensions& dimensions) const {
    auto values = detail::room<double>(
        {dimensions[0], dimensions[1], dimensions[2], field.info().components});
    check(lrv_resample(get(), field.get(), bounds.data(), dimensions.data(), values.data()));
    return values;
  }
  void resample_to_file(Span<Field> fields, const Box& bounds, const Dimensions& dimensions,
                        const std::string& path) const {
    check(lrv_resample_to_file(get(), fields.size(), detail::raw(fields).data(), bounds.data(),
                               dimensions.data(), path.c_str()));
  }

 private:
  static Samples room_for(const Field& field, int64_t count, bool gradients) {
    const int64_t components = field.info().components;
    Samples samples;
    samples.values = detail::room<double>({count, components});
    if (gradients) samples.gradients = detail::room<Point>({count, components});
    return samples;
  }
};

// Unlike the other handles it changes, and its copies with it.
struct PathTracer : detail::Handle<lrv_path_tracer, lrv_path_tracer_free> {
  using Handle::Handle;

  static PathTracer create(Span<Point> seeds, const lrv_trace_options& options = TraceOptions()) {
    return make<PathTracer>(lrv_path_tracer_create, seeds.size(), detail::flat(seeds), &options);
  }
  void add_step(const Device& device, double time, Span<Field> fields) {
    check(lrv_path_tracer_add_step(get(), device.get(), time, fields.size(),
                                   detail::raw(fields).data()));
  }
  Lines lines(const Device& device) {
    return detail::make<Lines>(lrv_path_tracer_lines, get(), device.get());
  }
  Lines lines_at(const Device& device, double time) {
    return detail::make<Lines>(lrv_path_tracer_lines_at, get(), device.get(), time);
  }
};

// The context must be current when the last copy is destroyed.
struct Gl : detail::Handle<lrv_gl, lrv_gl_free> {
  using Handle::Handle;

  static Gl create(lrv_gl_loader loader, void* user, const lrv_gl_options& options = GlOptions()) {
    return make<Gl>(lrv_gl_create, loader, user, &options);
  }
  lrv_gl_info info() const { return detail::info<lrv_gl_info>(lrv_gl_get_info, get()); }
  void draw(const lrv_scene& scene, const lrv_view& view, double near_depth,
            double far_depth) const {
    check(lrv_gl_draw(get(), &scene, &view, near_depth, far_depth));
  }
};

}  // namespace lrvis

#endif  // LRVIS_HPP
