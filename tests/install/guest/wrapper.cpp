// lrvis.hpp passes on what it is given, sizes its results, and throws. Run it in a scratch folder.

#include <cmath>
#include <lrvis.hpp>
#include <numeric>

#include "expect.h"

using namespace lrvis;

namespace {

const Box cube{0, 0, 0, 1, 1, 1};
const std::vector<double> knots{0, 0, 1, 1}, ramp{0, 1, 2, 3, 3, 4, 5, 6};
const std::vector<double> corners{0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0,
                                  0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1};

bool near(double a, double b) { return std::abs(a - b) < 1e-7; }

template <class Call>
bool throws(lrv_status status, Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error.status() == status && *error.what();
  }
  return false;
}

Model model_on(const Basis& basis) {
  return Model()
      .with_geometry({Spline::create(basis, 3, corners)})
      .with_field("ramp", {Spline::create(basis, 1, ramp)});
}

void test_bases(const Device& device) {
  std::vector<double> local, identity(64);
  for (double corner : corners) local.insert(local.end(), {0, corner, 1});
  for (int i = 0; i < 8; ++i) identity[9 * i] = 1;
  const Degree linear{1, 1, 1};
  for (const Basis& basis :
       {Basis::tensor(linear, knots, knots, knots), Basis::lr(linear, local),
        Basis::bezier(linear, {cube}),
        Basis::extraction(linear, 8, {1, 9}, {1, 2, 3, 4, 5, 6, 7, 8}, 1, identity)}) {
    const Field field = model_on(basis).load_field();
    EXPECT(near(device.probe_positions(field, {{0.25, 0.5, 0.75}}).values.at(0), 3.5));
    EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { Spline::create(basis, 3, ramp); }));
  }
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { Basis::lr(linear, ramp); }));
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { Basis::extraction(linear, 8, {0, 1}, {0}, 0, knots); }));
}

void test_surfaces(const Device& device) {
  const std::vector<double> square{0, 0, 2, 0, 0, 2, 2, 2}, heights{0, 1, 2, 3};
  std::vector<double> local, identity(16);
  for (double corner : square) local.insert(local.end(), {0, corner / 2, 1});
  for (int i = 0; i < 4; ++i) identity[5 * i] = 1;
  const SurfaceDegree linear{1, 1};
  const std::vector<std::array<double, 4>> whole{{0, 0, 1, 1}};
  for (const Basis& basis :
       {Basis::tensor_surface(linear, knots, knots), Basis::lr_surface(linear, local),
        Basis::bezier_surface(linear, whole),
        Basis::extraction_surface(linear, 4, {1, 5}, {1, 2, 3, 4}, 1, identity)}) {
    const Field field = Model()
                            .with_geometry({Spline::create(basis, 2, square)})
                            .with_field("h", {Spline::create(basis, 1, heights)})
                            .load_field();
    EXPECT(field.info().dimension == 2 && field.info().plane_normal[2] == 1);
    EXPECT(near(device.probe_positions(field, {{0.5, 1, 0}}).values.at(0), 1.25));
    EXPECT(
        near(device.probe_positions(field.lifted(field, 2), {{0.5, 1, 2.5}}).values.at(0), 1.25));
    EXPECT(near(field.height_factor(), 0.2 * std::sqrt(8.0) / 3));
  }
}

// The field is x + 2y + 4z on the unit cube.
void test_meshes() {
  const std::vector<double> values{0, 1, 2, 3, 4, 5, 6, 7}, plane{0.25, 0, 0, 1, 0, 0};
  const Basis basis = Basis::tensor({1, 1, 1}, knots, knots, knots);
  const Field field = Model().with_field("f", {Spline::create(basis, 1, values)}).load_field();
  MeshOptions options;
  options.plane_count = 1;
  options.planes = plane.data();
  const Mesh slice = Mesh::extract({field}, LRV_FEATURE_LEVELS, options);
  const lrv_mesh_info info = slice.info();
  EXPECT(info.corners == 3 && info.point_count == 4 && info.cell_count == 2 && !info.normals);
  EXPECT(near(slice.array(0).values[3], 0.25 + 2 * info.points[10] + 4 * info.points[11]));
  EXPECT(Mesh::extract({field}, LRV_FEATURE_SOLID, options).info().corners == 4);
  options.keep_above = 1;
  const std::vector<double> integrals = integrate({field}, options);
  EXPECT(near(integrals.at(0), 0.75) && near(integrals.at(4), 0.75 * 3.625));
}

