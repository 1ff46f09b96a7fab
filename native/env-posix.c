// Sets the variables of xbin-env.txt in the program that links this library, and keeps those that point into the
// bundle from the other programs that it starts. MIT licence, as xbin.
//
// It includes no header of the system, so that it builds for any target without a sysroot. It never calls malloc,
// because an allocator may ask for a variable while it starts.
#include <stdarg.h>
#include <stddef.h>

typedef char *const *List;
typedef struct { const char *file; void *base; const char *symbol; void *address; } Place;

int dladdr(const void *, Place *);
char *realpath(const char *, char *);
int access(const char *, int);
int open(const char *, int, ...);
long read(int, void *, size_t);
long write(int, const void *, size_t);
int close(int);
void _exit(int);
#ifdef __APPLE__
char ***_NSGetEnviron(void);
#define environ (*_NSGetEnviron())
#else
extern char **environ;
#endif

enum { LONGEST_PATH = 4096, MOST_CHANGES = 4096 };

// `ours` and `theirs` are NAME=VALUE: what the program gets, and what it would have had.
static struct { const char *ours, *theirs; int is_for_scripts; } changes[MOST_CHANGES];
static size_t change_count;
static char bundle[LONGEST_PATH];
static const char *settings = "";
static _Alignas(16) char memory[4 << 20];
static char *top = memory;

static void reserve(size_t size) {
  static const char message[] = "xbin-env.txt: the variables are too large\n";
  if (size < (size_t)(memory + sizeof memory - top) && change_count < MOST_CHANGES) return;
  write(2, message, sizeof message - 1);
  _exit(127);
}

static void put(char letter) {
  reserve(1);
  *top++ = letter;
}

static void put_text(const char *text) {
  while (*text) put(*text++);
}

// What follows `start` in `text`, if it starts so.
static const char *after(const char *text, const char *start) {
  while (*start) if (*text++ != *start++) return NULL;
  return text;
}

static size_t name_length(const char *entry) {
  size_t length = 0;
  while (entry[length] && entry[length] != '=') length++;
  return length;
}

static const char *value_of(const char *entry) { return entry + name_length(entry) + 1; }

static int same_name(const char *entry, const char *name) {
  while (*name && *name != '=') if (*entry++ != *name++) return 0;
  return *entry == '=';
}

static int same_text(const char *left, const char *right) {
  const char *rest = after(left, right);
  return rest && !*rest;
}

static size_t length_of(List list) {
  size_t length = 0;
  while (list && list[length]) length++;
  return length;
}

static char **slot_of(const char *name) {
  char **slot = environ;
  while (*slot && !same_name(*slot, name)) slot++;
  return slot;
}

// Reads the first of the places where fixup puts the file. `folder` becomes this library's.
static char *read_settings(char *folder) {
  static const char *const ways[] = {"/", "/../Resources/", "/../"};
  Place place;
  if (!dladdr((void *)read_settings, &place) || !realpath(place.file, folder)) return NULL;
  char *slash = folder;
  for (char *each = folder; *each; each++) if (*each == '/') slash = each;
  *slash = 0;
  for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
    char *path = top;
    put_text(folder), put_text(ways[way]), put_text("xbin-env.txt"), put(0);
    int file = open(path, 0);
    if (file < 0) continue;
    char *text = top;
    for (long size; reserve(4096), (size = read(file, top, 4096)) > 0;) top += size;
    put(0);
    close(file);
    return text;
  }
  return NULL;
}

// Copies the rest of a line without its escapes. Tells whether it names the bundle.
static int put_expanded(const char *text) {
  int names_bundle = 0;
  for (const char *rest; *text && *text != '\n' && *text != '\r';) {
    if ((rest = after(text, "{bundle}"))) put_text(bundle), text = rest, names_bundle = 1;
    else if (*text == '\\' && text[1]) put(text[1] == 'n' ? '\n' : text[1] == 'r' ? '\r' : text[1]), text += 2;
    else put(*text++);
  }
  return names_bundle;
}

