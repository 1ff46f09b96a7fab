# Keeps find_library(), find_path() and find_package() off the host, but not off the folders that the user names.
include_guard(GLOBAL)

function(_xbin_confine_find)
  cmake_path(CONVERT "$ENV{CMAKE_PREFIX_PATH}" TO_CMAKE_PATH_LIST from_environment)
  set(named ${CMAKE_PREFIX_PATH} ${from_environment} ${CMAKE_LIBRARY_PATH} ${CMAKE_INCLUDE_PATH} ${CMAKE_FRAMEWORK_PATH})
  get_property(entries DIRECTORY PROPERTY CACHE_VARIABLES)
  list(FILTER entries INCLUDE REGEX "._ROOT$")
  list(REMOVE_ITEM entries CMAKE_ROOT)
  foreach(entry IN LISTS entries)
    list(APPEND named $CACHE{${entry}})
  endforeach()
  _xbin_find_roots(roots ${named} ${_XBIN_DEPS})
  list(APPEND roots "${_XBIN_FIND_ROOT}")
  list(REMOVE_DUPLICATES roots)
  set(CMAKE_FIND_ROOT_PATH "${roots}" PARENT_SCOPE)

  # The top of each root is a prefix. CMAKE_PREFIX_PATH is the project's to overwrite.
  if(NOT "/" IN_LIST CMAKE_SYSTEM_PREFIX_PATH)
    set(CMAKE_SYSTEM_PREFIX_PATH ${_XBIN_DEPS} ${CMAKE_SYSTEM_PREFIX_PATH} / PARENT_SCOPE)
  endif()

  foreach(kind LIBRARY INCLUDE PACKAGE)
    if(NOT DEFINED CMAKE_FIND_ROOT_PATH_MODE_${kind})
      set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY PARENT_SCOPE)
    endif()
  endforeach()
  if(NOT DEFINED CMAKE_FIND_ROOT_PATH_MODE_PROGRAM)
    set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER PARENT_SCOPE)
  endif()
endfunction()

# CMAKE_FIND_ROOT_PATH with more folders. CMake searches a folder as it is only if it lies in a root.
function(_xbin_find_roots out)
  set(roots ${CMAKE_FIND_ROOT_PATH})
  foreach(folder IN LISTS ARGN)
    get_filename_component(folder "${folder}" ABSOLUTE)
    # These name a place in the sysroot; as roots they would open the host.
    if(NOT folder MATCHES "^/(usr(/lib|/include)?)?$")
      list(APPEND roots "${folder}")
    endif()
  endforeach()
  list(REMOVE_DUPLICATES roots)
  set(${out} "${roots}" PARENT_SCOPE)
endfunction()

# Projects add to CMAKE_PREFIX_PATH long after the toolchain file was read.
function(_xbin_follow_prefix_path variable access value)
  if(access STREQUAL "MODIFIED_ACCESS")
    _xbin_find_roots(roots ${value})
    set(CMAKE_FIND_ROOT_PATH "${roots}" PARENT_SCOPE)
  endif()
endfunction()