// A wind that picks up from rest.
void test_pathlines(const Device& device) {
  const Basis basis = Basis::tensor({1, 1, 1}, knots, knots, knots);
  PathTracer tracer = PathTracer::create({{0.25, 0.5, 0.5}});
  for (double time : {0.0, 0.5, 1.0}) {
    std::vector<double> wind;
    for (int corner = 0; corner < 8; ++corner) wind.insert(wind.end(), {time, 0, 0});
    tracer.add_step(device, time,
                    {Model().with_field("u", {Spline::create(basis, 3, wind)}).load_field()});
  }
  const auto last_x = [](const Lines& lines) {
    return lines.info().points[3 * lines.info().point_count - 3];
  };
  EXPECT(near(last_x(tracer.lines_at(device, 0.6)), 0.43) &&
         near(last_x(tracer.lines(device)), 0.75));
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { tracer.lines_at(device, 0.6); }));
}

void test_fits(const Device& device) {
  FitOptions options;
  options.degree = 1;
  options.tolerance = 1e-9;
  const std::vector<Point> points{{0, 0, 0}, {2, 0, 0}, {0, 1, 0}, {2, 1, 0}};
  for (const SampleSet& samples : {SampleSet::on_grid("f", {0, 2}, {0, 1}, {0}, 1, {0, 1, 2, 3}),
                                   SampleSet::at_points("f", points, 1, {0, 1, 2, 3})}) {
    const Fit fit = Fit::create(samples, options);
    EXPECT(fit.info().function_count == 4 && fit.info().errors[3] < 1e-9);
    EXPECT(near(device.probe_positions(fit.model().load_field("f"), {{1, 0.25, 0}}).values[0], 1));
  }
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { SampleSet::at_points("f", points, 2, {0, 1, 2, 3}); }));
}

// Two blocks of one cell each: a hexahedron that is cubic along x, and a wedge beside it.
void test_cells(const Device& device) {
  std::vector<double> points{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0,
                             0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1};
  for (double z : {0, 1}) {
    for (double y : {0, 1}) {
      for (double side : {-1, 1}) points.insert(points.end(), {0.5 + side / std::sqrt(20), y, z});
    }
  }
  std::vector<double> cubes;
  for (size_t at = 0; at < points.size(); at += 3) cubes.push_back(std::pow(points[at], 3));
  std::vector<int64_t> nodes(16);
  std::iota(nodes.begin(), nodes.end(), 1);
  const Basis brick =
      Basis::cells(16, {72}, {1, 17}, nodes, 1, {{3, 1, 1}}, LRV_NODES_GAUSS_LOBATTO);
  const Basis wedge = Basis::cells(6, {0, 13}, {0, 0, 6}, {0, 1, 2, 3, 4, 5});
  EXPECT(wedge.patch_cells() == std::vector<int64_t>{1} && wedge.info().function_count == 6);

  const Model shape = Model().with_geometry(
      {Spline::create(brick, 3, points),
       Spline::create(wedge, 3, {1, 0, 0, 2, 0, 0, 1, 1, 0, 1, 0, 1, 2, 0, 1, 1, 1, 1})});
  const auto field_of = [&](const Spline& first, const Spline& second) {
    return shape.with_field("field", {first, second}).load_field("field");
  };
  const std::vector<Point> positions{{0.4, 0.3, 0.9}, {1.2, 0.3, 0.5}};
  const Spline missing = Spline::create(wedge, 1, std::vector<double>(6, NAN));
  const auto cubic =
      device.probe_positions(field_of(Spline::create(brick, 1, cubes), missing), positions);
  EXPECT(near(cubic.values[0], 0.064) && std::isnan(cubic.values[1]));
  const Field material = field_of(Spline::create(brick.cell_constants(), 1, {5.0}),
                                  Spline::create(wedge.cell_constants(), 1, {6.0, 7.0}));
  EXPECT(device.probe_positions(material, positions).values == std::vector<double>{5, 7});
  EXPECT(material.patch(0).figure == LRV_FIGURE_BOX &&
         material.patch(1).figure == LRV_FIGURE_WEDGE);

  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { Basis::cells(16, {72, 72}, {1, 17}, nodes, 1); }));
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { Basis::cells(16, {72}, {0, 17}, nodes); }));
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] {
    Basis::cells(16, {72}, {1, 17}, nodes, 1, {{3, 1, 1}, {3, 1, 1}});
  }));
}

