# Hands the slice's toolchain on to the projects that ExternalProject builds.
include_guard(GLOBAL)

# Sets `out` to a file for sh to read, if the caller is ExternalProject_Add_Step(), which has `name` and `step`.
function(_xbin_external_environment out)
  set(${out} "" PARENT_SCOPE)
  if(NOT "${step}" MATCHES "^(configure|build|install)$" OR NOT TARGET "${name}")
    return()
  endif()
  get_property(is_external TARGET "${name}" PROPERTY _EP_IS_EXTERNAL_PROJECT)
  _xbin_is_for_host(is_for_host "${name}")
  if(NOT is_external OR is_for_host)
    return()
  endif()

  get_property(folder GLOBAL PROPERTY _XBIN_TOOLCHAIN_FOLDER)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  set(toolchain "${folder}/cmake/${_XBIN_ARCH}.cmake")
  if(languages STREQUAL "NONE" AND _XBIN_TOOLCHAIN_FILE)
    # A superbuild has no slices, so each of its projects builds them all.
    set(toolchain "${_XBIN_TOOLCHAIN_FILE}")
  endif()
  _xbin_quote_for_sh(toolchain "${toolchain}")
  set(code "export CMAKE_TOOLCHAIN_FILE=${toolchain} _XBIN_OUTER_TOOLCHAIN=${toolchain}\n")
  set(file "${CMAKE_BINARY_DIR}/xbin/external-cmake.sh")
  get_property(has_own_commands TARGET "${name}" PROPERTY _EP_CONFIGURE_COMMAND SET)
  if(has_own_commands)
    # Autoconf takes host_alias for --host.
    _xbin_quote_for_sh(variables "${folder}/env/${_XBIN_ARCH}.sh")
    string(PREPEND code ". ${variables} || exit\nexport host_alias=\"$XBIN_HOST\"\n")
    set(file "${CMAKE_BINARY_DIR}/xbin/external.sh")
  endif()
  file(WRITE "${file}" "${code}")
  set(${out} "${file}" PARENT_SCOPE)
endfunction()

# Projects also use ExternalProject to get a tool for this machine. They then name its compiler, say so in the name, or
# build themselves again.
function(_xbin_is_for_host out name)
  set(settings "")
  foreach(keyword CMAKE_ARGS CMAKE_CACHE_ARGS CMAKE_CACHE_DEFAULT_ARGS CONFIGURE_COMMAND BUILD_COMMAND)
    get_property(value TARGET "${name}" PROPERTY _EP_${keyword})
    list(APPEND settings "${value}")
  endforeach()
  get_property(folder GLOBAL PROPERTY _XBIN_TOOLCHAIN_FOLDER)
  string(REPLACE "${folder}/" "<ours>" settings ";${settings};")
  get_property(source TARGET "${name}" PROPERTY _EP_SOURCE_DIR)
  string(TOLOWER "-${name}-" words)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  set(${out} FALSE PARENT_SCOPE)
  if(settings MATCHES "<ours>")
    return()
  endif()
  if(settings MATCHES "(CMAKE_(C|CXX)_COMPILER(:[A-Z]+)?|;CC|;CXX)=|CMAKE_TOOLCHAIN_FILE(:[A-Z]+)?=;"
      OR words MATCHES "[-_.](host|native)(tools?)?[-_.]"
      OR (source STREQUAL CMAKE_SOURCE_DIR AND NOT languages STREQUAL "NONE"))
    set(${out} TRUE PARENT_SCOPE)
  endif()
endfunction()

function(_xbin_quote_for_sh out text)
  string(REPLACE "'" "'\\''" text "${text}")
  set(${out} "'${text}'" PARENT_SCOPE)
endfunction()
