// An ELF import without a version does not say which library it is from, and musl has no versions at all. The C library
// is not in the bundle to be asked, so its names are here. A test holds them against glibc and musl.

const FAMILIES =
  /^_*(pthread|posix|sem|sched|mq|aio|argp|argz|envz|obstack|inet6?|ns|res|thrd|mtx|cnd|tss|stdc|epoll|inotify|fanotify|timerfd|pidfd|pkey|ether|IO|libc|ctype|dl|aeabi|fts|fts64)_/;

/** What tells the variants of one function apart: checked, reentrant, for large files, for a locale. */
const DECORATION = /^_+(isoc\d\d_)?|(_time64|64|_chk|_r|_l|_2|_unlocked|_internal|_finite)+$/g;
const PRECISION = /(f\d*x?|l)$/;
const NARROWING = /^([fd]|f\d+x?)(add|sub|mul|div|fma|sqrt)(l|f\d*x?)?$/;

/** Each of these is there for every floating-point type. */
const MATHEMATICS = `
  acos acosh asin asinh atan atan2 atanh cabs cacos cacosh canonicalize carg casin casinh catan catanh cbrt ccos ccosh
  ceil cexp cimag clog clog10 conj copysign cos cosh cpow cproj creal csin csinh csqrt ctan ctanh drem erf erfc exp
  exp10 exp2 expm1 fabs fdim finite floor fma fmax fmaximum fmaximum_mag fmaximum_mag_num fmaximum_num fmaxmag fmin
  fminimum fminimum_mag fminimum_mag_num fminimum_num fminmag fmod fpclassify frexp fromfp fromfpx gamma getpayload
  hypot ilogb iseqsig isinf isnan issignaling j0 j1 jn ldexp lgamma llogb llrint llround log log10 log1p log2 logb
  lrint lround modf nan nearbyint nextafter nextdown nexttoward nextup pow pow10 remainder remquo rint round roundeven
  scalb scalbln scalbn setpayload setpayloadsig signbit significand sin sincos sinh sqrt tan tanh tgamma totalorder
  totalordermag trunc ufromfp ufromfpx y0 y1 yn`;

