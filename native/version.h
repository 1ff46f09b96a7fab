// The newest version of xbin-env.txt that this library reads. A fixup finds it in the library by the words before it.
#define NEWEST_VERSION 3
#define AS_TEXT(number) #number
#define TOO_NEW(number) "xbin-env.txt: a newer xbin wrote this file, and this xbin-env reads version " AS_TEXT(number) " at most\n"
static const char too_new[] = TOO_NEW(NEWEST_VERSION);

// Whether the digits at `each`, of any width, make a later version.
#define IS_TOO_NEW(each) ((each)[0] > '0' + NEWEST_VERSION || ((each)[1] >= '0' && (each)[1] <= '9'))
