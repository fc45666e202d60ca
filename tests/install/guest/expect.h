// What the test programs share.
#pragma once

#include <dirent.h>
#include <lrvis.h>
#include <stdio.h>
#include <stdlib.h>

// An assertion that stays in optimised builds, and shows the library's last error.
#define EXPECT(...) expect_at(__FILE__, __LINE__, #__VA_ARGS__, (__VA_ARGS__))
#define OK(...) EXPECT((__VA_ARGS__) == LRV_OK)

static inline void expect_at(const char* file, int line, const char* text, int holds) {
  if (holds) return;
  fprintf(stderr, "%s:%d: %s\nlast error: %s\n", file, line, text, lrv_last_error());
  exit(1);
}

static inline int count_entries(const char* path) {
  DIR* folder = opendir(path);
  int count = 0;
  while (readdir(folder)) ++count;
  closedir(folder);
  return count - 2;
}

static inline int is_red_over_blue(const uint8_t* pixel) {
  return abs(pixel[0] - 191) <= 1 && pixel[1] == 0 && abs(pixel[2] - 64) <= 1;
}

// The field x + 2y + 3z on the unit cube, as a .g2 file.
#define RAMP "700 1 0 0\n1 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n2 2\n0 0 1.0 1.0\n0 1 2 3 3 4 5 6.0\n"
