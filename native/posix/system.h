// What the library takes from the C library.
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