static void apply(const char *verb, const char *setting) {
  char **slot = slot_of(setting), *ours = top;
  const char *theirs = *slot;
  int is_private = put_expanded(setting) && !same_name(setting, "PATH");
  put(0);
  // A script of the bundle has started this program, and passed the value on.
  const char *inherited = theirs ? after(theirs, ours) : NULL;
  if (inherited && !*inherited) theirs = NULL;
  const char *rest = theirs ? value_of(theirs) : "";

  if (after(verb, "prepend ") && *rest) {
    if (inherited && *inherited == ':') rest = inherited + 1;
    top[-1] = ':', put_text(rest), put(0);
    theirs = top;
    for (const char *name = setting; name < value_of(setting);) put(*name++);
    put_text(rest), put(0);
  } else if (!after(verb, "set ") && !after(verb, "export ") && *rest) return;
  else if (after(verb, "existing ") && access(value_of(ours), 4) != 0) return;

  *slot = ours;
  if (!is_private) return;
  size_t index = 0;
  while (index < change_count && !same_name(changes[index].ours, ours)) index++;
  if (index == change_count) changes[change_count++].theirs = theirs;
  changes[index].ours = ours;
  changes[index].is_for_scripts = after(verb, "export ") != NULL;
}

static const char *next_line(const char *text) {
  while (*text && *text++ != '\n') {}
  return text;
}

__attribute__((constructor)) static void start(void) {
  static int has_started;
  static char folder[LONGEST_PATH];
  if (has_started || !environ) return;
  has_started = 1;
  const char *text = read_settings(folder);
  if (!text) return;
  settings = text;

  size_t room = length_of(environ) + 1;
  for (const char *line = text; *line; line = next_line(line)) room++;
  top += -(size_t)top % sizeof(char *);
  reserve(room * sizeof(char *));
  char **copy = (char **)(void *)top;
  top += room * sizeof(char *);
  for (size_t index = 0; environ[index]; index++) copy[index] = environ[index];
  environ = copy;

  for (const char *line = text, *rest; *line; line = next_line(line)) {
    if ((rest = after(line, "bundle "))) {
      const char *path = top;
      put_text(folder), put('/'), put_expanded(rest), put(0);
      if (!realpath(path, bundle)) return;
    } else if ((rest = after(line, "set ")) || (rest = after(line, "default ")) || (rest = after(line, "prepend ")) ||
               (rest = after(line, "existing ")) || (rest = after(line, "export ")))
      apply(line, rest);
  }
}

// The bundle's other programs set their variables themselves.
static int is_own_script(const char *path) {
  const char *inside = path ? after(path, bundle) : NULL;
  char mark[3];
  mark[0] = mark[1] = mark[2] = 0;
  int file = inside && *inside == '/' ? open(path, 0) : -1;
  if (file >= 0) read(file, mark, 2), close(file);
  return same_text(mark, "#!");
}

// The variables for the program at `path`. This runs after vfork, so `result` is the caller's, on its stack.
static List for_child(const char *path, List given, const char **result) {
  if (!given) return given;
  int is_script = is_own_script(path);
  const char **end = result;
  for (; *given; given++) {
    size_t index = 0;
    while (index < change_count && !same_text(*given, changes[index].ours)) index++;
    int stays = index == change_count || (is_script && changes[index].is_for_scripts);
    if ((*end = stays ? *given : changes[index].theirs)) end++;
  }
  *end = NULL;
  return (List)result;
}

#define EXEC(name, real) \
  int name(const char *path, List arguments, List variables) { \
    const char *room[length_of(variables) + 1]; \
    return real(path, arguments, for_child(path, variables, room)); \
  }
#define SPAWN(name, real) \
  int name(void *id, const char *path, const void *actions, const void *attributes, List arguments, List variables) { \
    const char *room[length_of(variables) + 1]; \
    return real(id, path, actions, attributes, arguments, for_child(path, variables, room)); \
  }
typedef int Exec(const char *, List, List);
typedef int Spawn(void *, const char *, const void *, const void *, List, List);

