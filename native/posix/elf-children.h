// Stands in for every function that starts a program.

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
