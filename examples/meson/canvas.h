#pragma once

unsigned canvas_background(void);