const OTHERS = `
  _Exit _Fork a64l abort abs accept accept4 access acct addmntent addseverity adjtime adjtimex alarm aligned_alloc
  alphasort arc4random arc4random_buf arc4random_uniform arch_prctl asctime asprintf assert assert_fail
  assert_perror_fail at_quick_exit atexit atof atoi atol atoll b64_ntop b64_pton backtrace backtrace_symbols
  backtrace_symbols_fd basename bcmp bcopy bind bind_textdomain_codeset bindresvport bindtextdomain brk brk_addr
  bsd_getpgrp bsd_signal bsearch btowc bzero c16rtomb c32rtomb c8rtomb call_once calloc canonicalize_file_name capget
  capset catclose catgets catopen cfgetispeed cfgetospeed cfmakeraw cfsetispeed cfsetospeed cfsetspeed chdir
  check_rhosts_file chflags chk_fail chmod chown chroot clearenv clearerr clock clock_adjtime
  clock_getcpuclockid clock_getres clock_gettime clock_nanosleep clock_settime clone close close_range closedir
  closefrom closelog cmsg_nxthdr confstr connect copy_file_range creat ctermid ctime curbrk cuserid cxa_at_quick_exit
  cxa_atexit cxa_finalize cxa_thread_atexit_impl cyg_profile_func_enter cyg_profile_func_exit daemon daylight
  dcgettext dcngettext delete_module dgettext difftime dirfd dirname div dladdr dladdr1 dlclose dlerror dlinfo dlmopen
  dlopen dlsym dlvsym dn_comp dn_count_labels dn_expand dn_skipname dngettext dprintf drand48 dup dup2 dup3 duplocale
  dysize eaccess ecvt endaliasent endfsent endgrent endhostent endmntent endnetent endnetgrent endprotoent endpwent
  endrpcent endservent endsgent endspent endttyent endusershell endutent endutxent environ erand48 err errno_location
  error error_at_line error_message_count error_one_per_line error_print_progname errx euidaccess eventfd eventfd_read
  eventfd_write execl execle execlp execv execve execveat execvp execvpe exit explicit_bzero faccessat fallocate
  fbufsize fchdir fchflags fchmod fchmodat fchown fchownat fclose fcloseall fcntl fcvt fdatasync fdelt fdelt_warn
  fdopen fdopendir feclearexcept fedisableexcept feenableexcept fegetenv fegetexcept fegetexceptflag fegetmode
  fegetround feholdexcept fentry__ feof feraiseexcept ferror fesetenv fesetexcept fesetexceptflag fesetmode fesetround
  fetestexcept fetestexceptflag feupdateenv fexecve fflush ffs ffsl ffsll fgetc fgetgrent fgetln fgetpos fgetpwent
  fgets fgetsgent fgetspent fgetwc fgetws fgetxattr fileno _fini flbf flistxattr flock flockfile flt_rounds flushlbf
  fmemopen fmtmsg fnmatch fopen fopencookie fork forkpty fp_nquery fp_query fp_resstat fpathconf fpending fprintf
  fpu_control fpurge fputc fputs fputwc fputws fread freadable freadahead freading freadptr freadptrinc free
  free_aligned_sized free_sized freeaddrinfo freeifaddrs freelocale fremovexattr freopen fscanf fsconfig fseek fseeko
  fseterr fsetlocking fsetpos fsetxattr fsmount fsopen fspick fstat fstatat fstatfs fstatvfs fsync ftell ftello ftime
  ftok ftruncate ftrylockfile ftw funlockfile futimens futimes futimesat fwide fwprintf fwritable fwrite fwriting
  fwscanf fxstat fxstatat gai_cancel gai_error gai_strerror gai_suspend gcvt get_avphys_pages get_current_dir_name
  get_nprocs get_nprocs_conf get_phys_pages getaddrinfo getaddrinfo_a getaliasbyname getaliasent getauxval getc
  getchar getcontext getcpu getcwd getdate getdate_err getdelim getdents getdirentries getdomainname getdtablesize
  getegid getentropy getenv geteuid getfsent getfsfile getfsspec getgid getgrent getgrgid getgrnam getgrouplist
  getgroups gethostbyaddr gethostbyname gethostbyname2 gethostent gethostid gethostname getifaddrs getipv4sourcefilter
  getitimer getline getloadavg getlogin getlong getmntent getnameinfo getnetbyaddr getnetbyname getnetent getnetgrent
  getopt getopt_long getopt_long_only getpagesize getpass getpeername getpgid getpgrp getpid getppid getpriority
  getprotobyname getprotobynumber getprotoent getpt getpw getpwent getpwnam getpwuid getrandom getresgid getresuid
  getrlimit getrpcbyname getrpcbynumber getrpcent getrusage gets getservbyname getservbyport getservent getsgent
  getsgnam getshort getsid getsockname getsockopt getsourcefilter getspent getspnam getsubopt gettext gettid
  gettimeofday getttyent getttynam getuid getusershell getutent getutid getutline getutmp getutmpx getutxent getutxid
  getutxline getw getwc getwchar getwd getxattr glob glob_pattern_p globfree gmtime gnu_dev_major gnu_dev_makedev
  gnu_dev_minor gnu_get_libc_release gnu_get_libc_version grantpt group_member gsignal gtty h_errlist h_errno
  h_errno_location h_nerr hasmntopt hcreate hdestroy herror hostalias hsearch hstrerror htonl htons iconv iconv_close
  iconv_open if_freenameindex if_indextoname if_nameindex if_nametoindex imaxabs imaxdiv in6addr_any in6addr_loopback
  index _init init_module initgroups initstate innetgr insque ioctl ioperm iopl iruserok iruserok_af isalnum isalpha
  isascii isastream isatty isblank iscanonicall iscntrl isctype isdigit isfdtype isgraph islower isprint ispunct
  issetugid isspace isupper iswalnum iswalpha iswblank iswcntrl iswctype iswdigit iswgraph iswlower iswprint iswpunct
  iswspace iswupper iswxdigit isxdigit ivaliduser jrand48 kill killpg klogctl l64a labs lchmod lchown lckpwdf lcong48
  ldiv lfind lgetxattr link linkat lio_listio listen listxattr llabs lldiv llistxattr loc_aton loc_ntoa localeconv
  localtime lockf login login_tty logout logwtmp longjmp lrand48 lremovexattr lsearch lseek lsetxattr lstat lutimes
  lxstat madvise makecontext mallinfo mallinfo2 malloc malloc_info malloc_stats malloc_trim malloc_usable_size mallopt
  mblen mbrlen mbrtoc16 mbrtoc32 mbrtoc8 mbrtowc mbsinit mbsnrtowcs mbsrtowcs mbstowcs mbtowc mcheck mcheck_check_all
  mcheck_pedantic mcleanup mcount memalign memalignment membarrier memccpy memchr memcmp memcmpeq memcpy memfd_create
  memfrob memmem memmove mempcpy memrchr memset memset_explicit mincore mkdir mkdirat mkdtemp mkfifo mkfifoat mknod
  mknodat mkostemp mkostemps mkstemp mkstemps mktemp mktime mlock mlock2 mlockall mmap modify_ldt moncontrol
  monstartup mount mount_setattr move_mount mprobe mprotect mrand48 mremap mseal msgctl msgget msgrcv msgsnd msync
  mtrace munlock munlockall munmap muntrace name_to_handle_at nanosleep newlocale nftw ngettext nice
  nl_default_dirname nl_domain_bindings nl_langinfo nl_msg_cat_cntr nrand48 nss_configure_lookup
  nss_hostname_digits_dots ntohl ntohs ntp_adjtime ntp_gettime ntp_gettimex on_exit open open_by_handle_at
  open_memstream open_tree open_wmemstream openat openat2 opendir openlog openpty optarg opterr optind optopt optpos
  optreset __overflow p_cdname p_cdnname p_class p_class_syms p_fqname p_fqnname p_option p_query p_rcode p_time
  p_type p_type_syms parse_printf_format pathconf pause pclose perror personality pipe pipe2 pivot_root poll popen
  ppoll prctl pread preadv preadv2 preadv64v2 printf printf_fp printf_size printf_size_info prlimit process_madvise
  process_mrelease process_vm_readv process_vm_writev profil profile_frequency progname progname_full
  program_invocation_name program_invocation_short_name pselect psiginfo psignal ptrace ptsname putc putchar putenv
  putgrent putlong putpwent puts putsgent putshort putspent pututline pututxline putw putwc putwchar pvalloc pwrite
  pwritev pwritev2 pwritev64v2 qecvt qfcvt qgcvt qsort quick_exit quotactl r_debug raise rand random rawmemchr rcmd
  rcmd_af rcmd_errstr re_comp re_compile_fastmap re_compile_pattern re_exec re_match re_max_failures re_search
  re_set_registers re_set_syntax re_syntax_options read readahead readdir readlink readlinkat readv realloc
  reallocarray realpath reboot recv recvfrom recvmmsg recvmsg regcomp regerror regexec regfree register_atfork
  register_printf_function register_printf_modifier register_printf_specifier register_printf_type remap_file_pages
  remove removexattr remque rename renameat renameat2 revoke rewind rewinddir rexec rexec_af rexecoptions rindex rmdir
  rpmatch rresvport rresvport_af rseq_flags rseq_offset rseq_size ruserok ruserok_af ruserpass sbrk scandir scandirat
  scanf secure_getenv seed48 seekdir select semctl semget semop semtimedop send sendfile sendmmsg sendmsg sendto
  setaliasent setbuf setbuffer setcontext setdomainname setegid setenv seteuid setfsent setfsgid setfsuid setgid
  setgrent setgroups sethostent sethostid sethostname setipv4sourcefilter setitimer setjmp setlinebuf setlocale
  setlogin setlogmask setmntent setnetent setnetgrent setns setpgid setpgrp setpriority setprotoent setpwent setregid
  setresgid setresuid setreuid setrlimit setrpcent setservent setsgent setsid setsockopt setsourcefilter setspent
  setstate settimeofday setttyent setuid setusershell setutent setutxent setvbuf setxattr sgetsgent sgetspent shm_open
  shm_unlink shmat shmctl shmdt shmget shutdown sigabbrev_np sigaction sigaddset sigaltstack sigandset sigblock
  sigdelset sigdescr_np sigemptyset sigfillset siggetmask sighold sigignore siginterrupt sigisemptyset sigismember
  siglongjmp signal signalfd signgam sigorset sigpause sigpending sigprocmask sigqueue sigrelse sigreturn sigset
  sigsetjmp sigsetmask sigstack sigsuspend sigtimedwait sigwait sigwaitinfo sleep snprintf sockatmark socket
  socketpair splice sprintf sprofil srand srand48 srandom sscanf ssignal stack_chk_fail stack_chk_guard stat statfs
  statvfs statx stderr stdin stdout stime stpcpy stpncpy strcasecmp strcasestr strcat strchr strchrnul strcmp strcoll
  strcpy strcspn strdup strerror strerrordesc_np strerrorname_np strfmon strfromd strfromf strfromf128 strfromf32
  strfromf32x strfromf64x strfroml strfry strftime strlcat strlcpy strlen strncasecmp strncat strncmp strncpy strndup
  strnlen strpbrk strptime strrchr strsep strsep_g strsignal strspn strstr strtod strtof strtof128 strtof32 strtof32x
  strtof64x strtoimax strtok strtol strtold strtoll strtoq strtoul strtoull strtoumax strtouq strverscmp strxfrm stty
  swab swapcontext swapoff swapon swprintf swscanf sym_ntop sym_ntos sym_ston symlink symlinkat sync sync_file_range
  syncfs syscall sysconf sysinfo syslog system sysv_signal tcdrain tcflow tcflush tcgetattr tcgetpgrp tcgetsid
  tcgetwinsize tcsendbreak tcsetattr tcsetpgrp tcsetwinsize tdelete tdestroy tee telldir tempnam textdomain tfind
  tgkill time timegm timelocal timer_create timer_delete timer_getoverrun timer_gettime timer_settime times
  timespec_get timespec_getres timezone tls_get_addr tmpfile tmpnam toascii tolower toupper towctrans towlower
  towupper truncate tsearch ttyname ttyslot twalk tzname tzset uabs ualarm uflow uimaxabs ulabs ulckpwdf ulimit ullabs
  umask umount umount2 uname __underflow ungetc ungetwc unlink unlinkat unlockpt unsetenv unshare updwtmp updwtmpx
  uselocale usleep utime utimensat utimes utmpname utmpxname valloc vasprintf vdprintf verr verrx versionsort vfork
  vfprintf vfscanf vfwprintf vfwscanf vhangup vlimit vmsplice vprintf vscanf vsnprintf vsprintf vsscanf vswprintf
  vswscanf vsyslog vwarn vwarnx vwprintf vwscanf wait wait3 wait4 waitid waitpid warn warnx wcpcpy wcpncpy wcrtomb
  wcscasecmp wcscat wcschr wcschrnul wcscmp wcscoll wcscpy wcscspn wcsdup wcsftime wcslcat wcslcpy wcslen wcsncasecmp
  wcsncat wcsncmp wcsncpy wcsnlen wcsnrtombs wcspbrk wcsrchr wcsrtombs wcsspn wcsstr wcstod wcstof wcstof128 wcstof32
  wcstof32x wcstof64x wcstoimax wcstok wcstol wcstold wcstoll wcstombs wcstoq wcstoul wcstoull wcstoumax wcstouq
  wcswcs wcswidth wcsxfrm wctob wctomb wctrans wctype wcwidth wmemchr wmemcmp wmemcpy wmemmove wmempcpy wmemset
  wordexp wordfree woverflow wprintf write writev wscanf wuflow wunderflow x86_get_cpuid_feature_leaf xmknod xmknodat
  xpg_basename xpg_sigpause xpg_strerror xstat`;

let stems: { mathematics: Set<string>; others: Set<string> } | undefined;

export function isCLibrarySymbol(name: string): boolean {
  stems ??= { mathematics: new Set(MATHEMATICS.trim().split(/\s+/)), others: new Set(OTHERS.trim().split(/\s+/)) };
  const { mathematics, others } = stems;
  if (others.has(name) || FAMILIES.test(name)) return true;
  const stem = name.replace(DECORATION, '');
  return (
    others.has(stem) || mathematics.has(stem) || mathematics.has(stem.replace(PRECISION, '')) || NARROWING.test(stem)
  );
}
