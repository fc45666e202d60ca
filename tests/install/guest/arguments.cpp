// Every function refuses each of its arguments when that alone is bad, says why, and leaves its
// outputs alone. Run it in a scratch folder. Usage: arguments PRESET.json MESH.stl

#include <cmath>
#include <cstring>
#include <fstream>
#include <limits>
#include <lrvis.hpp>
#include <tuple>

#include "expect.h"

namespace {

int failures = 0;

// Where every output goes.
alignas(16) std::array<unsigned char, 1 << 16> outputs;
constexpr unsigned char untouched = 0xa5;

struct Output {
  template <class T>
  operator T*() const {
    return reinterpret_cast<T*>(outputs.data());
  }
} out;

// Marks an argument that has no bad value, such as a pointer that may be null.
template <class T>
struct Any {
  T value;
};
template <class T>
Any(T) -> Any<T>;

template <class T>
T plain(T value) {
  return value;
}
template <class T>
T plain(Any<T> any) {
  return any.value;
}

template <class T>
std::vector<T> bad_values() {
  if constexpr (std::is_pointer_v<T>) {
    return {nullptr};
  } else if constexpr (std::is_integral_v<T>) {
    return {-99, std::numeric_limits<T>::min(), std::numeric_limits<T>::max()};
  } else {
    return {NAN};
  }
}

void expect_refusal(const std::string& what, const std::function<lrv_status()>& call) {
  outputs.fill(untouched);
  lrv_set_last_error(LRV_ERROR_ARGUMENT, "stale");
  const lrv_status status = call();
  const bool is_clean = std::all_of(outputs.begin(), outputs.end(),
                                    [](unsigned char byte) { return byte == untouched; });
  const std::string message = lrv_last_error();
  const bool has_cause = message != "stale" && !message.empty();
  if (status != LRV_OK && status != LRV_ERROR_INTERNAL && is_clean && has_cause) return;
  printf("%s: status %d, outputs %s, \"%s\"\n", what.c_str(), status,
         is_clean ? "untouched" : "written", message.c_str());
  ++failures;
}

// Gives `slot` each bad value in turn; with its own value the call must succeed.
template <class T>
void spoil(const std::string& what, T& slot, const std::function<lrv_status()>& call) {
  const T good = slot;
  for (T bad : bad_values<T>()) {
    slot = bad;
    std::string value;
    if constexpr (!std::is_pointer_v<T>) value = " = " + std::to_string(bad);
    expect_refusal(what + value, call);
  }
  slot = good;
  expect_at(what.c_str(), 0, "a good call fails", call() == LRV_OK);
}

template <class... Parameters, class... Arguments>
void spoil_each(const std::string& name, lrv_status (*function)(Parameters...),
                Arguments... arguments) {
  std::tuple<Parameters...> values{static_cast<Parameters>(plain(arguments))...};
  const auto call = [&] { return std::apply(function, values); };
  const bool has_bad_value[] = {std::is_same_v<Arguments, decltype(plain(arguments))>...};
  int index = 0;
  const auto visit = [&](auto& slot) {
    if (has_bad_value[index++]) spoil(name + " argument " + std::to_string(index), slot, call);
  };
  std::apply([&](auto&... slots) { (visit(slots), ...); }, values);
}

#define ARGUMENTS(function, ...) spoil_each(#function, function, __VA_ARGS__)
#define MEMBER(member, call) spoil(#member, member, [&] { return call; })

const Any<std::nullptr_t> null{nullptr};
const Any<Output> optional_out{out};
const double cube[] = {0, 0, 0, 1, 1, 1}, point[] = {0.5, 0.5, 0.5}, knots[] = {0, 0, 1, 1};
const double corners[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1};
const int64_t grid[] = {2, 2, 2};

// A good handle of each kind, and good options.
struct Fixture {
  lrvis::Device device_ = lrvis::Device::create(LRV_DEVICE_CPU);
  lrvis::Basis basis_ = lrvis::Basis::tensor({1, 1, 1}, knots, knots, knots);
  lrvis::Spline spline_ = lrvis::Spline::create(basis_, 3, corners);
  lrvis::Model model_ = lrvis::Model().with_geometry({spline_}).with_field("flow", {spline_});
  lrvis::Field field_ = model_.load_field();

