#include "canvas.h"

unsigned canvas_background(void) { return 0x336699; }
