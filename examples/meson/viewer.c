#include "canvas.h"
#include "config.h"
#include <stdio.h>

_Static_assert(LONG_DOUBLE_SIZE == sizeof(long double), "config.h belongs to another architecture");

#ifdef _WIN32
#include <windows.h>
#define load_filter() GetProcAddress(LoadLibraryA("invert.dll"), "filter")
#else
#include <dlfcn.h>
#ifdef __APPLE__
#define PLUGIN "@executable_path/../PlugIns/invert.so"
#else
#define PLUGIN "invert.so"
#endif
#define load_filter() dlsym(dlopen(PLUGIN, RTLD_NOW), "filter")
#endif

int main(void) {
  printf("long double has %d bytes\n", LONG_DOUBLE_SIZE);
  printf("background: #%06x\n", canvas_background());

  unsigned (*filter)(void) = (unsigned (*)(void))load_filter();
  if (!filter) {
    fputs("the plugin did not load\n", stderr);
    return 1;
  }
  printf("inverted: #%06x\n", filter());
  return 0;
}
