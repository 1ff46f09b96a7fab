// Stands in for the functions by which libraries look up a variable or a file of the system.

// The constructors of other libraries may run before this one's.
char *getenv(const char *name) {
  start();
  const char *entry = environ ? *slot_of(name) : NULL;
  return entry && *name && !name[name_length(name)] ? (char *)value_of(entry) : NULL;
}

// The `existing` lines of a variable are the places that one file has on different systems. A library that has one
// of them compiled in, as libcurl has for the certificates, gets the file of this system.
static const char *as_on_this_system(const char *path) {
  for (const char *line = settings; path && *line; line = next_line(line)) {
    const char *setting = after(line, "existing "), *end = setting ? after(value_of(setting), path) : NULL;
    if (end && *end == '\n' && environ && *slot_of(setting) && access(path, 0) != 0) return value_of(*slot_of(setting));
  }
  return path;
}

void *fopen(const char *path, const char *mode) { return NEXT(fopen)(as_on_this_system(path), mode); }
void *fopen64(const char *path, const char *mode) {
  return (NEXT(fopen64) ? next_fopen64 : NEXT(fopen))(as_on_this_system(path), mode);
}

// Chromium has the folder of keyboard layouts compiled in. The library may be a plugin's, which NEXT would not see.
int xkb_context_include_path_append(void *context, const char *path) {
  void *library = dlopen("libxkbcommon.so.0", 1 /* lazily */);
  void *real = dlsym(library ? library : (void *)-1, "xkb_context_include_path_append");
  return real ? ((int (*)(void *, const char *))real)(context, as_on_this_system(path)) : 0;
}
