#include "canvas.h"
#include "config.h"
#include <dlfcn.h>
#include <stdio.h>

_Static_assert(LONG_DOUBLE_SIZE == sizeof(long double), "config.h belongs to another architecture");

int main(void) {
  printf("long double has %d bytes\n", LONG_DOUBLE_SIZE);
  printf("background: #%06x\n", canvas_background());

  void *plugin = dlopen("@executable_path/../PlugIns/libinvert.so", RTLD_NOW);
  if (!plugin) {
    fprintf(stderr, "%s\n", dlerror());
    return 1;
  }
  unsigned (*filter)(void) = (unsigned (*)(void))dlsym(plugin, "filter");
  printf("inverted: #%06x\n", filter());
  return 0;
}
