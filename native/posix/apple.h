// Every other way to start a program ends in one of these two, and dyld redirects the system's own calls as well.
Exec execve;
Spawn posix_spawn;
static EXEC(own_execve, execve)
static SPAWN(own_posix_spawn, posix_spawn)
__attribute__((used, section("__DATA,__interpose"))) static const void *const replacements[] = {
    (void *)own_execve, (void *)execve, (void *)own_posix_spawn, (void *)posix_spawn};
