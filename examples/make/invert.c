#include "canvas.h"

unsigned filter(void) { return canvas_background() ^ 0xffffff; }
