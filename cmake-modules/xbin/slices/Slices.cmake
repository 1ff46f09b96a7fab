# Sets up the build of one slice, whether it is the user's or a sibling.
include_guard(GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/../Install.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/../steps/Commands.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/../steps/Programs.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Apart.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Options.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Siblings.cmake")

# Runs once, in the first project() call.
function(_xbin_start_slice)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _xbin_check_architecture)
  if(DEFINED CACHE{_XBIN_BUILD_ARCH} AND NOT _XBIN_BUILD_ARCH STREQUAL _XBIN_ARCH)
    message(FATAL_ERROR "This folder has the checks and objects of ${_XBIN_BUILD_ARCH}, and the toolchain now starts "
      "with ${_XBIN_ARCH}. Use a new build folder, or configure with --fresh.")
  endif()
  set(_XBIN_BUILD_ARCH "${_XBIN_ARCH}" CACHE INTERNAL "")
  _xbin_at_end(_xbin_list_bundles)
  _xbin_at_end(_xbin_escape_install_name_tool)
  # The generated file has just named a compiler in its bin/.
  get_filename_component(folder "${CMAKE_C_COMPILER}/../.." ABSOLUTE)
  set_property(GLOBAL PROPERTY _XBIN_TOOLCHAIN_FOLDER "${folder}")
  _xbin_watch_commands()
  _xbin_watch_programs()
  if(_XBIN_SIBLING)
    _xbin_keep_apart()
    return()
  endif()
  _xbin_check_build_folder()
  if(NOT DEFINED CACHE{_XBIN_OPTIONS})
    # A new cache, as after --fresh, must not meet siblings that remember the old one.
    file(REMOVE_RECURSE "${CMAKE_BINARY_DIR}/xbin/slices")
  endif()
  _xbin_record_options()
  _xbin_apply_overrides()
  _xbin_at_end(_xbin_remember_cache)
  _xbin_plan_siblings()
  _xbin_hook_install()
endfunction()

function(_xbin_check_architecture)
  if(APPLE AND DEFINED _XBIN_ARCH AND CMAKE_OSX_ARCHITECTURES AND NOT CMAKE_OSX_ARCHITECTURES STREQUAL _XBIN_ARCH)
    message(FATAL_ERROR "The project sets CMAKE_OSX_ARCHITECTURES to \"${CMAKE_OSX_ARCHITECTURES}\" after project(), "
      "but this build is the ${_XBIN_ARCH} slice. Remove that line: the target of `xbin toolchain` picks the slices. "
      "If a package manager's toolchain file sets it, pass this slice's as -DXBIN_${_XBIN_ARCH}_CMAKE_TOOLCHAIN_FILE=<file>.")
  endif()
endfunction()

# CMake copies this path into its install scripts unquoted, and ignores the failure if it has a space. The project
# has seen the plain path by now, and the next configure starts by restoring it.
function(_xbin_escape_install_name_tool)
  if("$CACHE{CMAKE_INSTALL_NAME_TOOL}" STREQUAL "$CACHE{_XBIN_DEFAULT_CMAKE_INSTALL_NAME_TOOL}")
    string(REGEX REPLACE "([ \t()#@])" "\\\\\\1" escaped "$CACHE{CMAKE_INSTALL_NAME_TOOL}")
    _xbin_default(CMAKE_INSTALL_NAME_TOOL STRING "${escaped}")
  endif()
endfunction()
