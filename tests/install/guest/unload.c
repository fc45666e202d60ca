// The library's threads outlive dlclose, so its code must too. Usage: unload liblrvis.so

#include <dlfcn.h>
#include <stddef.h>

int main(int argc, char** argv) {
  void* library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library || dlclose(library) != 0) return 2;
  return dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) ? 0 : 1;
}
