// The C library's own functions, behind those that this library stands in for.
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
