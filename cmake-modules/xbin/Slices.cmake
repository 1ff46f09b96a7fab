# Builds each further slice of a universal target as a sibling: the same source and options, configured on its own.
include_guard(GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/Install.cmake")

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
  if(_XBIN_SIBLING)
    return()
  endif()
  if(NOT DEFINED CACHE{_XBIN_OPTIONS})
    # A new cache, as after --fresh, must not meet siblings that remember the old one.
    file(REMOVE_RECURSE "${CMAKE_BINARY_DIR}/xbin/slices")
  endif()
  _xbin_record_options()
  _xbin_apply_overrides()

  set(siblings ${_XBIN_ARCHS})
  list(REMOVE_ITEM siblings "${_XBIN_ARCH}")
  set_property(GLOBAL PROPERTY _XBIN_SIBLINGS "${siblings}")
  _xbin_at_end(_xbin_finish_slices)
  _xbin_hook_install()
endfunction()

function(_xbin_check_architecture)
  if(APPLE AND DEFINED _XBIN_ARCH AND CMAKE_OSX_ARCHITECTURES AND NOT CMAKE_OSX_ARCHITECTURES STREQUAL _XBIN_ARCH)
    message(FATAL_ERROR "The project sets CMAKE_OSX_ARCHITECTURES to \"${CMAKE_OSX_ARCHITECTURES}\" after project(), "
      "but this build is the ${_XBIN_ARCH} slice. Remove that line: the target of `xbin toolchain` picks the slices.")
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

function(_xbin_finish_slices)
  _xbin_remember_cache()
  get_property(siblings GLOBAL PROPERTY _XBIN_SIBLINGS)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  # A project that compiles nothing, such as a superbuild, has no slices: those that it starts have their own.
  if(languages STREQUAL "NONE")
    return()
  endif()
  foreach(arch IN LISTS siblings)
    _xbin_check_custom_target_folder()
    set(folder "${CMAKE_BINARY_DIR}/xbin/slices/${arch}")
    _xbin_configure_sibling("${arch}" "${folder}")
    _xbin_build_sibling("${arch}" "${folder}")
    set_property(GLOBAL APPEND PROPERTY _XBIN_SIBLING_FOLDERS "${folder}")
  endforeach()
endfunction()

function(_xbin_configure_sibling arch folder)
  _xbin_overridden(overridden "${arch}")
  set(names $CACHE{_XBIN_OPTIONS} ${overridden})
  set(names_ever ${names} $CACHE{_XBIN_SENT_${arch}})
  list(REMOVE_DUPLICATES names_ever)
  _xbin_options_code(code "${arch}" ${names_ever})
  file(WRITE "${folder}-options.cmake" "${code}")

  # The slice's own file is right even when the project hands it on to an ExternalProject. A file of the user's
  # that includes ours has to stay in charge.
  set(toolchain "${CMAKE_TOOLCHAIN_FILE}")
  cmake_path(ABSOLUTE_PATH toolchain BASE_DIRECTORY "${CMAKE_BINARY_DIR}" OUTPUT_VARIABLE in_build)
  if(EXISTS "${in_build}")
    set(toolchain "${in_build}")
  endif()
  file(REAL_PATH "${toolchain}" toolchain BASE_DIRECTORY "${CMAKE_SOURCE_DIR}")
  file(REAL_PATH "${_XBIN_TOOLCHAIN_FILE}" ours)
  if(toolchain STREQUAL ours)
    cmake_path(REPLACE_FILENAME toolchain "cmake/${arch}.cmake")
  endif()

  message(STATUS "Configuring the ${arch} slice")
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -S "${CMAKE_SOURCE_DIR}" -B "${folder}" -G "${CMAKE_GENERATOR}" --no-warn-unused-cli
      -C "${folder}-options.cmake" "-DCMAKE_TOOLCHAIN_FILE=${toolchain}" "-D_XBIN_SIBLING:INTERNAL=${arch}"
      "-DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}"
    OUTPUT_FILE "${folder}-configure.log" ERROR_VARIABLE complaints RESULT_VARIABLE status)
  if(NOT complaints STREQUAL "")
    message(NOTICE "From the ${arch} slice:\n${complaints}")
  endif()
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "The ${arch} slice could not be configured. Its errors are above, and the rest of its output "
      "is in ${folder}-configure.log. To give it a value of its own, pass -DXBIN_${arch}_<variable>=<value>.")
  endif()
  set(_XBIN_SENT_${arch} "${names}" CACHE INTERNAL "")
  message(STATUS "Configuring the ${arch} slice - done")
endfunction()

function(_xbin_build_sibling arch folder)
  if(CMAKE_GENERATOR MATCHES "Unix Makefiles")
    # Only a command that names $(MAKE) shares the jobs of -j.
    set(build "$(MAKE)")
  else()
    set(build "${CMAKE_COMMAND}" --build . "$<$<BOOL:$<CONFIG>>:--config=$<CONFIG>>")
  endif()
  add_custom_target(xbin_slice_${arch} ALL COMMAND ${build} WORKING_DIRECTORY "${folder}"
    COMMENT "Building the ${arch} slice" COMMAND_EXPAND_LISTS USES_TERMINAL VERBATIM)

  # Otherwise `--target viewer` would leave the other slices behind, and the install would join old code with new.
  get_property(bundled GLOBAL PROPERTY _XBIN_BUNDLED_TARGETS)
  foreach(target IN LISTS bundled)
    add_dependencies(${target} xbin_slice_${arch})
  endforeach()
endfunction()
