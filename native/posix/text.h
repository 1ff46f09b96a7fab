// Texts and lists of NAME=VALUE, in memory of the library's own.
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
