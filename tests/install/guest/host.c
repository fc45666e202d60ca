// What a host program relies on. Usage: host CHECK cpu|gpu. Success prints nothing.

#define _GNU_SOURCE
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

#include "expect.h"

enum { SIDE = 16, PICTURE_BYTES = SIDE * SIDE * 4 };

static lrv_device* device;

static lrv_model* load(const char* text) {
  lrv_model* model;
  OK(lrv_model_from_bytes(text, (int64_t)strlen(text), "ramp.g2", NULL, &model));
  return model;
}

static lrv_field* field_of(const lrv_model* model) {
  lrv_field* field;
  OK(lrv_model_load_field(model, NULL, 0, &field));
  return field;
}

static lrv_scene scene_of(const lrv_field* field) {
  lrv_scene scene;
  OK(lrv_scene_init(&scene, sizeof scene));
  scene.field = field;
  return scene;
}

static lrv_status draw(const lrv_scene* scene, uint8_t* pixels) {
  lrv_view view;
  OK(lrv_view_init(&view, sizeof view));
  view.width = view.height = SIDE;
  OK(lrv_view_frame(&view, (double[]){0, 0, 0, 1, 1, 1}));
  const lrv_status status = lrv_render_picture(device, scene, &view, NULL, pixels);
  const uint8_t* middle = pixels + PICTURE_BYTES / 2 + SIDE * 2;
  EXPECT(status != LRV_OK || memcmp(pixels, middle, 3) != 0);
  return status;
}

static void draw_model(const lrv_model* model, uint8_t* pixels) {
  lrv_field* field = field_of(model);
  const lrv_scene scene = scene_of(field);
  OK(draw(&scene, pixels));
  double value;
  OK(lrv_probe_positions(device, field, 1, (double[]){0.25, 0.5, 0.75}, &value, NULL, NULL, NULL));
  EXPECT(fabs(value - 3.5) < 1e-5);
  lrv_field_free(field);
}

static void load_draw_free(uint8_t* pixels) {
  lrv_model* model = load(RAMP);
  draw_model(model, pixels);
  lrv_model_free(model);
}

typedef struct {
  const lrv_model* model;
  const uint8_t* expected;
  int number;
} Job;

static void* work(void* argument) {
  const Job* job = argument;
  EXPECT(*lrv_last_error() == 0);
  char name[32];
  snprintf(name, sizeof name, "missing-%d", job->number);
  lrv_field* none;
  EXPECT(lrv_model_load_field(job->model, name, 0, &none) == LRV_ERROR_ARGUMENT);
  for (int round = 0; round < 10; ++round) {
    uint8_t pixels[PICTURE_BYTES];
    draw_model(job->model, pixels);
    EXPECT(memcmp(pixels, job->expected, sizeof pixels) == 0);
  }
  EXPECT(strstr(lrv_last_error(), name) != NULL);
  return NULL;
}

// The model is untouched when the threads start, so they race for all that it makes on first use.
static void check_threads(void) {
  uint8_t expected[PICTURE_BYTES];
  load_draw_free(expected);
  lrv_model* model = load(RAMP);
  pthread_t threads[8];
  Job jobs[8];
  for (int i = 0; i < 8; ++i) {
    jobs[i] = (Job){model, expected, i};
    EXPECT(pthread_create(&threads[i], NULL, work, &jobs[i]) == 0);
  }
  for (int i = 0; i < 8; ++i) pthread_join(threads[i], NULL);
  EXPECT(*lrv_last_error() == 0);
  lrv_model_free(model);
}

static void check_thread_limit(void) {
  const int before = count_entries("/proc/self/task");
  const int limits[] = {1, 5, 2};
  for (int i = 0; i < 3; ++i) {
    OK(lrv_set_thread_limit(limits[i]));
    load_draw_free((uint8_t[PICTURE_BYTES]){0});
    // The threads of the limit before end in their own time.
    for (int wait = 0; count_entries("/proc/self/task") != before + limits[i]; ++wait) {
      EXPECT(wait < 3000);
      usleep(10000);
    }
  }
}

// Writes a picture, a grid and streamlines, for the caller to compare between locales.
static void check_locale(void) {
  EXPECT(setlocale(LC_ALL, "") != NULL);
  FILE* note = fopen("half.txt", "w");
  fprintf(note, "%.1f", 0.5);
  fclose(note);

  lrv_model* model = load(
      "700 1 0 0\n3 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n"
      "0.5 0.5 0.5 1.5 0.5 0.5 0.5 1.5 0.5 1.5 1.5 0.5\n"
      "0.5 0.5 1.5 1.5 0.5 1.5 0.5 1.5 1.5 1.5 1.5 1.5\n");
  lrv_field* field = field_of(model);
  const double bounds[] = {0.5, 0.5, 0.5, 1.5, 1.5, 1.5};
  OK(lrv_resample_to_file(device, 1, (const lrv_field*[]){field}, bounds, (int64_t[]){3, 3, 3},
                          "grid.vti"));
  lrv_lines* lines;
  OK(lrv_trace(device, field, 1, (double[]){0.75, 0.6, 0.9}, NULL, &lines));
  OK(lrv_lines_save(lines, "lines.csv"));

  lrv_scene scene = scene_of(field);
  scene.unit_distance = 0.25;
  lrv_view view;
  lrv_picture_options options;
  OK(lrv_view_init(&view, sizeof view));
  OK(lrv_picture_options_init(&options, sizeof options));
  view.width = view.height = 128;
  options.colour_bar = 1;
  OK(lrv_view_frame(&view, bounds));
  OK(lrv_render_png(device, &scene, &view, &options, "picture.png"));
}

