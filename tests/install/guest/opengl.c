// An OpenGL host: lrvis draws into its framebuffer, to the closed form, and disturbs nothing.
// Usage: opengl cpu|gpu shared|copy

#define GL_GLEXT_PROTOTYPES
#include <GL/glcorearb.h>
#include <math.h>
#include <string.h>

#include "context.h"
#include "expect.h"

// The viewport shows the unit cube exactly, from y = -1, and has a margin in the framebuffer.
enum { FRAME = 128, LEFT = 5, BOTTOM = 3 };
static const double NEAR = 0.5, FAR = 3.5;

static lrv_gl* gl;
static int32_t transport;
static uint8_t colours[FRAME][FRAME][4];
static float depths[FRAME][FRAME];

// State that would spoil a careless guest's drawing, and that it would leave changed.
static void set_awkward_state(void) {
  GLuint array, buffers[2], textures[2];
  glGenVertexArrays(1, &array);
  glBindVertexArray(array);
  glGenBuffers(2, buffers);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffers[0]);
  glBindBuffer(GL_ARRAY_BUFFER, buffers[1]);
  glGenTextures(2, textures);
  glBindTexture(GL_TEXTURE_2D, textures[0]);
  glActiveTexture(GL_TEXTURE3);
  glBindTexture(GL_TEXTURE_2D, textures[1]);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 7);
  glPixelStorei(GL_PACK_ROW_LENGTH, FRAME);
  glBlendFunc(GL_ZERO, GL_SRC_COLOR);
  glBlendEquation(GL_MIN);
  glEnablei(GL_BLEND, 1);
  glColorMaski(1, GL_TRUE, GL_FALSE, GL_TRUE, GL_FALSE);
  glDepthFunc(GL_GREATER);
  glCullFace(GL_FRONT_AND_BACK);
  glEnable(GL_CULL_FACE);
}

static const GLenum WATCHED[] = {GL_ACTIVE_TEXTURE,
                                 GL_ARRAY_BUFFER_BINDING,
                                 GL_BLEND,
                                 GL_BLEND_DST_ALPHA,
                                 GL_BLEND_DST_RGB,
                                 GL_BLEND_EQUATION_ALPHA,
                                 GL_BLEND_EQUATION_RGB,
                                 GL_BLEND_SRC_ALPHA,
                                 GL_BLEND_SRC_RGB,
                                 GL_COLOR_WRITEMASK,
                                 GL_CULL_FACE,
                                 GL_CURRENT_PROGRAM,
                                 GL_DEPTH_FUNC,
                                 GL_DEPTH_TEST,
                                 GL_DEPTH_WRITEMASK,
                                 GL_DRAW_FRAMEBUFFER_BINDING,
                                 GL_PACK_ALIGNMENT,
                                 GL_PACK_ROW_LENGTH,
                                 GL_PIXEL_PACK_BUFFER_BINDING,
                                 GL_PIXEL_UNPACK_BUFFER_BINDING,
                                 GL_READ_FRAMEBUFFER_BINDING,
                                 GL_RENDERBUFFER_BINDING,
                                 GL_SCISSOR_BOX,
                                 GL_SCISSOR_TEST,
                                 GL_STENCIL_TEST,
                                 GL_TEXTURE_BINDING_2D,
                                 GL_UNPACK_ALIGNMENT,
                                 GL_UNPACK_ROW_LENGTH,
                                 GL_VERTEX_ARRAY_BINDING,
                                 GL_VIEWPORT};

typedef struct {
  GLint values[sizeof WATCHED / sizeof *WATCHED][4];
  GLint textures[4];
  GLint second_blend, second_mask[4];
} State;

static State current_state(void) {
  State state = {0};
  for (size_t i = 0; i < sizeof WATCHED / sizeof *WATCHED; ++i) {
    glGetIntegerv(WATCHED[i], state.values[i]);
  }
  for (int unit = 0; unit < 4; ++unit) {
    glActiveTexture(GL_TEXTURE0 + unit);
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &state.textures[unit]);
  }
  glActiveTexture(state.values[0][0]);
  state.second_blend = glIsEnabledi(GL_BLEND, 1);
  glGetIntegeri_v(GL_COLOR_WRITEMASK, 1, state.second_mask);
  EXPECT(glGetError() == GL_NO_ERROR);
  return state;
}

static void expect_state(State before) {
  const State after = current_state();
  EXPECT(memcmp(&before, &after, sizeof after) == 0);
}

static double stored_depth(double y) { return (y + 1 - NEAR) / (FAR - NEAR); }

