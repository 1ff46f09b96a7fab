// Gives another program the variables that it would have had without the bundle.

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
