// Draws into a context of Windows, with the functions that the plugin's loader finds.

#include <windows.h>
// It needs the above.
#include <GL/gl.h>

#include "../../install/guest/red_cube.hpp"
#include "GlLoader.h"

int main() {
  constexpr int kSide = 16;
  const HWND window = CreateWindowW(L"STATIC", L"", WS_POPUP | WS_VISIBLE, 0, 0, kSide, kSide,
                                    nullptr, nullptr, nullptr, nullptr);
  const HDC surface = GetDC(window);
  PIXELFORMATDESCRIPTOR format = {};
  format.nSize = sizeof format;
  format.nVersion = 1;
  format.dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER;
  format.cColorBits = format.cDepthBits = 24;
  EXPECT(SetPixelFormat(surface, ChoosePixelFormat(surface, &format), &format));
  EXPECT(wglMakeCurrent(surface, wglCreateContext(surface)));

  const RedCube cube(kSide);
  const auto link = lrvis::Gl::create(lr::LoadGlFunction, nullptr);
  glViewport(0, 0, kSide, kSide);
  glClearColor(0, 0, 1, 1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  link.draw(cube.scene, cube.view, RedCube::kNear, RedCube::kFar);
  uint8_t pixel[4];
  glReadPixels(kSide / 2, kSide / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
  EXPECT(is_red_over_blue(pixel) && link.info().transport == LRV_TRANSPORT_COPY);
}
