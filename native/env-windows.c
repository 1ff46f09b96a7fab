// Sets the variables of xbin-env.txt in the program that imports this library. MIT licence, as xbin.
//
// It is the first import and needs only kernel32, so it runs before a C runtime takes its copy of the variables. It
// includes no header, so that it builds without an SDK.
#include "version.h"

typedef unsigned short Wide;
typedef unsigned long Size;

#define KERNEL(type) __declspec(dllimport) type __stdcall
KERNEL(Size) GetModuleFileNameW(void *, Wide *, Size);
KERNEL(Size) GetFullPathNameW(const Wide *, Size, Wide *, Wide **);
KERNEL(Size) GetFileAttributesW(const Wide *);
KERNEL(void *) CreateFileW(const Wide *, Size, Size, void *, Size, Size, void *);
KERNEL(int) ReadFile(void *, void *, Size, Size *, void *);
KERNEL(void *) GetStdHandle(Size);
KERNEL(int) WriteFile(void *, const void *, Size, Size *, void *);
KERNEL(int) CloseHandle(void *);
KERNEL(int) MultiByteToWideChar(unsigned, Size, const char *, int, Wide *, int);
KERNEL(Size) GetEnvironmentVariableW(const Wide *, Wide *, Size);
KERNEL(int) SetEnvironmentVariableW(const Wide *, const Wide *);

enum { LONGEST_TEXT = 32768, LARGEST_FILE = 1 << 20, UTF_8 = 65001, PROCESS_ATTACH = 1 };

static char bytes[LARGEST_FILE];
static Wide text[LARGEST_FILE + 1], folder[LONGEST_TEXT], bundle[LONGEST_TEXT], theirs[LONGEST_TEXT];
static Wide ours[2 * LONGEST_TEXT], *top;

static void put(Wide letter) {
  if (top < ours + 2 * LONGEST_TEXT - 1) *top++ = letter;
  *top = 0;
}

static void put_text(const Wide *each) {
  while (*each) put(*each++);
}

// What follows `start` in `each`, if it starts so.
static const Wide *after(const Wide *each, const Wide *start) {
  while (*start) if (*each++ != *start++) return 0;
  return each;
}

// Copies the rest of a line without its escapes.
static void put_expanded(const Wide *each) {
  for (const Wide *rest; *each && *each != '\n' && *each != '\r';) {
    if ((rest = after(each, L"{bundle}"))) put_text(bundle), each = rest;
    else if (*each == '\\' && each[1]) put(each[1] == 'n' ? '\n' : each[1] == 'r' ? '\r' : each[1]), each += 2;
    else put(*each++);
  }
}

static void apply(const Wide *verb, const Wide *setting) {
  top = ours, put_expanded(setting);
  Wide *value = ours;
  while (*value && *value != '=') value++;
  if (!*value) return;
  *value++ = 0;
  int is_set = GetEnvironmentVariableW(ours, theirs, LONGEST_TEXT) > 0;
  if (after(verb, L"prepend ") && is_set) {
    const Wide *inherited = after(theirs, value);
    if (inherited && (!*inherited || *inherited == ';')) return;
    put(';'), put_text(theirs);
  } else if (!after(verb, L"set ") && !after(verb, L"export ") && is_set) return;
  else if (after(verb, L"existing ") && GetFileAttributesW(value) == (Size)-1) return;
  SetEnvironmentVariableW(ours, value);
}

static void read_settings(void *library) {
  Size size = GetModuleFileNameW(library, folder, LONGEST_TEXT);
  while (size > 0 && folder[size - 1] != '\\') folder[--size] = 0;
  top = ours, put_text(folder), put_text(L"xbin-env.txt");
  void *file = CreateFileW(ours, 0x80000000 /* to read */, 7 /* shared */, 0, 3 /* if it exists */, 0, 0);
  if (file == (void *)-1) return;
  if (ReadFile(file, bytes, LARGEST_FILE, &size, 0)) MultiByteToWideChar(UTF_8, 0, bytes, (int)size, text, LARGEST_FILE);
  CloseHandle(file);
}

// A program can import a library only by one of its names.
__declspec(dllexport) void xbin_env(void) {}

int __stdcall DllMainCRTStartup(void *library, Size reason, void *reserved) {
  (void)reserved;
  if (reason != PROCESS_ATTACH) return 1;
  read_settings(library);
  for (const Wide *line = text, *rest; *line;) {
    if ((rest = after(line, L"version ")) && IS_TOO_NEW(rest)) {
      WriteFile(GetStdHandle((Size)-12 /* for errors */), too_new, sizeof too_new - 1, &reason, 0);
      return 0;
    } else if ((rest = after(line, L"bundle "))) {
      top = ours, put_text(folder), put_expanded(rest);
      GetFullPathNameW(ours, LONGEST_TEXT, bundle, 0);
    } else if ((rest = after(line, L"set ")) || (rest = after(line, L"default ")) || (rest = after(line, L"export ")) ||
               (rest = after(line, L"prepend ")) || (rest = after(line, L"existing ")))
      apply(line, rest);
    while (*line && *line++ != '\n') {}
  }
  return 1;
}

// The name by which zig's linker looks for it.
int __stdcall _DllMainCRTStartup(void *library, Size reason, void *reserved) {
  return DllMainCRTStartup(library, reason, reserved);
}