// Draws over a blue background, with a blue wall at y = 0.5 in the lower left quarter.
static void draw(const lrv_scene* scene, int side) {
  glClearColor(0, 0, 1, 1);
  glClearDepth(1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  glScissor(LEFT, BOTTOM, side / 2, side / 2);
  glEnable(GL_SCISSOR_TEST);
  glClearDepth(stored_depth(0.5));
  glClear(GL_DEPTH_BUFFER_BIT);
  glDisable(GL_SCISSOR_TEST);
  glViewport(LEFT, BOTTOM, side, side);

  lrv_view view;
  OK(lrv_view_init(&view, sizeof view));
  view.width = view.height = side;
  view.parallel_scale = view.eye[0] = view.target[0] = view.eye[2] = view.target[2] = 0.5;
  const State before = current_state();
  OK(lrv_gl_draw(gl, scene, &view, NEAR, FAR));
  expect_state(before);

  lrv_gl_info info;
  OK(lrv_gl_get_info(gl, &info, sizeof info));
  EXPECT(info.transport == transport);
  glReadPixels(0, 0, FRAME, FRAME, GL_RGBA, GL_UNSIGNED_BYTE, colours);
  glReadPixels(0, 0, FRAME, FRAME, GL_DEPTH_COMPONENT, GL_FLOAT, depths);
}

// A red volume lets half the light through per 0.5 of length, and writes no depth.
static void check_volume(const lrv_scene* scene, int side) {
  draw(scene, side);
  for (int row = 0; row < FRAME; ++row) {
    for (int column = 0; column < FRAME; ++column) {
      const int x = column - LEFT, z = row - BOTTOM;
      const int is_inside = x >= 0 && x < side && z >= 0 && z < side;
      const int has_wall = is_inside && x < side / 2 && z < side / 2;
      const double through = has_wall ? 0.5 : is_inside ? 0.25 : 1;
      EXPECT(fabs(colours[row][column][0] - 255 * (1 - through)) <= 1);
      EXPECT(fabs(colours[row][column][2] - 255 * through) <= 1);
      EXPECT(fabs(depths[row][column] - (has_wall ? stored_depth(0.5) : 1)) < 1e-6);
    }
  }
}

// The isosurface x + 2y + 3z = 2.501 hides the background and writes its depth, unless it is
// hidden.
static void check_surface(lrv_scene scene, int side) {
  scene.isosurface_count = 1;
  scene.isosurfaces = (double[]){2.501, 1};
  draw(&scene, side);
  for (int z = 0; z < side; ++z) {
    for (int x = 0; x < side; ++x) {
      const double y = (2.501 - (x + 0.5) / side - 3 * (z + 0.5) / side) / 2;
      const int has_wall = x < side / 2 && z < side / 2;
      const int is_seen = y > 0 && y < (has_wall ? 0.5 : 1);
      const double depth = is_seen ? stored_depth(y) : has_wall ? stored_depth(0.5) : 1;
      EXPECT(fabs(depths[BOTTOM + z][LEFT + x] - depth) < 1e-5);
      EXPECT((colours[BOTTOM + z][LEFT + x][2] == 255) == !is_seen);
    }
  }
}

int main(int argc, char** argv) {
  EXPECT(argc == 3);
  lrv_gl_options options;
  OK(lrv_gl_options_init(&options, sizeof options));
  options.device = strcmp(argv[1], "gpu") ? LRV_DEVICE_CPU : LRV_DEVICE_GPU;
  options.transport = strcmp(argv[2], "shared") ? LRV_TRANSPORT_COPY : LRV_TRANSPORT_SHARED;
  transport = options.transport;
  make_context(FRAME);
  set_awkward_state();
  const State before = current_state();
  OK(lrv_gl_create(load, NULL, &options, &gl));
  expect_state(before);

  lrv_model* model;
  lrv_field* field;
  lrv_transfer* red;
  OK(lrv_model_from_bytes(RAMP, sizeof RAMP - 1, "ramp.g2", NULL, &model));
  OK(lrv_model_load_field(model, NULL, 0, &field));
  OK(lrv_transfer_create(1, (double[]){0, 1, 0, 0}, 1, (double[]){0, 0.5, 0.5, 0}, LRV_COLOURS_RGB,
                         0, &red));
  lrv_scene scene;
  OK(lrv_scene_init(&scene, sizeof scene));
  scene.field = field;
  scene.transfer = red;
  scene.unit_distance = 0.5;

  check_volume(&scene, 33);
  check_surface(scene, 32);
  // The images of a few sizes are kept.
  for (int side = 34; side < 40; ++side) check_volume(&scene, side);
  const int descriptors = count_entries("/proc/self/fd");
  for (int side = 1; side <= 100; ++side) check_volume(&scene, side);
  EXPECT(count_entries("/proc/self/fd") == descriptors);

  const State last = current_state();
  lrv_gl_free(gl);
  expect_state(last);
  lrv_transfer_free(red);
  lrv_field_free(field);
  lrv_model_free(model);
  return 0;
}
