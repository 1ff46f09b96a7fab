# Tells the user's cache options, which every slice needs, from the results of checks and searches, which belong to
# one slice. Both look alike in the cache, so they are told apart by time: an option is an entry that is new or
# different when a configure starts.
include_guard(GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/../Basics.cmake")

function(_xbin_cache_entries out)
  get_property(names DIRECTORY PROPERTY CACHE_VARIABLES)
  list(FILTER names EXCLUDE REGEX "^(_XBIN_.*|CMAKE_TOOLCHAIN_FILE|CMAKE_OSX_ARCHITECTURES)$")
  set(${out} "${names}" PARENT_SCOPE)
endfunction()

function(_xbin_fingerprint out name)
  string(MD5 hash "${name}=$CACHE{${name}}")
  string(SUBSTRING "${hash}" 0 12 hash)
  set(${out} "${hash}" PARENT_SCOPE)
endfunction()

# Runs as a configure starts. Keeps the options' names in _XBIN_OPTIONS, and each one's value as the user gave it.
function(_xbin_record_options)
  _xbin_cache_entries(names)
  set(before "$CACHE{_XBIN_CACHE_AT_END}")
  if(before STREQUAL "failed" AND EXISTS "${CMAKE_BINARY_DIR}/CMakeCache.txt")
    # A configure that failed never reached its end, but it did save its cache.
    load_cache("${CMAKE_BINARY_DIR}" READ_WITH_PREFIX saved_ ${names})
  endif()

  set(options "")
  foreach(name IN LISTS names)
    get_property(type CACHE "${name}" PROPERTY TYPE)
    get_property(help CACHE "${name}" PROPERTY HELPSTRING)
    _xbin_fingerprint(fingerprint "${name}")
    set(chosen FALSE)
    if(help MATCHES "^No help, variable specified on the command line")
      set(chosen TRUE)
    elseif(type MATCHES "^(INTERNAL|STATIC)$")
      # CMake's own notes on this build folder, or a check's result.
    elseif(before STREQUAL "failed")
      get_property(edited CACHE "${name}" PROPERTY MODIFIED)
      if(edited OR NOT "$CACHE{${name}}" STREQUAL "${saved_${name}}")
        set(chosen TRUE)
      endif()
    elseif(NOT before MATCHES "${fingerprint}")
      set(chosen TRUE)
    endif()

    if(chosen)
      set("_XBIN_VALUE_${name}" "$CACHE{${name}}" CACHE INTERNAL "${type}")
    endif()
    if(chosen OR name IN_LIST _XBIN_OPTIONS)
      list(APPEND options "${name}")
    endif()
  endforeach()
  set(_XBIN_OPTIONS "${options}" CACHE INTERNAL "")
  set(_XBIN_CACHE_AT_END "failed" CACHE INTERNAL "")
endfunction()

# Runs as a configure ends.
function(_xbin_remember_cache)
  _xbin_cache_entries(names)
  set(fingerprints "")
  foreach(name IN LISTS names)
    _xbin_fingerprint(fingerprint "${name}")
    list(APPEND fingerprints "${fingerprint}")
  endforeach()
  set(_XBIN_CACHE_AT_END "${fingerprints}" CACHE INTERNAL "")

  # CMake has by now made relative paths absolute, from a working folder that later runs may not share.
  foreach(name IN LISTS _XBIN_OPTIONS)
    get_property(type CACHE "${name}" PROPERTY TYPE)
    get_property(given_type CACHE "_XBIN_VALUE_${name}" PROPERTY HELPSTRING)
    if(type MATCHES "PATH$" AND given_type STREQUAL "UNINITIALIZED" AND NOT name IN_LIST _XBIN_OVERRIDDEN
       AND "$CACHE{_XBIN_VALUE_${name}}" AND NOT IS_ABSOLUTE "$CACHE{_XBIN_VALUE_${name}}")
      set("_XBIN_VALUE_${name}" "$CACHE{${name}}" CACHE INTERNAL "${type}")
    endif()
  endforeach()
endfunction()

# The names that have a value of their own for one architecture, as XBIN_<arch>_<name>.
function(_xbin_overridden out arch)
  set(names "$CACHE{_XBIN_OPTIONS}")
  list(FILTER names INCLUDE REGEX "^XBIN_${arch}_.")
  list(TRANSFORM names REPLACE "^XBIN_${arch}_(.*)$" "\\1")
  # That one is read by the toolchain file, and does not replace it.
  list(REMOVE_ITEM names CMAKE_TOOLCHAIN_FILE)
  set(${out} "${names}" PARENT_SCOPE)
endfunction()

# CMake code that gives each named entry the user's value for an architecture, or removes it if there is none.
function(_xbin_options_code out arch)
  set(code "")
  foreach(name IN LISTS ARGN)
    _xbin_quote(quoted_name "${name}")
    set(source "XBIN_${arch}_${name}")
    if(NOT source IN_LIST _XBIN_OPTIONS)
      set(source "${name}")
    endif()
    if(source IN_LIST _XBIN_OPTIONS)
      get_property(type CACHE "_XBIN_VALUE_${source}" PROPERTY HELPSTRING)
      _xbin_quote(value "$CACHE{_XBIN_VALUE_${source}}")
      string(APPEND code "set(${quoted_name} ${value} CACHE ${type} \"Set by xbin for ${arch}\" FORCE)\n")
    else()
      string(APPEND code "unset(${quoted_name} CACHE)\n")
    endif()
  endforeach()
  set(${out} "${code}" PARENT_SCOPE)
endfunction()

# Applies this slice's own XBIN_<arch>_<name> values, and takes back those that the user has removed.
function(_xbin_apply_overrides)
  string(JOIN "|" archs ${_XBIN_ARCH} ${_XBIN_ARCHS} host)
  foreach(name IN LISTS _XBIN_OPTIONS)
    if(name MATCHES "^XBIN_(${archs})_")
      # Reading it as a variable stops CMake's warning that it was not used.
      set(used "${${name}}")
    endif()
  endforeach()
  _xbin_overridden(names "${_XBIN_ARCH}")
  _xbin_options_code(code "${_XBIN_ARCH}" ${names} $CACHE{_XBIN_OVERRIDDEN})
  cmake_language(EVAL CODE "${code}")
  set(_XBIN_OVERRIDDEN "${names}" CACHE INTERNAL "")
endfunction()
