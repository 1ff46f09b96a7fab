// Sets the variables of xbin-env.txt in the program that links this library, and keeps those that point into the
// bundle from the other programs that it starts. MIT licence, as xbin.
//
// It includes no header of the system, so that it builds for any target without a sysroot. It never calls malloc,
// because an allocator may ask for a variable while it starts.
//
// The parts make one unit, so that they share their names and export none.
#include "version.h"
#include "posix/system.h"
#include "posix/state.h"
#include "posix/text.h"
#include "posix/settings.h"
#include "posix/children.h"
#ifdef __APPLE__
#include "posix/apple.h"
#else
#include "posix/elf-next.h"
#include "posix/elf-lookups.h"
#include "posix/elf-children.h"
#endif