#ifdef __APPLE__
// Every other way to start a program ends in one of these two, and dyld redirects the system's own calls as well.
Exec execve;
Spawn posix_spawn;
static EXEC(own_execve, execve)
static SPAWN(own_posix_spawn, posix_spawn)
__attribute__((used, section("__DATA,__interpose"))) static const void *const replacements[] = {
    (void *)own_execve, (void *)execve, (void *)own_posix_spawn, (void *)posix_spawn};
#else
void *dlopen(const char *, int);
void *dlsym(void *, const char *);

static Exec *next_execve, *next_execvpe;
static Spawn *next_posix_spawn, *next_posix_spawnp;
static int (*next_execvp)(const char *, List), (*next_system)(const char *);
typedef void *Open(const char *, const char *);
static Open *next_popen, *next_fopen, *next_fopen64;
#define NEXT(name) (next_##name ? next_##name : (next_##name = (__typeof__(next_##name))dlsym((void *)-1, #name)))

// dlsym is not safe after a fork.
__attribute__((constructor)) static void find_exec(void) { (void)NEXT(execve), (void)NEXT(execvp), (void)NEXT(execvpe); }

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

// FreeBSD has execvpe only since 14.1.
static int search_and_exec(const char *name, List arguments, List variables) {
  if (NEXT(execvpe)) return next_execvpe(name, arguments, variables);
  char **own = environ;
  environ = (char **)variables;
  int result = NEXT(execvp)(name, arguments);
  environ = own;
  return result;
}

// The C library calls its own functions directly, so each way to start a program has to be wrapped.
EXEC(execve, NEXT(execve))
EXEC(execvpe, search_and_exec)
SPAWN(posix_spawn, NEXT(posix_spawn))
SPAWN(posix_spawnp, NEXT(posix_spawnp))
int execv(const char *path, List arguments) { return execve(path, arguments, environ); }
int execvp(const char *name, List arguments) { return execvpe(name, arguments, environ); }

#define EXEC_LIST(name, real, variables) \
  int name(const char *path, const char *first, ...) { \
    size_t count = 0; \
    va_list rest; \
    va_start(rest, first); \
    for (const char *each = first; each; each = va_arg(rest, char *)) count++; \
    va_end(rest); \
    const char *arguments[count + 1]; \
    arguments[0] = first; \
    va_start(rest, first); \
    for (size_t index = 1; index <= count; index++) arguments[index] = va_arg(rest, char *); \
    List chosen = variables; \
    va_end(rest); \
    return real(path, (List)arguments, chosen); \
  }
EXEC_LIST(execl, execve, environ)
EXEC_LIST(execlp, execvpe, environ)
EXEC_LIST(execle, execve, va_arg(rest, List))

// system and popen take no variables, so the shell puts them back itself. Without `result`, this only measures.
static size_t for_shell(const char *command, char *result) {
  size_t size = 0;
#define ADD(text, count) \
  for (size_t at = 0; at < (size_t)(count) && (text)[at]; at++, size++) if (result) result[size] = (text)[at]
  for (size_t index = 0; environ && index < change_count; index++) {
    const char *ours = changes[index].ours, *theirs = changes[index].theirs, *now = *slot_of(ours);
    if (!now || !same_text(now, ours)) continue;
    ADD(theirs ? "export " : "unset ", -1);
    ADD(ours, name_length(ours));
    if (theirs) {
      ADD("='", -1);
      for (const char *each = value_of(theirs); *each; each++) ADD(*each == '\'' ? "'\\''" : each, *each == '\'' ? 4 : 1);
      ADD("'", -1);
    }
    ADD("; ", -1);
  }
  ADD(command, -1);
  if (result) result[size] = 0;
  return size + 1;
}

int system(const char *command) {
  if (!command) return NEXT(system)(NULL);
  char room[for_shell(command, NULL)];
  for_shell(command, room);
  return NEXT(system)(room);
}

void *popen(const char *command, const char *mode) {
  char room[for_shell(command, NULL)];
  for_shell(command, room);
  return NEXT(popen)(room, mode);
}
#endif
