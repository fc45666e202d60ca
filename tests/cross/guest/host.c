// Paths are UTF-8, and the host's rounding is neither used nor changed.

#include <fenv.h>

#include "../../install/guest/expect.h"

#define FOREIGN "måling-ß-Ж-体"

int main(void) {
  lrv_model* model;
  lrv_field* field;
  lrv_device* device;
  OK(lrv_model_open(FOREIGN ".lr", NULL, &model));
  OK(lrv_model_load_field(model, FOREIGN, 0, &field));
  OK(lrv_device_create(LRV_DEVICE_CPU, &device));
  lrv_scene scene;
  OK(lrv_scene_init(&scene, sizeof scene));
  scene.field = field;
  lrv_view view;
  OK(lrv_view_init(&view, sizeof view));
  view.width = 40;
  view.height = 30;
  OK(lrv_render_png(device, &scene, &view, NULL, FOREIGN ".png"));

  // The seeds are worked out on this thread, and a third is inexact.
  const double ends[2][3] = {{0, 0, 0}, {1, 1, 1}};
  double seeds[2][4][3];
  for (int up = 0; up < 2; ++up) {
    EXPECT(fesetround(up ? FE_UPWARD : FE_DOWNWARD) == 0);
    OK(lrv_seeds_on_line(ends[0], ends[1], 4, seeds[up][0]));
    EXPECT(fegetround() == (up ? FE_UPWARD : FE_DOWNWARD));
  }
  EXPECT(seeds[0][1][0] == seeds[1][1][0] && seeds[0][1][0] > 0.33);
  return 0;
}
