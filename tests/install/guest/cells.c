// A model from the arrays of an unstructured grid: a quarter of a pipe as one rational Bezier cell.

#include <math.h>
#include <string.h>

#include "expect.h"

enum { EMPTY_CELL = 0, LINE = 3, BEZIER_HEXAHEDRON = 79, POINTS = 12, CELLS = 3 };

// The first parameter runs round the pipe, the second outward, and the third along it.
static const double points[POINTS][3] = {{1, 0, 0}, {0, 1, 0}, {0, 2, 0}, {2, 0, 0},
                                         {1, 0, 1}, {0, 1, 1}, {0, 2, 1}, {2, 0, 1},
                                         {1, 1, 0}, {2, 2, 0}, {1, 1, 1}, {2, 2, 1}};
static const double radii[POINTS] = {1, 1, 2, 2, 1, 1, 2, 2, 1, 2, 1, 2};
static const uint8_t types[CELLS] = {EMPTY_CELL, LINE, BEZIER_HEXAHEDRON};
static const int64_t offsets[CELLS + 1] = {0, 1, 3, 15};
static const int64_t connectivity[] = {5, 0, 1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
static const int32_t degrees[CELLS][3] = {{0, 0, 0}, {0, 0, 0}, {2, 1, 1}};

static char warning[200];

static void keep_warning(void* user, int32_t level, const char* message) {
  (void)user, (void)level;
  snprintf(warning, sizeof warning, "%s", message);
}

static lrv_spline* spline_of(const lrv_basis* basis, int64_t components, const double* values,
                             const double* weights) {
  lrv_spline* spline;
  OK(lrv_spline_create(basis, components, values, weights, NULL, &spline));
  return spline;
}

static lrv_field* field_of(const lrv_model* shape, const lrv_spline* spline) {
  lrv_model* model;
  lrv_field* field;
  OK(lrv_model_with_field(shape, "field", 1, &spline, &model));
  OK(lrv_model_load_field(model, "field", 0, &field));
  return field;
}

static void check_pipe(void) {
  double weights[POINTS];
  for (int point = 0; point < POINTS; ++point) weights[point] = point < 8 ? 1 : sqrt(0.5);
  lrv_basis *basis, *constants;
  OK(lrv_basis_cells(POINTS, CELLS, types, offsets, connectivity, 0, degrees[0], LRV_NODES_EVEN,
                     &basis));
  OK(lrv_basis_cell_constants(basis, &constants));
  int64_t cell;
  OK(lrv_basis_get_cells(basis, 1, &cell));
  EXPECT(cell == 2);

  const lrv_spline* geometry = spline_of(basis, 3, points[0], weights);
  lrv_model* shape;
  OK(lrv_set_log_callback(keep_warning, NULL, LRV_LOG_WARNING));
  OK(lrv_model_with_geometry(NULL, 1, &geometry, &shape));
  EXPECT(strstr(warning, "1 of 2 cells") && strstr(warning, "lines"));

  // In the wall, beyond the chord of its outer side, and in the bore.
  const double positions[3][3] = {{0.9, 1.2, 0.3}, {1.4, 1.4, 0.8}, {0.7, 0.7, 0.5}};
  double values[3], gradients[3][3];
  lrv_device* device;
  OK(lrv_device_create(LRV_DEVICE_CPU, &device));
  const lrv_field* radius = field_of(shape, spline_of(basis, 1, radii, weights));
  OK(lrv_probe_positions(device, radius, 3, positions[0], values, gradients[0], NULL, NULL));
  EXPECT(fabs(values[0] - 1.5) < 1e-12 && fabs(values[1] - 1.4 * sqrt(2)) < 1e-12);
  EXPECT(fabs(gradients[0][0] - 0.6) < 1e-10 && fabs(gradients[0][1] - 0.8) < 1e-10);
  EXPECT(isnan(values[2]));

  const double materials[CELLS] = {10, 20, 30};
  const lrv_field* material = field_of(shape, spline_of(constants, 1, materials, NULL));
  OK(lrv_probe_positions(device, material, 3, positions[0], values, NULL, NULL, NULL));
  EXPECT(values[0] == 30 && isnan(values[2]));

  lrv_spline* spline;
  lrv_model* model;
  EXPECT(lrv_spline_create(constants, 1, materials, weights, NULL, &spline) == LRV_ERROR_ARGUMENT);
  EXPECT(lrv_model_with_field(NULL, "alone", 1, &geometry, &model) == LRV_ERROR_ARGUMENT);
  weights[9] = 0;
  EXPECT(lrv_spline_create(basis, 1, radii, weights, NULL, &spline) == LRV_ERROR_MALFORMED);
  EXPECT(strstr(lrv_last_error(), "point 9") != NULL);
}

static void expect_malformed(int64_t point_count, const int64_t* starts, const int32_t* orders,
                             const char* cause) {
  lrv_basis* basis = NULL;
  EXPECT(lrv_basis_cells(point_count, CELLS, types, starts, connectivity, 0, orders, LRV_NODES_EVEN,
                         &basis) == LRV_ERROR_MALFORMED);
  EXPECT(!basis && strstr(lrv_last_error(), cause));
}

int main(void) {
  check_pipe();
  expect_malformed(POINTS - 1, offsets, degrees[0], "cell 2 has point 11");
  expect_malformed(POINTS, (const int64_t[]){0, 3, 1, 15}, degrees[0], "cell 1 ends before");
  expect_malformed(POINTS, offsets, NULL, "27 points, not 12");
}
