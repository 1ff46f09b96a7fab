# Takes over the install. A rule at the head of the top folder's install script hands it to `xbin cmake-install`,
# which runs the same script for each slice into a staging folder, then merges, fixes up and copies the result out.
include_guard(GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/Options.cmake")

# Calls a function when the top folder is read, after the calls that the project itself has put off.
function(_xbin_at_end command)
  get_property(commands GLOBAL PROPERTY _XBIN_AT_END)
  if(NOT commands)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL cmake_language DEFER CALL _xbin_end)
  endif()
  set_property(GLOBAL APPEND PROPERTY _XBIN_AT_END ${command})
endfunction()

function(_xbin_end)
  get_property(commands GLOBAL PROPERTY _XBIN_AT_END)
  list(REMOVE_DUPLICATES commands)
  foreach(command IN LISTS commands)
    cmake_language(CALL ${command})
  endforeach()
endfunction()

# Sets `switches`, `single` and `multiple` to the keywords of BUNDLE or PACKAGE, and `name_<keyword>` and
# `flag_<keyword>` for each. The file is made from xbin's tables of options.
set_property(GLOBAL PROPERTY _XBIN_KEYWORDS "${CMAKE_CURRENT_LIST_DIR}/../../dist/Keywords.cmake")
macro(_xbin_keywords group)
  get_property(keywords_file GLOBAL PROPERTY _XBIN_KEYWORDS)
  include("${keywords_file}")
  foreach(kind switches single multiple)
    set(${kind} ${${kind}_${group}})
  endforeach()
endmacro()

# Stops if `text` has a match of `pattern`, which stands for what CMake would read as syntax.
function(_xbin_refuse_text subject text pattern)
  if(text MATCHES "${pattern}")
    message(FATAL_ERROR "${subject} ${text}: CMake cannot use a name that contains '${CMAKE_MATCH_0}'. Choose another.")
  endif()
endfunction()

# The install hands the build folders on as a list, in which they could pass for other folders.
function(_xbin_check_build_folder)
  string(REGEX REPLACE "[^[]" "" opening "${CMAKE_BINARY_DIR}")
  string(REGEX REPLACE "[^]]" "" closing "${CMAKE_BINARY_DIR}")
  string(REPLACE "]" "[" closing "${closing}")
  if(NOT opening STREQUAL closing)
    _xbin_refuse_text("The build folder" "${CMAKE_BINARY_DIR}" "[][]")
  endif()
  _xbin_refuse_text("The build folder" "${CMAKE_BINARY_DIR}" "[;\"\r\n]|\\$(ENV|CACHE)?{|\\$<")
endfunction()

# add_custom_target() turns these down too, but speaks of an OUTPUT that the user never wrote.
function(_xbin_check_custom_target_folder)
  if(CMAKE_VERSION VERSION_LESS 3.30)
    _xbin_refuse_text("The build folder" "${CMAKE_BINARY_DIR}" "#")
  endif()
  _xbin_refuse_text("The build folder" "${CMAKE_BINARY_DIR}" "[<>]")
endfunction()

function(_xbin_hook_install)
  get_property(hooked GLOBAL PROPERTY _XBIN_HOOKED)
  if(hooked OR _XBIN_SIBLING)
    return()
  endif()
  if(NOT CMAKE_CURRENT_BINARY_DIR STREQUAL CMAKE_BINARY_DIR)
    # Rules can be added to another folder only at its end. Those before have then run once for nothing.
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _xbin_hook_install)
    return()
  endif()
  _xbin_check_build_folder()
  set_property(GLOBAL PROPERTY _XBIN_HOOKED TRUE)
  _xbin_quote(script "${CMAKE_BINARY_DIR}/xbin/install.cmake")
  install(CODE "include(${script})\n  if(_xbin_installed)\n    return()\n  endif()" ALL_COMPONENTS)
  _xbin_at_end(_xbin_write_install_script)
endfunction()

# Where the descriptions of the bundles go, for file(GENERATE).
function(_xbin_config_folder out)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  set(${out} "${CMAKE_BINARY_DIR}/xbin/bundles/$<${multi_config}:$<LOWER_CASE:$<CONFIG>>>" PARENT_SCOPE)
endfunction()

# The count keeps the install from reading descriptions of bundles that the project no longer has.
function(_xbin_list_bundles)
  get_property(bundled GLOBAL PROPERTY _XBIN_BUNDLED_TARGETS)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  list(LENGTH bundled count)
  file(GENERATE OUTPUT "${CMAKE_BINARY_DIR}/xbin/bundles/index.json"
    CONTENT "{ \"count\": ${count}, \"multiConfig\": ${multi_config} }\n")
endfunction()

# The install script of a subdirectory can be run by itself, and would leave a thin program without its libraries.
function(_xbin_refuse_partial_install)
  get_property(hooked GLOBAL PROPERTY _XBIN_HOOKED)
  if(hooked)
    install(CODE [[if(NOT _XBIN_STAGING)
    message(FATAL_ERROR "xbin installs from the top build folder only. To install a part, use --component.")
  endif()]] ${ARGN})
  endif()
endfunction()

function(_xbin_write_install_script)
  get_property(siblings GLOBAL PROPERTY _XBIN_SIBLING_FOLDERS)
  get_property(bundled GLOBAL PROPERTY _XBIN_BUNDLED_TARGETS)
  set(code "set(_xbin_installed FALSE)\n")
  if(siblings OR bundled)
    # A parallel install starts each folder's script by itself, past the rule in the top one.
    set_property(GLOBAL PROPERTY INSTALL_PARALLEL FALSE)
    _xbin_find_node(node)
    set(builds "${CMAKE_BINARY_DIR}" ${siblings})
    set(cmake "${CMAKE_COMMAND}")
    set(strip_tool "")
    if(CMAKE_STRIP)
      set(strip_tool "${CMAKE_STRIP}")
    endif()
    set(message "${CMAKE_INSTALL_MESSAGE}")
    string(JOIN "," archs ${_XBIN_ARCHS})
    foreach(name node cmake builds archs strip_tool message)
      _xbin_quote(value "${${name}}")
      string(APPEND code "set(_xbin_${name} ${value})\n")
    endforeach()
    _xbin_quote(script "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/RunInstall.cmake")
    string(APPEND code "include(${script})\n")
  endif()
  file(WRITE "${CMAKE_BINARY_DIR}/xbin/install.cmake" "${code}")
endfunction()

# Found now, because `sudo cmake --install` has another PATH.
function(_xbin_find_node out)
  if(EXISTS "${_XBIN_NODE}")
    set(_xbin_node_program "${_XBIN_NODE}")
  else()
    find_program(_xbin_node_program NAMES node nodejs NO_CACHE NO_CMAKE_FIND_ROOT_PATH)
  endif()
  if(NOT _xbin_node_program)
    message(FATAL_ERROR "xbin needs Node.js 20 or later to install, and node is not on PATH.")
  endif()
  set(${out} "${_xbin_node_program}" PARENT_SCOPE)
endfunction()
