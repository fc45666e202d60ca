// An OpenGL context without a window, for hosts in any language.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

// Makes a context current, with a bound framebuffer of colour and depth.
void make_context(int side);
// An lrv_gl_loader.
void* load(void* user, const char* name);
// Fills the framebuffer with blue, and makes the viewport a square in its corner.
void clear_to_blue(int side);
// Whether three quarters of the blue at that corner have become red.
int is_mostly_red(void);

#ifdef __cplusplus
}
#endif
