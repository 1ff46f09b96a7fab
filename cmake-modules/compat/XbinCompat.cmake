#[=======================================================================[.rst:
XbinCompat
----------

Makes the install rules that follow use xbin's BundleUtilities and GetPrerequisites::

  include(XbinCompat)

The manual is docs/moving.md in the xbin package.
#]=======================================================================]
if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "XbinCompat needs CMake 3.21 or later; this is ${CMAKE_VERSION}.")
endif()
include_guard(DIRECTORY)
cmake_policy(PUSH)
cmake_policy(VERSION 3.21...4.3)
include("${CMAKE_CURRENT_LIST_DIR}/../xbin/Install.cmake")

# The install runs in another process, which knows nothing of the target.
function(_xbin_use_compat)
  _xbin_find_node(node)
  _xbin_quote(node "${node}")
  _xbin_quote(folder "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  set(code "list(PREPEND CMAKE_MODULE_PATH ${folder})\n  set(_XBIN_NODE ${node})\n  set(_XBIN_APPLE \"${APPLE}\")")
  # xbin's own toolchains pass on their sysroot themselves.
  if(CMAKE_CROSSCOMPILING AND CMAKE_SYSROOT AND NOT DEFINED _XBIN_SYSROOT)
    _xbin_quote(sysroot "${CMAKE_SYSROOT}")
    string(APPEND code "\n  set(ENV{XBIN_SYSROOT} ${sysroot})")
  endif()
  # A parallel install starts each folder's script by itself, past this rule.
  set_property(GLOBAL PROPERTY INSTALL_PARALLEL FALSE)
  install(CODE "${code}" ALL_COMPONENTS)
endfunction()

_xbin_use_compat()
cmake_policy(POP)
