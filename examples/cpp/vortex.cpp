// Builds a vortex from arrays, traces it and draws the streamlines as tubes.
// Usage: vortex OUT.png

#include <iomanip>
#include <iostream>
#include <lrvis.hpp>

// The velocity (-y, x, 0.1) is linear, so one trilinear element holds it exactly.
static lrvis::Field vortex() {
  const auto basis = lrvis::Basis::tensor({1, 1, 1}, {-1, -1, 1, 1}, {-1, -1, 1, 1}, {0, 0, 2, 2});
  std::vector<double> velocities;
  for (int layer = 0; layer < 2; ++layer) {
    for (double y : {-1, 1}) {
      for (double x : {-1, 1}) velocities.insert(velocities.end(), {-y, x, 0.1});
    }
  }
  const auto spline = lrvis::Spline::create(basis, 3, velocities);
  return lrvis::Model().with_field("velocity", {spline}).load_field();
}

static void draw(const std::string& path) {
  const auto device = lrvis::Device::create();
  const auto seeds = lrvis::seeds_on_line({0.3, 0, 0.1}, {0.9, 0, 0.1}, 3);
  lrvis::TraceOptions options;
  options.max_time = 15;
  const auto lines = device.trace(vortex(), seeds, options);

  const lrv_lines_info info = lines.info();
  for (int64_t line = 0; line < info.line_count; ++line) {
    const double* end = info.points + 3 * (info.offsets[line + 1] - 1);
    std::cout << std::setprecision(9) << "end " << end[0] << ' ' << end[1] << ' ' << end[2] << '\n';
  }

  const auto tubes = lrvis::Tubes::from_lines(lines);
  lrvis::Scene scene;
  scene.tubes = tubes.get();
  scene.tube_radius = 0.04;
  lrvis::View view;
  view.width = view.height = 320;
  view.eye[1] = -4.5, view.eye[2] = 2.5;
  view.target[2] = 0.8;
  device.render_png(scene, view, path);
}

int main(int argc, char** argv) {
  try {
    draw(argc > 1 ? argv[1] : "vortex.png");
  } catch (const lrvis::Error& error) {
    std::cerr << "lrvis: " << error.what() << '\n';
    return 1;
  }
}
