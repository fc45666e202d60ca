// A scene with a closed form: the unit cube fills the view, is red, and lets a quarter through.
#pragma once

#include <lrvis.hpp>

#include "expect.h"

struct RedCube {
  static constexpr double kNear = 0.5, kFar = 3.5;

  lrvis::Field field;
  lrvis::Transfer red;
  lrvis::Scene scene;
  lrvis::View view;

  explicit RedCube(int side) {
    lrv_model* model;
    OK(lrv_model_from_bytes(RAMP, sizeof RAMP - 1, "ramp.g2", nullptr, &model));
    field = lrvis::Model(model).load_field();
    const double colour[] = {0, 1, 0, 0}, opacity[] = {0, 0.5, 0.5, 0};
    lrv_transfer* transfer;
    OK(lrv_transfer_create(1, colour, 1, opacity, LRV_COLOURS_RGB, 0, &transfer));
    red = lrvis::Transfer(transfer);
    scene.field = field.get();
    scene.transfer = red.get();
    scene.unit_distance = 0.5;
    view.width = view.height = side;
    view.parallel_scale = view.eye[0] = view.target[0] = view.eye[2] = view.target[2] = 0.5;
  }
};