typedef struct {
  pthread_t thread;
  int calls;
  int32_t answer;
} Watch;

static int32_t watch(void* user, double fraction) {
  Watch* state = user;
  EXPECT(pthread_equal(state->thread, pthread_self()));
  EXPECT(fraction >= 0 && fraction <= 1);
  ++state->calls;
  return state->answer;
}

static void check_progress(void) {
  const lrv_scene scene = scene_of(field_of(load(RAMP)));
  uint8_t expected[PICTURE_BYTES], pixels[PICTURE_BYTES] = {0};
  load_draw_free(expected);

  Watch state = {pthread_self(), 0, 1};
  OK(lrv_set_progress_callback(watch, &state));
  EXPECT(draw(&scene, pixels) == LRV_ERROR_CANCELLED);
  EXPECT(memcmp(pixels, (uint8_t[PICTURE_BYTES]){0}, sizeof pixels) == 0);

  // Another thread does not see the callback.
  pthread_t other;
  Job job = {load(RAMP), expected, 0};
  EXPECT(pthread_create(&other, NULL, work, &job) == 0 && pthread_join(other, NULL) == 0);

  state = (Watch){pthread_self(), 0, 0};
  OK(draw(&scene, pixels));
  EXPECT(state.calls > 0 && memcmp(pixels, expected, sizeof pixels) == 0);

  state.calls = 0;
  OK(lrv_set_progress_callback(NULL, NULL));
  OK(draw(&scene, pixels));
  EXPECT(state.calls == 0);
}

static void count_warnings(void* user, int32_t level, const char* message) {
  EXPECT(level == LRV_LOG_WARNING && strstr(message, "skipped"));
  ++*(atomic_int*)user;
}

static void check_log(void) {
  const char* with_a_curve = "100 1 0 0\n1 0\n2 2\n0 0 1 1\n0 1\n" RAMP;
  static atomic_int warnings;
  load(with_a_curve);
  OK(lrv_set_log_callback(count_warnings, &warnings, LRV_LOG_WARNING));
  load(with_a_curve);
  EXPECT(warnings == 1);
  OK(lrv_set_log_callback(count_warnings, &warnings, LRV_LOG_ERROR));
  load(with_a_curve);
  OK(lrv_set_log_callback(NULL, NULL, LRV_LOG_DEBUG));
  load(with_a_curve);
  EXPECT(warnings == 1);
}

// Programs built against an older or a newer header.
static void check_struct_sizes(void) {
  const lrv_field* field = field_of(load(RAMP));
  uint8_t expected[PICTURE_BYTES], pixels[PICTURE_BYTES];
  load_draw_free(expected);

  struct {
    lrv_scene scene;
    int64_t later;
  } room;
  const int64_t older = offsetof(lrv_scene, tubes);
  memset(&room, 0x55, sizeof room);
  OK(lrv_scene_init(&room.scene, older));
  EXPECT(room.scene.size == older);
  for (size_t i = older; i < sizeof room; ++i) EXPECT(((uint8_t*)&room)[i] == 0x55);
  room.scene.field = field;
  OK(draw(&room.scene, pixels));
  EXPECT(memcmp(pixels, expected, sizeof pixels) == 0);

  OK(lrv_scene_init(&room.scene, sizeof room));
  EXPECT(room.later == 0);
  room.scene.field = field;
  OK(draw(&room.scene, pixels));
  EXPECT(memcmp(pixels, expected, sizeof pixels) == 0);
  room.later = 1;
  EXPECT(draw(&room.scene, pixels) == LRV_ERROR_UNSUPPORTED);
}

static size_t bytes_in_use(void) {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

// The bound is below what one leaked block per round would cost: malloc's smallest has 32 bytes.
static void check_rounds(void) {
  uint8_t pixels[PICTURE_BYTES];
  for (int round = 0; round < 200; ++round) load_draw_free(pixels);
  const size_t bytes = bytes_in_use();
  const int descriptors = count_entries("/proc/self/fd");
  const int threads = count_entries("/proc/self/task");
  for (int round = 0; round < 1000; ++round) load_draw_free(pixels);
  const size_t after = bytes_in_use();
  if (after >= bytes + 1000 * 32) printf("The heap grew from %zu to %zu bytes.\n", bytes, after);
  EXPECT(after < bytes + 1000 * 32);
  EXPECT(count_entries("/proc/self/fd") == descriptors);
  EXPECT(count_entries("/proc/self/task") == threads);
}

int main(int argc, char** argv) {
  const struct {
    const char* name;
    void (*run)(void);
  } checks[] = {{"threads", check_threads}, {"thread-limit", check_thread_limit},
                {"locale", check_locale},   {"progress", check_progress},
                {"log", check_log},         {"struct-sizes", check_struct_sizes},
                {"rounds", check_rounds}};
  EXPECT(argc == 3);
  OK(lrv_device_create(strcmp(argv[2], "gpu") ? LRV_DEVICE_CPU : LRV_DEVICE_GPU, &device));
  for (size_t i = 0; i < sizeof checks / sizeof *checks; ++i) {
    if (strcmp(argv[1], checks[i].name) != 0) continue;
    checks[i].run();
    lrv_device_free(device);
    return 0;
  }
  return 2;
}
