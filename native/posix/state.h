// What the library has read and changed.
enum { LONGEST_PATH = 4096, MOST_CHANGES = 4096 };

// `ours` and `theirs` are NAME=VALUE: what the program gets, and what it would have had.
static struct { const char *ours, *theirs; int is_for_scripts; } changes[MOST_CHANGES];
static size_t change_count;
static char bundle[LONGEST_PATH];
static const char *settings = "";
