#include "canvas.h"
#include <palette.h>

unsigned canvas_background(void) { return palette_colour(1); }
