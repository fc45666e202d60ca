// Loads the heat in a bent pipe, probes it and draws it.
// Usage: pipe samples/pipe_heat.lr.gz samples/pipe.g2 OUT.png

#include <lrvis.h>
#include <stdio.h>
#include <stdlib.h>

static void check(lrv_status status) {
  if (status == LRV_OK) return;
  fprintf(stderr, "lrvis: %s\n", lrv_last_error());
  exit(1);
}

int main(int argc, char** argv) {
  if (argc != 4) {
    fprintf(stderr, "usage: %s FIELD GEOMETRY OUT.png\n", argv[0]);
    return 2;
  }

  lrv_load_options options;
  check(lrv_load_options_init(&options, sizeof options));
  options.geometry_path = argv[2];
  lrv_model* model;
  check(lrv_model_open(argv[1], &options, &model));
  lrv_field* heat;
  check(lrv_model_load_field(model, NULL, 0, &heat));
  lrv_model_free(model);

  lrv_device* device;
  check(lrv_device_create(LRV_DEVICE_CPU, &device));

  // Two points in the wall, and one in the bore, where the answer is NaN.
  const double positions[3][3] = {{1.2, 1.6, 0.7}, {1.0, 1.0, 0.0}, {1.2, 1.6, 0.0}};
  double values[3], parameters[3][3];
  check(lrv_probe_positions(device, heat, 3, positions[0], values, NULL, NULL, parameters[0]));
  for (int i = 0; i < 3; ++i) {
    const double* p = parameters[i];
    printf("heat %.6f at u %.12f v %.12f w %.12f\n", values[i], p[0], p[1], p[2]);
  }

  lrv_scene scene;
  check(lrv_scene_init(&scene, sizeof scene));
  scene.field = heat;
  scene.boundary = 1;
  lrv_view view;
  check(lrv_view_init(&view, sizeof view));
  view.width = 320;
  view.height = 240;
  view.eye[0] = 4.5, view.eye[1] = -5, view.eye[2] = 4;
  view.target[0] = view.target[1] = 1.3;
  check(lrv_render_png(device, &scene, &view, NULL, argv[3]));

  lrv_field_free(heat);
  lrv_device_free(device);
  return 0;
}
