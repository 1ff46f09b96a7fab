// Reads xbin-env.txt when the program starts, and sets its variables.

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
    if ((rest = after(line, "version ")) && IS_TOO_NEW(rest)) {
      write(2, too_new, sizeof too_new - 1);
      _exit(127);
    } else if ((rest = after(line, "bundle "))) {
      const char *path = top;
      put_text(folder), put('/'), put_expanded(rest), put(0);
      if (!realpath(path, bundle)) return;
    } else if ((rest = after(line, "set ")) || (rest = after(line, "default ")) || (rest = after(line, "prepend ")) ||
               (rest = after(line, "existing ")) || (rest = after(line, "export ")))
      apply(line, rest);
  }
}
