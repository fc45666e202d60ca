// A host on the cards of tests/vulkan/layer.h. Usage: hardware CHECK [ARGUMENT...]

#define GL_GLEXT_PROTOTYPES
#include <GL/glcorearb.h>

#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <thread>

#include "context.h"
#include "layer.h"
#include "red_cube.hpp"

namespace {

constexpr int kFrame = 1024;
std::map<GLuint, unsigned> semaphores;

void make_semaphores(GLsizei, GLuint* name) { *name = GLuint(semaphores.size() + 1); }
void import_semaphore(GLuint name, GLenum, GLint file) {
  semaphores[name] = test_import_semaphore(file);
}
void signal_semaphore(GLuint name, GLuint, const GLuint*, GLuint, const GLuint*, const GLenum*) {
  glFinish();
  test_signal_semaphore(semaphores.at(name));
}
int semaphore_waits = 0;
void wait_semaphore(GLuint name, GLuint, const GLuint*, GLuint, const GLuint*, const GLenum*) {
  ++semaphore_waits;
  test_wait_semaphore(semaphores.at(name));
}
void delete_semaphores(GLsizei, const GLuint*) {}

void* load_with_semaphores(void* user, const char* name) {
  const std::map<std::string, void*> own = {
      {"glGenSemaphoresEXT", reinterpret_cast<void*>(make_semaphores)},
      {"glImportSemaphoreFdEXT", reinterpret_cast<void*>(import_semaphore)},
      {"glSignalSemaphoreEXT", reinterpret_cast<void*>(signal_semaphore)},
      {"glWaitSemaphoreEXT", reinterpret_cast<void*>(wait_semaphore)},
      {"glDeleteSemaphoresEXT", reinterpret_cast<void*>(delete_semaphores)}};
  return own.count(name) ? own.at(name) : load(user, name);
}

lrvis::Gl link_on(int32_t device, const char* adapter = nullptr) {
  lrvis::GlOptions options;
  options.device = device;
  options.adapter = adapter;
  return lrvis::Gl::create(load_with_semaphores, nullptr, options);
}

// Returns whether the frame was shared.
bool draw(const lrvis::Gl& link, int side) {
  const RedCube cube(side);
  clear_to_blue(side);
  link.draw(cube.scene, cube.view, RedCube::kNear, RedCube::kFar);
  EXPECT(is_mostly_red());
  EXPECT(glGetError() == GL_NO_ERROR);
  return link.info().transport == LRV_TRANSPORT_SHARED;
}

// The CPU draws until the shader is compiled.
void draw_until_shared(const lrvis::Gl& link) {
  while (!draw(link, 8) && !test_has_failed()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

// wgpu aborts if its own last wait, as a device is freed, runs out of memory.
bool spares_the_end = false;

void draw_frames(int32_t device) {
  const lrvis::Gl link = link_on(device);
  draw_until_shared(link);
  for (const int side : {8, 9}) draw(link, side);
  if (spares_the_end) test_relent();
}

void query(int32_t kind) {
  const RedCube cube(8);
  const auto device = lrvis::Device::create(kind);
  const std::vector<lrvis::Point> points = {{0.5, 0.25, 0.125}};
  EXPECT(std::abs(device.probe_positions(cube.field, points).values[0] - 1.375) < 1e-5);
  uint8_t pixels[8 * 8 * 4];
  lrvis::PictureOptions over_blue;
  over_blue.background[0] = over_blue.background[1] = 0;
  over_blue.background[2] = 1;
  lrvis::check(lrv_render_picture(device.get(), &cube.scene, &cube.view, &over_blue, pixels));
  EXPECT(is_red_over_blue(pixels));
}

// Fails the first `call` of `work`, then the next and so on; of many, ever fewer.
void fail_each(const char* call, VkResult result, int32_t device, void (*work)(int32_t)) {
  for (int skipped = 0;; skipped += 1 + skipped / 12) {
    fprintf(stderr, "failing %s after %d\n", call, skipped);
    test_fail(call, skipped, result);
    try {
      work(device);
    } catch (const lrvis::Error& error) {
      EXPECT(device == LRV_DEVICE_GPU && error.status() == LRV_ERROR_DEVICE && test_has_failed());
    }
    if (!test_has_failed()) return EXPECT(skipped > 0);
  }
}

void check_compiler() {
  const lrvis::Gl link = link_on(LRV_DEVICE_AUTO);
  const int compiled = test_count("vkCreateComputePipelines");
  test_hold_compiler(true);
  for (const int side : {8, 9, 8}) EXPECT(!draw(link, side));
  EXPECT(test_count("vkCmdDispatch") == 0);
  test_hold_compiler(false);
  draw_until_shared(link);
  EXPECT(test_count("vkCreateComputePipelines") == compiled + 1);
}

// How often `work` makes `call`.
int calls_in(const char* call, const std::function<void()>& work) {
  const int before = test_count(call);
  work();
  return test_count(call) - before;
}

void check_waits() {
  const RedCube cube(kFrame);
  const auto device = lrvis::Device::create(LRV_DEVICE_GPU);
  const auto render = [&] { device.render(cube.scene, cube.view); };
  EXPECT(calls_in("vkCmdDispatch", render) > 4);
  EXPECT(calls_in("vkQueueWaitIdle", render) == 1);

  const lrvis::Gl link = link_on(LRV_DEVICE_GPU);
  const auto share = [&] { EXPECT(draw(link, kFrame) && draw(link, 8)); };
  share();
  // Without semaphores a frame also waits for its hand-over.
  EXPECT(calls_in("vkQueueWaitIdle", share) == (getenv("TEST_SEMAPHORES") ? 2 : 4));
  EXPECT(calls_in("vkGetMemoryFdKHR", share) == 0);
  EXPECT((semaphore_waits > 0) == bool(getenv("TEST_SEMAPHORES")));
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  make_context(kFrame);
  if (words.at(0) == "compiler") {
    check_compiler();
  } else if (words[0] == "waits") {
    check_waits();
  } else if (words[0] == "frames") {
    draw_frames(LRV_DEVICE_AUTO);
  } else if (words[0] == "link") {
    const lrvis::Gl link = link_on(LRV_DEVICE_GPU, argv[2]);
    printf("%s, %s\n", link.info().device_name, draw(link, 8) ? "shared" : "copied");
  } else {
    spares_the_end = words.at(2) == "vkQueueWaitIdle" && words.at(3) == "memory";
    fail_each(words.at(2).c_str(),
              words.at(3) == "lost" ? VK_ERROR_DEVICE_LOST : VK_ERROR_OUT_OF_DEVICE_MEMORY,
              words.at(4) == "gpu" ? LRV_DEVICE_GPU : LRV_DEVICE_AUTO,
              words.at(1) == "draw" ? draw_frames : query);
  }
}
