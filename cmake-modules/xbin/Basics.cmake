# What the other files have in common.
include_guard(GLOBAL)

cmake_path(SET _xbin_program NORMALIZE "${CMAKE_CURRENT_LIST_DIR}/../../dist/xbin.cjs")
set_property(GLOBAL PROPERTY _XBIN_PROGRAM "${_xbin_program}")

# One argument of a generated CMake file. Scripts start with no policies, and then @NAME@ is a variable too.
function(_xbin_quote out text)
  string(REGEX REPLACE "([\\\"$@])" "\\\\\\1" text "${text}")
  set(${out} "\"${text}\"" PARENT_SCOPE)
endfunction()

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

# Stops if `text` has a match of `pattern`, which stands for what CMake would read as syntax.
function(_xbin_refuse_text subject text pattern)
  if(text MATCHES "${pattern}")
    message(FATAL_ERROR "${subject} ${text}: CMake cannot use a name that contains '${CMAKE_MATCH_0}'. Choose another.")
  endif()
endfunction()

# Found now, because `sudo cmake --install` has another PATH.
function(_xbin_find_node out)
  if(EXISTS "${_XBIN_NODE}")
    set(_xbin_node_program "${_XBIN_NODE}")
  else()
    find_program(_xbin_node_program NAMES node nodejs NO_CACHE NO_CMAKE_FIND_ROOT_PATH)
  endif()
  if(NOT _xbin_node_program)
    message(FATAL_ERROR "xbin needs Node.js 20 or later, and node is not on PATH.")
  endif()
  set(${out} "${_xbin_node_program}" PARENT_SCOPE)
endfunction()

# The command that starts xbin, as a list.
function(_xbin_command out)
  _xbin_find_node(node)
  get_property(program GLOBAL PROPERTY _XBIN_PROGRAM)
  set(${out} "${node}" "${program}" PARENT_SCOPE)
endfunction()

# The user's build folder, also in a sibling's configure.
function(_xbin_first_build out)
  set(${out} "${CMAKE_BINARY_DIR}" PARENT_SCOPE)
  if(_XBIN_FIRST_BUILD)
    set(${out} "${_XBIN_FIRST_BUILD}" PARENT_SCOPE)
  endif()
endfunction()

# Every source folder of the project.
function(_xbin_folders out)
  set(pending "${CMAKE_SOURCE_DIR}")
  set(folders "")
  while(NOT pending STREQUAL "")
    list(POP_FRONT pending folder)
    if(NOT folder IN_LIST folders)
      list(APPEND folders "${folder}")
      get_property(below DIRECTORY "${folder}" PROPERTY SUBDIRECTORIES)
      list(APPEND pending ${below})
    endif()
  endwhile()
  set(${out} "${folders}" PARENT_SCOPE)
endfunction()

# The project's targets whose type matches `pattern`.
function(_xbin_targets out pattern)
  _xbin_folders(folders)
  set(matching "")
  foreach(folder IN LISTS folders)
    get_property(targets DIRECTORY "${folder}" PROPERTY BUILDSYSTEM_TARGETS)
    foreach(target IN LISTS targets)
      get_property(type TARGET ${target} PROPERTY TYPE)
      if(type MATCHES "${pattern}")
        list(APPEND matching ${target})
      endif()
    endforeach()
  endforeach()
  set(${out} "${matching}" PARENT_SCOPE)
endfunction()

# A target cannot depend on `all` itself.
function(_xbin_depend_on_all dependent folder)
  get_property(targets DIRECTORY "${folder}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_property(excluded TARGET ${target} PROPERTY EXCLUDE_FROM_ALL)
    if(NOT excluded AND NOT target STREQUAL dependent)
      add_dependencies(${dependent} ${target})
    endif()
  endforeach()
  get_property(folders DIRECTORY "${folder}" PROPERTY SUBDIRECTORIES)
  foreach(folder IN LISTS folders)
    get_property(excluded DIRECTORY "${folder}" PROPERTY EXCLUDE_FROM_ALL)
    if(NOT excluded)
      _xbin_depend_on_all(${dependent} "${folder}")
    endif()
  endforeach()
endfunction()

# Where files that differ between configurations go, for file(GENERATE).
function(_xbin_config_folder out)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  set(${out} "${CMAKE_BINARY_DIR}/xbin/bundles/$<${multi_config}:$<LOWER_CASE:$<CONFIG>>>" PARENT_SCOPE)
endfunction()

# Writes a line `name=file` for each target that links.
function(_xbin_list_targets)
  _xbin_targets(targets "^(EXECUTABLE|(STATIC|SHARED|MODULE)_LIBRARY)$")
  list(TRANSFORM targets REPLACE "^(.+)$" "\\1=$<TARGET_FILE:\\1>\n")
  list(JOIN targets "" lines)
  _xbin_config_folder(folder)
  file(GENERATE OUTPUT "${folder}/targets.txt" CONTENT "${lines}")
endfunction()

# Lets the project include UniversalBundle.
function(_xbin_offer_modules)
  cmake_path(GET CMAKE_CURRENT_FUNCTION_LIST_DIR PARENT_PATH modules)
  cmake_path(SET modules NORMALIZE "${modules}")
  string(REGEX REPLACE "/$" "" modules "${modules}")
  if(NOT modules IN_LIST CMAKE_MODULE_PATH)
    set(CMAKE_MODULE_PATH ${CMAKE_MODULE_PATH} "${modules}" PARENT_SCOPE)
  endif()
endfunction()