  const lrv_device* device = device_.get();
  const lrv_basis* basis = basis_.get();
  const lrv_spline* spline = spline_.get();
  const lrv_model* model = model_.get();
  const lrv_field* field = field_.get();

  void library();
  void arrays();
  void surfaces();
  void cells();
  void models();
  void fields();
  void transfers(const char* preset);
  void pictures(const char* mesh);
  void streamlines();
  void exports();
  void fits();
  void gl();
};

void Fixture::library() {
  EXPECT(lrv_version() == LRV_HEADER_VERSION);
  EXPECT(lrv_set_last_error(LRV_ERROR_IO, nullptr) != LRV_OK && lrv_last_error() != nullptr);
  ARGUMENTS(lrv_set_log_callback, null, null, LRV_LOG_OFF);
  OK(lrv_set_progress_callback(nullptr, nullptr));
  ARGUMENTS(lrv_set_thread_limit, 0);
  ARGUMENTS(lrv_device_create, LRV_DEVICE_CPU, out);
  const lrv_device_options wishes = {sizeof wishes, nullptr, LRV_DEVICE_CPU, 0};
  ARGUMENTS(lrv_device_options_init, out, sizeof wishes);
  ARGUMENTS(lrv_device_open, Any{&wishes}, out);
  ARGUMENTS(lrv_adapter_count, out);
  ARGUMENTS(lrv_adapter_get_info, 0, out, sizeof(lrv_adapter_info));
  ARGUMENTS(lrv_device_get_info, device, out, sizeof(lrv_device_info));
  lrv_device_free(nullptr);
}

void Fixture::arrays() {
  const int32_t linear[] = {1, 1, 1}, constant[] = {0, 0, 0};
  const int64_t counts[] = {4, 4, 4}, offsets[] = {0, 1}, connectivity[] = {0};
  const double local[] = {0, 1, 0, 1, 0, 1}, one[] = {1};
  ARGUMENTS(lrv_basis_tensor, linear, counts, knots, knots, knots, out);
  ARGUMENTS(lrv_basis_lr, constant, 1, local, null, out);
  ARGUMENTS(lrv_basis_bezier, linear, 1, cube, out);
  ARGUMENTS(lrv_basis_extraction, constant, 1, 1, offsets, connectivity, 0, one,
            LRV_OPERATORS_BY_FUNCTION, out);
  ARGUMENTS(lrv_basis_get_info, basis, out, sizeof(lrv_basis_info));
  ARGUMENTS(lrv_layout_init, out, sizeof(lrv_layout));
  ARGUMENTS(lrv_spline_create, basis, 3, corners, null, null, out);
  ARGUMENTS(lrv_model_with_geometry, null, 1, &spline, out);
  ARGUMENTS(lrv_model_with_field, null, "flow", 1, &spline, out);
  MEMBER(spline, lrv_model_with_geometry(nullptr, 1, &spline, out));

  lrvis::Layout layout;
  for (int64_t* member : {&layout.size, &layout.component_stride, &layout.strides[1]}) {
    MEMBER(*member, lrv_spline_create(basis, 3, corners, nullptr, &layout, out));
  }
  lrv_basis_free(nullptr);
  lrv_spline_free(nullptr);
}

void Fixture::surfaces() {
  const int32_t linear[] = {1, 1}, constant[] = {0, 0};
  const int64_t counts[] = {4, 4}, offsets[] = {0, 1}, connectivity[] = {0};
  const double local[] = {0, 1, 0, 1}, one[] = {1};
  ARGUMENTS(lrv_basis_tensor_surface, linear, counts, knots, knots, out);
  ARGUMENTS(lrv_basis_lr_surface, constant, 1, local, null, out);
  ARGUMENTS(lrv_basis_bezier_surface, linear, 1, knots, out);
  ARGUMENTS(lrv_basis_extraction_surface, constant, 1, 1, offsets, connectivity, 0, one,
            LRV_OPERATORS_BY_FUNCTION, out);
  const auto square = lrvis::Basis::tensor_surface({1, 1}, knots, knots);
  const auto height =
      lrvis::Model().with_field("h", {lrvis::Spline::create(square, 1, local)}).load_field();
  ARGUMENTS(lrv_field_lifted, height.get(), height.get(), 0.5, out);
  ARGUMENTS(lrv_field_get_height_factor, height.get(), out);
}

void Fixture::cells() {
  const uint8_t tetrahedron[] = {10};
  const int64_t offsets[] = {0, 4}, connectivity[] = {0, 1, 2, 3};
  const auto mesh = lrvis::Basis::cells(4, tetrahedron, offsets, connectivity);
  ARGUMENTS(lrv_basis_cells, 4, 1, tetrahedron, offsets, connectivity, 0, null, LRV_NODES_EVEN,
            out);
  ARGUMENTS(lrv_basis_cell_constants, mesh.get(), out);
  ARGUMENTS(lrv_basis_get_cells, mesh.get(), 1, out);
  expect_refusal("constants without cells", [&] { return lrv_basis_cell_constants(basis, out); });
  expect_refusal("patches without cells", [&] { return lrv_basis_get_cells(basis, 1, out); });
}

void Fixture::models() {
  FILE* file = fopen("ramp.g2", "w");
  fputs(RAMP, file);
  fclose(file);
  ARGUMENTS(lrv_load_options_init, out, sizeof(lrv_load_options));
  ARGUMENTS(lrv_model_open, "ramp.g2", null, out);
  ARGUMENTS(lrv_model_from_bytes, RAMP, Any{strlen(RAMP)}, Any{"ramp.g2"}, null, out);
  expect_refusal("a negative length", [] { return lrv_model_from_bytes(RAMP, -1, "a", 0, out); });
  ARGUMENTS(lrv_model_get_info, model, out, sizeof(lrv_model_info));
  ARGUMENTS(lrv_model_get_entry, model, 0, out, sizeof(lrv_field_entry));
  ARGUMENTS(lrv_model_load_field, model, null, 0, out);
  ARGUMENTS(lrv_model_save, model, null, 0, "flow.lr");
  ARGUMENTS(lrv_file_format, "flow.lr", out);
  ARGUMENTS(lrv_model_check, model, null, 0, out, sizeof(lrv_check_info));
  ARGUMENTS(lrv_model_with_mapped_parameters, model, out);
  ARGUMENTS(lrv_model_piece, model, 0, Any{1}, out);
  ARGUMENTS(lrv_model_within, model, cube, out);
  ARGUMENTS(lrv_field_piece, field, 0, Any{1}, out);
  expect_refusal("no pieces", [&] { return lrv_model_piece(model, 0, 0, out); });
  const char* name = "flow";
  const auto bytes = model_.pack();
  int64_t length;
  ARGUMENTS(lrv_model_pack, model, 1, &name, 0, out);
  MEMBER(name, lrv_model_pack(model, 1, &name, 0, out));
  ARGUMENTS(lrv_bytes_get, bytes.get(), out, &length);
  lrv_bytes_free(nullptr);
  const auto later = lrvis::Model::open("ramp.g2");
  ARGUMENTS(lrv_model_reuse_lookups, later.get(), model);

  lrvis::LoadOptions options;
  MEMBER(options.size, lrv_model_open("ramp.g2", &options, out));
  for (int32_t* member : {&options.reading, &options.lookup, &options.nodes}) {
    MEMBER(*member, lrv_model_open("ramp.g2", &options, out));
  }
  lrv_model_free(nullptr);
}

void Fixture::fields() {
  ARGUMENTS(lrv_field_get_info, field, out, sizeof(lrv_field_info));
  ARGUMENTS(lrv_field_get_patch, field, 0, out, sizeof(lrv_patch_info));
  ARGUMENTS(lrv_field_get_range, field, 0, out);
  ARGUMENTS(lrv_field_get_lookup, field, out, sizeof(lrv_lookup_info));
  ARGUMENTS(lrv_field_with_lookup, field, LRV_LOOKUP_FOREST, 2, out);
  ARGUMENTS(lrv_field_deformed, field, field, 0.5, out);
  ARGUMENTS(lrv_probe_positions, device, field, 1, point, optional_out, null, null, null);
  ARGUMENTS(lrv_probe_parameters, device, field, 1, point, null, optional_out, null);
  lrv_field_free(nullptr);
}

void Fixture::transfers(const char* preset) {
  const double colours[] = {0, 0, 0, 0, 1, 1, 1, 1}, opacities[] = {0, 0, 0.5, 0, 1, 1, 0.5, 0};
  const auto transfer = lrvis::Transfer::default_for(field_);
  ARGUMENTS(lrv_transfer_create, 2, colours, 2, opacities, LRV_COLOURS_RGB, Any{0}, out);
  ARGUMENTS(lrv_transfer_open, preset, out);
  ARGUMENTS(lrv_transfer_default, field, 0, out);
  ARGUMENTS(lrv_transfer_with_colour_map, transfer.get(), "grey", out);
  ARGUMENTS(lrv_transfer_rescaled, transfer.get(), 1, 2, Any{0}, out);
  ARGUMENTS(lrv_transfer_get_range, transfer.get(), out);
  ARGUMENTS(lrv_transfer_evaluate, transfer.get(), 3, point, out);
  lrv_transfer_free(nullptr);
}

void Fixture::pictures(const char* mesh) {
  const double tetrahedron[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
  const int64_t faces[] = {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3};
  ARGUMENTS(lrv_trim_open, mesh, out);
  ARGUMENTS(lrv_trim_create, 4, tetrahedron, 4, faces, 0, out);
  lrv_trim_free(nullptr);

  lrvis::View view;
  lrvis::Scene scene;
  lrvis::PictureOptions options;
  view.width = view.height = 4;
  scene.field = field;
  ARGUMENTS(lrv_view_init, out, sizeof view);
  ARGUMENTS(lrv_scene_init, out, sizeof scene);
  ARGUMENTS(lrv_picture_options_init, out, sizeof options);
  view.frame({0, 0, 0, 1, 1, 1});
  lrv_view moved = view;
  ARGUMENTS(lrv_scene_get_bounds, &scene, out);
  ARGUMENTS(lrv_view_frame, &moved, cube);
  ARGUMENTS(lrv_view_frame_subject, &moved, &scene);
  lrv_scene fitted = scene;
  ARGUMENTS(lrv_scene_fit_opacity, &fitted);
  ARGUMENTS(lrv_view_orbit, &moved, 0.1);
  ARGUMENTS(lrv_render, device, &scene, &view, null, optional_out, null);
  ARGUMENTS(lrv_render_picture, device, &scene, &view, null, out);
  ARGUMENTS(lrv_render_png, device, &scene, &view, null, "picture.png");

#define DRAWN(member) MEMBER(member, lrv_render_picture(device, &scene, &view, &options, out))
  DRAWN(view.size), DRAWN(view.width), DRAWN(view.height), DRAWN(view.eye[0]), DRAWN(view.up[2]);
  DRAWN(view.fov), DRAWN(view.parallel_scale), DRAWN(view.model_transform[0]);
  DRAWN(scene.size), DRAWN(scene.field), DRAWN(scene.scalar), DRAWN(scene.volume);
  DRAWN(scene.unit_distance), DRAWN(scene.sampling), DRAWN(scene.quality), DRAWN(scene.step);
  DRAWN(scene.supersampling), DRAWN(scene.edge_width);
  DRAWN(scene.isosurface_count), DRAWN(scene.slice_count), DRAWN(scene.clip_count);
  DRAWN(options.size), DRAWN(options.background[0]);
}

void Fixture::streamlines() {
  ARGUMENTS(lrv_seeds_on_line, cube, point, 2, out);
  ARGUMENTS(lrv_seeds_in_sphere, point, 0.1, 2, out);
  ARGUMENTS(lrv_seeds_on_grid, cube, grid, out);
  ARGUMENTS(lrv_seeds_in_field, field, 2, out);
  ARGUMENTS(lrv_trace_options_init, out, sizeof(lrv_trace_options));
  ARGUMENTS(lrv_trace, device, field, 1, point, null, out);

  lrvis::TraceOptions options;
  options.field_count = 1;
  options.fields = &field;
#define TRACED(member) MEMBER(member, lrv_trace(device, field, 1, point, &options, out))
  TRACED(options.size), TRACED(options.method), TRACED(options.direction), TRACED(options.step);
  TRACED(options.step_factor), TRACED(options.tolerance), TRACED(options.max_time);
  TRACED(options.max_length), TRACED(options.min_speed), TRACED(options.precision);
  TRACED(options.field_count), TRACED(options.fields), TRACED(options.streak_spacing);

  const auto lines = device_.trace(field_, {{0.5, 0.5, 0.5}}, options);
  const int64_t offsets[] = {0, 2};
  ARGUMENTS(lrv_lines_get_info, lines.get(), out, sizeof(lrv_lines_info));
  ARGUMENTS(lrv_lines_get_array, lines.get(), 0, out, sizeof(lrv_array_info));
  ARGUMENTS(lrv_lines_save, lines.get(), "lines.vtp");
  ARGUMENTS(lrv_tubes_from_lines, lines.get(), out);
  ARGUMENTS(lrv_tubes_create, 1, offsets, 2, cube, null, out);
  auto tracer = lrvis::PathTracer::create({{0.5, 0.5, 0.5}});
  tracer.add_step(device_, 0, {field_});
  ARGUMENTS(lrv_path_tracer_create, 1, point, null, out);
  // Each good call hands over a step, whose time must be new.
  static double time = 0;
  const auto add_step = +[](const lrv_path_tracer* to, const lrv_device* on, double gap,
                            int64_t count, const lrv_field* const* fields) {
    return lrv_path_tracer_add_step(to, on, ++time + gap, count, fields);
  };
  ARGUMENTS(add_step, tracer.get(), device, 0.0, 1, &field);
  ARGUMENTS(lrv_path_tracer_lines, tracer.get(), device, out);
  ARGUMENTS(lrv_path_tracer_lines_at, tracer.get(), device, time, out);
  lrv_path_tracer_free(nullptr);
  lrv_lines_free(nullptr);
  lrv_tubes_free(nullptr);
}

void Fixture::exports() {
  const auto cells = lrvis::Cells::create({field_});
  ARGUMENTS(lrv_cells_create, 1, &field, LRV_CELLS_BEZIER, out);
  ARGUMENTS(lrv_cells_measured, 1, &field, LRV_CELLS_BEZIER, out);
  ARGUMENTS(lrv_cells_refined, 1, &field, 0.5, out);
  ARGUMENTS(lrv_cells_element_numbers, 1, &field, out);
  ARGUMENTS(lrv_cells_get_info, cells.get(), out, sizeof(lrv_cells_info));
  ARGUMENTS(lrv_cells_get_array, cells.get(), 0, out, sizeof(lrv_array_info));
  ARGUMENTS(lrv_cells_save, cells.get(), "cells.vtu");
  ARGUMENTS(lrv_resample, device, field, cube, grid, out);
  ARGUMENTS(lrv_resample_to_file, device, 1, &field, cube, grid, "grid.vti");
  int64_t dimensions[] = {2, 2, 2};
  MEMBER(dimensions[1], lrv_resample(device, field, cube, dimensions, out));
  MEMBER(dimensions[1], lrv_seeds_on_grid(cube, dimensions, out));
  lrv_cells_free(nullptr);

  const double level = 0.5;
  lrvis::MeshOptions meshing;
  meshing.value_count = 1;
  meshing.values = &level;
  const auto mesh = lrvis::Mesh::extract({field_}, LRV_FEATURE_BOUNDARY);
  ARGUMENTS(lrv_mesh_options_init, out, sizeof(lrv_mesh_options));
  ARGUMENTS(lrv_mesh_extract, 1, &field, LRV_FEATURE_BOUNDARY, null, out);
  ARGUMENTS(lrv_mesh_get_info, mesh.get(), out, sizeof(lrv_mesh_info));
  ARGUMENTS(lrv_mesh_get_array, mesh.get(), 0, out, sizeof(lrv_array_info));
  ARGUMENTS(lrv_mesh_save, mesh.get(), "mesh.vtp");
  ARGUMENTS(lrv_integrate, 1, &field, null, int64_t{7}, out);
#define MESHED(member) \
  MEMBER(member, lrv_mesh_extract(1, &field, LRV_FEATURE_LEVELS, &meshing, out))
  MESHED(meshing.size), MESHED(meshing.value_count), MESHED(meshing.values),
      MESHED(meshing.plane_count);
  MESHED(meshing.scalar), MESHED(meshing.tolerance);
  lrv_mesh_free(nullptr);
}

void Fixture::fits() {
  const double axis[] = {0, 1};
  const auto samples = lrvis::SampleSet::on_grid("f", {0, 1}, {0, 1}, {0}, 1, {1, 2, 3, 4});
  const auto fit = lrvis::Fit::create(samples);
  std::ofstream("samples.csv") << "x,y,f\n0,0,1\n1,0,2\n0,1,3\n";
  ARGUMENTS(lrv_sample_set_on_grid, "f", 2, axis, 2, axis, 2, axis, 3, corners, out);
  ARGUMENTS(lrv_sample_set_at_points, "f", 8, corners, 3, corners, out);
  ARGUMENTS(lrv_sample_set_open, "samples.csv", null, out);
  ARGUMENTS(lrv_fit_options_init, out, sizeof(lrv_fit_options));
  ARGUMENTS(lrv_fit_create, samples.get(), null, out);
  ARGUMENTS(lrv_fit_get_info, fit.get(), out, sizeof(lrv_fit_info));
  ARGUMENTS(lrv_fit_model, fit.get(), out);
  lrvis::FitOptions options;
  MEMBER(options.size, lrv_fit_create(samples.get(), &options, out));
  MEMBER(options.tolerance, lrv_fit_create(samples.get(), &options, out));
  MEMBER(options.degree, lrv_fit_create(samples.get(), &options, out));
  lrv_fit_free(nullptr);
  lrv_sample_set_free(nullptr);
}

// There is no context here, so only the refusals.
void Fixture::gl() {
  const lrv_gl_loader finds_nothing = [](void*, const char*) -> void* { return nullptr; };
  lrvis::Scene scene;
  lrvis::View view;
  ARGUMENTS(lrv_gl_options_init, out, sizeof(lrv_gl_options));
  expect_refusal("no loader", [] { return lrv_gl_create(nullptr, nullptr, nullptr, out); });
  expect_refusal("no OpenGL", [&] { return lrv_gl_create(finds_nothing, nullptr, nullptr, out); });
  expect_refusal("no link to draw", [&] { return lrv_gl_draw(nullptr, &scene, &view, 1, 2); });
  expect_refusal("no link", [] { return lrv_gl_get_info(nullptr, out, sizeof(lrv_gl_info)); });
  lrv_gl_free(nullptr);
}

}  // namespace

int main(int argc, char** argv) {
  EXPECT(argc == 3);
  setbuf(stdout, nullptr);
  Fixture fixture;
  fixture.library();
  fixture.arrays();
  fixture.surfaces();
  fixture.cells();
  fixture.models();
  fixture.fields();
  fixture.transfers(argv[1]);
  fixture.pictures(argv[2]);
  fixture.streamlines();
  fixture.exports();
  fixture.fits();
  fixture.gl();
  return failures != 0;
}
