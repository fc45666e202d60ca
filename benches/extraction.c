// Times a curved block of quadratic elements that is handed over as extraction operators, and gives
// the peak memory after each stage, less this program's own arrays. Linux only.
// Usage: extraction SIDE [graded] [rational] [check] [step] [deform] [draw] [gpu]
//   SIDE      elements along each axis; the operators take 5.8 KB per element here
//   graded    uneven knots, so that no two operators are equal
//   rational  with weights
//   check, step, deform, draw
//             also checks it, hands over new values, displaces it, or draws extraction.png at 720p
// `benches/run operators` builds and runs it.

#include <lrvis.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static char** words;
static int64_t side;
static int graded;
static double own_bytes, last_time;

static int has(const char* word) {
  for (char** given = words; *given; ++given) {
    if (strcmp(*given, word) == 0) return 1;
  }
  return 0;
}

static void check(lrv_status status) {
  if (status == LRV_OK) return;
  fprintf(stderr, "lrvis: %s\n", lrv_last_error());
  exit(1);
}

static void* allocate(int64_t count, size_t size) {
  void* array = calloc((size_t)count, size);
  if (array) return array;
  fprintf(stderr, "out of memory\n");
  exit(1);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

// Not from getrusage, which starts out with the peak of the parent process.
static double peak_bytes(void) {
  double kilobytes = 0;
  char line[256];
  FILE* status = fopen("/proc/self/status", "r");
  while (status && fgets(line, sizeof line, status)) {
    sscanf(line, "VmHWM: %lf", &kilobytes);
  }
  if (status) fclose(status);
  return 1024.0 * kilobytes;
}

static void report(const char* stage) {
  const double bytes = peak_bytes() - own_bytes;
  printf("%-12s %7.3f s   peak %7.1f MB, %5.0f bytes per element\n", stage, now() - last_time,
         bytes / 1e6, bytes / (double)(side * side * side));
  fflush(stdout);
  last_time = now();
}

// The knot at the start of element `i`, with the ends repeated.
static double knot(int axis, int64_t i) {
  const double t = (double)(i < 0 ? 0 : i > side ? side : i);
  return graded ? t * (1 + t / (double)((axis + 2) * side)) : t;
}

// The share of function `i` of an element in its polynomial `k`, along one axis.
static double share(int axis, int64_t element, int i, int k) {
  const double low = knot(axis, element), high = knot(axis, element + 1);
  const double before = (high - low) / (high - knot(axis, element - 1));
  const double after = (high - low) / (knot(axis, element + 2) - low);
  const double shares[3][3] = {{before, 0, 0}, {1 - before, 1, 1 - after}, {0, 0, after}};
  return shares[i][k];
}

static void fill_element(int64_t element, int64_t connectivity[27], double rows[27][27]) {
  const int64_t at[3] = {element % side, element / side % side, element / side / side};
  double along[3][3][3];
  for (int i = 0; i < 27; ++i) {
    along[i / 9][i / 3 % 3][i % 3] = share(i / 9, at[i / 9], i / 3 % 3, i % 3);
  }
  for (int i = 0; i < 27; ++i) {
    connectivity[i] =
        ((at[2] + i / 9) * (side + 2) + at[1] + i / 3 % 3) * (side + 2) + at[0] + i % 3;
    for (int k = 0; k < 27; ++k) {
      rows[i][k] = along[0][i % 3][k % 3] * along[1][i / 3 % 3][k / 3 % 3] * along[2][i / 9][k / 9];
    }
  }
}

// Replaces `*model` by one with the field `name`, or with the geometry if that is null.
static void hand_over(lrv_model** model, const char* name, const lrv_basis* basis, int components,
                      const double* values, const double* weights) {
  lrv_spline* spline;
  check(lrv_spline_create(basis, components, values, weights, NULL, &spline));
  const lrv_spline* const list[] = {spline};
  lrv_model* next;
  check(name ? lrv_model_with_field(*model, name, 1, list, &next)
             : lrv_model_with_geometry(*model, 1, list, &next));
  lrv_spline_free(spline);
  lrv_model_free(*model);
  *model = next;
}

static void draw(const lrv_field* field) {
  lrv_device* device;
  check(lrv_device_create(has("gpu") ? LRV_DEVICE_GPU : LRV_DEVICE_CPU, &device));
  lrv_scene scene;
  check(lrv_scene_init(&scene, sizeof scene));
  scene.field = field;
  lrv_view view;
  check(lrv_view_init(&view, sizeof view));
  view.width = 1280;
  view.height = 720;
  view.eye[0] = 2.8, view.eye[1] = -2.0, view.eye[2] = 2.2;
  view.target[0] = view.target[1] = view.target[2] = 0.5;
  check(lrv_render_png(device, &scene, &view, NULL, "extraction.png"));
  report("first frame");
  uint8_t* pixels = allocate(view.width * view.height, 4);
  check(lrv_render_picture(device, &scene, &view, NULL, pixels));
  report("next frame");
  free(pixels);
  lrv_device_free(device);
}

int main(int argc, char** argv) {
  words = argv + 1;
  side = argc > 1 ? atoi(argv[1]) : 0;
  if (side < 1 || side > 100) {
    fprintf(stderr, "usage: %s SIDE [WORD ...], with SIDE from 1 to 100\n", argv[0]);
    return 2;
  }
  graded = has("graded");
  const int64_t elements = side * side * side, row = side + 2, functions = row * row * row;
  int64_t* offsets = allocate(elements + 1, sizeof *offsets);
  int64_t(*connectivity)[27] = allocate(elements, sizeof *connectivity);
  double(*operators)[27][27] = allocate(elements, sizeof *operators);
  for (int64_t element = 0; element < elements; ++element) {
    offsets[element + 1] = 27 * (element + 1);
    fill_element(element, connectivity[element], operators[element]);
  }
  double(*points)[3] = allocate(functions, sizeof *points);
  double* values = allocate(functions, sizeof *values);
  double* weights = has("rational") ? allocate(functions, sizeof *weights) : NULL;
  for (int64_t i = 0; i < functions; ++i) {
    const int64_t at[3] = {i % row, i / row % row, i / row / row};
    double u[3];
    for (int a = 0; a < 3; ++a) u[a] = (knot(a, at[a] - 1) + knot(a, at[a])) / (2 * knot(a, side));
    for (int a = 0; a < 3; ++a) points[i][a] = u[a] + 0.08 * sin(5 * u[(a + 1) % 3]);
    values[i] = sin(7 * u[0]) * sin(6 * u[1]) * sin(5 * u[2]);
    if (weights) weights[i] = 1 + 0.3 * u[0] * u[1];
  }
  own_bytes = peak_bytes();
  last_time = now();

  const int32_t degree[3] = {2, 2, 2};
  lrv_basis* basis;
  check(lrv_basis_extraction(degree, functions, elements, offsets, connectivity[0], 0,
                             operators[0][0], LRV_OPERATORS_BY_FUNCTION, &basis));
  report("basis");
  lrv_model* model = NULL;
  hand_over(&model, NULL, basis, 3, points[0], weights);
  hand_over(&model, "f", basis, 1, values, weights);
  report("model");
  lrv_field *field, *next;
  check(lrv_model_load_field(model, "f", 0, &field));
  report("field");

  if (has("draw")) draw(field);
  if (has("check")) {
    lrv_check_info found;
    check(lrv_model_check(model, "f", 0, &found, sizeof found));
    report(found.inverted_elements ? "check: folds" : "check");
  }
  if (has("step")) {
    hand_over(&model, "f", basis, 1, values, weights);
    check(lrv_model_load_field(model, "f", 0, &next));
    report("step");
    lrv_field_free(next);
  }
  if (has("deform")) {
    lrv_field* displacement;
    check(lrv_model_load_field(model, "geometry", 0, &displacement));
    check(lrv_field_deformed(field, displacement, 0.1, &next));
    report("deform");
    lrv_field_free(next);
    lrv_field_free(displacement);
  }
  lrv_field_free(field);
  lrv_model_free(model);
  lrv_basis_free(basis);
  return 0;
}