void test_queries(const Device& device, const Model& model) {
  const Field field = model.load_field("ramp"), geometry = model.load_field("geometry");
  EXPECT(model.info().field_count == 2 && model.entry(model.info().default_field).components == 1);
  EXPECT(field.bounds() == cube && field.patch(0).degree[2] == 1 && near(field.range()[1], 6));
  EXPECT(Field(field) == field && field != geometry && field != Field());
  EXPECT(field.with_lookup(LRV_LOOKUP_FOREST, 3).lookup().blocks[0] == 3);
  EXPECT(near(field.deformed(geometry, 0.5).bounds()[3], 1.5));
  const Model copy = Model::from_bytes(model.pack({"ramp"}).view(), "copy");
  EXPECT(near(copy.piece(0, 1).load_field("ramp").range()[1], 6));
  model.save("ramp.g2", "ramp");
  EXPECT(file_format("ramp.g2") == "g2" && near(Model::open("ramp.g2").load_field().range()[1], 6));
  EXPECT(model.check().unity_error < 1e-12 && model.check().inverted_elements == 0);

  const Samples found = device.probe_positions(geometry, {{0.1, 0.2, 0.3}, {2, 0, 0}}, true);
  EXPECT(found.values.size() == 6 && near(found.values[2], 0.3) && std::isnan(found.values[3]));
  EXPECT(found.gradients.size() == 6 && near(found.gradients[1][1], 1));
  EXPECT(found.patches == std::vector<int32_t>{0, -1} && near(found.parameters.at(0)[1], 0.2));
  EXPECT(near(device.probe_parameters(field, {{1, 1, 0}}, {0}, true).gradients.at(0)[2], 3));
  EXPECT(device.probe_positions(field, {}).values.empty());
  EXPECT(near(device.resample(field, cube, {2, 3, 2}).at(2), 1));

  const Cells cells = Cells::create({field});
  EXPECT(cells.info().point_count == 8 && cells.array(0).name == std::string("ramp"));
  cells.save("ramp.vtu");
  device.resample_to_file({field, geometry}, cube, {2, 2, 2}, "ramp.vti");

  // The position as a velocity: x grows as e^t.
  TraceOptions options;
  options.max_time = 1;
  const auto seeds = seeds_on_line({0.1, 0.1, 0.1}, {0.2, 0.2, 0.2}, 2);
  const Lines lines = device.trace(geometry, seeds, options);
  EXPECT(near(lines.info().points[3 * lines.info().point_count - 1], 0.2 * std::exp(1)));
  EXPECT(seeds_on_grid(cube, {2, 3, 4}).at(23) == Point{1, 1, 1});
  EXPECT(std::abs(seeds_in_sphere({5, 0, 0}, 0.1, 3).at(2)[0] - 5) <= 0.1);
  EXPECT(seeds_in_field(field, 5).size() == 5);
  EXPECT(throws(LRV_ERROR_ARGUMENT, [] { seeds_on_line({}, {}, -1); }));
}

void test_pictures(const Device& device, const Field& field) {
  const auto transfer = Transfer::create({{0, 1, 0, 0}, {6, 1, 0, 0}}, {{0, 0.5, 0.5, 0}});
  EXPECT(transfer.rescaled(1, 2).range() == std::array<double, 2>{1, 2});
  EXPECT(transfer.evaluate({3.0}).at(0) == Quad{1, 0, 0, 0.5});

  Scene scene;
  scene.field = field.get();
  scene.transfer = transfer.get();
  scene.unit_distance = 0.5;
  View view;
  view.width = 3, view.height = 1;
  view.parallel_scale = 0.5;
  view.eye[0] = view.target[0] = view.eye[2] = view.target[2] = 0.5;

  // The middle ray crosses two unit distances, or one if it ends half way.
  EXPECT(std::abs(device.render(scene, view).colours.at(1)[3] - 0.75) < 1e-3);
  EXPECT(std::abs(device.render(scene, view, {1.5f, 1.5f, 1.5f}).colours.at(1)[3] - 0.5) < 1e-3);
  PictureOptions options;
  std::fill_n(options.background, 3, 0);
  EXPECT(device.render_picture(scene, view, options) ==
         Pixels{{0, 0, 0, 255}, {191, 0, 0, 255}, {0, 0, 0, 255}});
  EXPECT(throws(LRV_ERROR_ARGUMENT, [&] { device.render(scene, view, {1.0f}); }));

  int reports = 0;
  const Progress counting([&](double) { return ++reports > 0; });
  {
    const Progress throwing([](double) -> bool { throw 1; });
    EXPECT(throws(LRV_ERROR_CANCELLED, [&] { device.render(scene, view); }) && reports == 0);
  }
  device.render(scene, view);
  EXPECT(reports > 0);
}

void test_loading() {
  std::string logged;
  set_log_callback([&](int32_t, std::string_view message) { logged = message; });
  const Model model = Model::from_bytes("100 1 0 0\n1 0\n2 2\n0 0 1 1\n0 1\n" RAMP, "ramp.g2");
  set_log_callback({});
  EXPECT(logged.find("skipped") != std::string::npos && model.info().patch_count == 1);
  EXPECT(throws(LRV_ERROR_IO, [] { Model::open("missing.g2"); }));
  EXPECT(throws(LRV_ERROR_ARGUMENT, [] { Field().info(); }));
}

}  // namespace

int main() {
  const Device device = Device::create(LRV_DEVICE_CPU);
  const Model model = model_on(Basis::tensor({1, 1, 1}, knots, knots, knots));
  test_bases(device);
  test_surfaces(device);
  test_meshes();
  test_fits(device);
  test_pathlines(device);
  test_cells(device);
  test_queries(device, model);
  test_pictures(device, model.load_field());
  test_loading();
}
