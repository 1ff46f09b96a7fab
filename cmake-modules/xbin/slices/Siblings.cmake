# Builds each further slice of a universal target as a sibling: the same source and options, configured on its own.
# The slices take turns, so that `xbin cmake-slice` can tell which of them wrote a file.
include_guard(GLOBAL)

# Runs as the first slice's configure starts.
function(_xbin_plan_siblings)
  set(siblings ${_XBIN_ARCHS})
  list(REMOVE_ITEM siblings "${_XBIN_ARCH}")
  file(WRITE "${CMAKE_BINARY_DIR}/xbin/project.txt" "source=${CMAKE_SOURCE_DIR}\ncmake=${CMAKE_COMMAND}\n"
    "generator=${CMAKE_GENERATOR}\narch=${_XBIN_ARCH}\nsiblings=${siblings}\n")
  _xbin_at_end(_xbin_list_build_folders)
  _xbin_at_end(_xbin_describe_host_build)
  if(NOT siblings)
    return()
  endif()
  set_property(GLOBAL PROPERTY _XBIN_SIBLINGS "${siblings}")
  _xbin_at_end(_xbin_add_siblings)
  # So that string(TIMESTAMP) gives every slice the same text.
  if("$ENV{SOURCE_DATE_EPOCH}" STREQUAL "")
    string(TIMESTAMP now "%s" UTC)
    set(ENV{SOURCE_DATE_EPOCH} "${now}")
  endif()
  # Projects and toolchain files point these at one slice's packages, and a sibling would inherit that.
  set(code "")
  foreach(name PATH PKG_CONFIG_PATH PKG_CONFIG_LIBDIR CMAKE_PREFIX_PATH CMAKE_LIBRARY_PATH CMAKE_INCLUDE_PATH
      CPATH LIBRARY_PATH CPPFLAGS CFLAGS CXXFLAGS LDFLAGS XBIN_PREFIXES)
    _xbin_quote(value "$ENV{${name}}")
    if(DEFINED ENV{${name}})
      string(APPEND code "set(ENV{${name}} ${value})\n")
    else()
      string(APPEND code "unset(ENV{${name}})\n")
    endif()
  endforeach()
  set_property(GLOBAL PROPERTY _XBIN_RESTORE_ENVIRONMENT "${code}")
endfunction()

function(_xbin_add_siblings)
  get_property(siblings GLOBAL PROPERTY _XBIN_SIBLINGS)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  # A project that compiles nothing, such as a superbuild, has no slices: those that it starts have their own.
  if(languages STREQUAL "NONE" OR NOT siblings)
    return()
  endif()
  _xbin_check_custom_target_folder()
  _xbin_list_targets()
  get_property(code GLOBAL PROPERTY _XBIN_RESTORE_ENVIRONMENT)
  cmake_language(EVAL CODE "${code}")
  set(outputs "")
  foreach(arch IN LISTS siblings)
    set(folder "${CMAKE_BINARY_DIR}/xbin/slices/${arch}")
    _xbin_configure_sibling("${arch}" "${folder}")
    set_property(GLOBAL APPEND PROPERTY _XBIN_SIBLING_FOLDERS "${folder}")
    file(READ "${folder}-outputs.txt" own)
    list(APPEND outputs "${own}")
  endforeach()
  _xbin_build_siblings("${siblings}" "${outputs}")
endfunction()

# For the sibling with the given name, which may be `host`.
function(_xbin_write_options arch file)
  _xbin_overridden(overridden "${arch}")
  set(names ${ARGN} ${overridden})
  set(names_ever ${names} $CACHE{_XBIN_SENT_${arch}})
  list(REMOVE_DUPLICATES names_ever)
  _xbin_options_code(code "${arch}" ${names_ever})
  set(_XBIN_SIBLING "${arch}")
  set(_XBIN_FIRST_BUILD "${CMAKE_BINARY_DIR}")
  foreach(name _XBIN_SIBLING _XBIN_FIRST_BUILD _XBIN_GENERATED)
    _xbin_quote(value "${${name}}")
    string(APPEND code "set(${name} ${value} CACHE INTERNAL \"\")\n")
  endforeach()
  _xbin_quote(value "${CMAKE_MAKE_PROGRAM}")
  file(WRITE "${file}" "${code}set(CMAKE_MAKE_PROGRAM ${value} CACHE FILEPATH \"\" FORCE)\n")
  set(_XBIN_SENT_${arch} "${names_ever}" CACHE INTERNAL "")
endfunction()

function(_xbin_configure_sibling arch folder)
  _xbin_write_options("${arch}" "${folder}-options.cmake" $CACHE{_XBIN_OPTIONS})

  # The slice's own file is right even when the project hands it on to an ExternalProject. A file of the user's
  # that includes ours has to stay in charge, unless this slice has another.
  _xbin_locate_toolchain(toolchain "${CMAKE_TOOLCHAIN_FILE}")
  _xbin_slice_toolchain(another "${arch}")
  get_filename_component(ours "${_XBIN_TOOLCHAIN_FILE}" REALPATH)
  if(toolchain STREQUAL ours OR another)
    cmake_path(REPLACE_FILENAME ours "cmake/${arch}.cmake" OUTPUT_VARIABLE toolchain)
  endif()

  message(STATUS "Configuring the ${arch} slice")
  _xbin_command(xbin)
  execute_process(COMMAND ${xbin} cmake-slice configure "${CMAKE_BINARY_DIR}" "${arch}" "${toolchain}" RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "The ${arch} slice could not be configured; the reason is above.")
  endif()
  message(STATUS "Configuring the ${arch} slice - done")
endfunction()

function(_xbin_build_siblings siblings outputs)
  # The time of this file is when the first slice's turn began. It is removed when that ends.
  set(started "${CMAKE_BINARY_DIR}/xbin/build-started")
  _xbin_targets(targets "^(EXECUTABLE|UTILITY|(STATIC|SHARED|MODULE|OBJECT)_LIBRARY)$")
  add_custom_command(OUTPUT "${started}" COMMAND touch xbin/build-started
    COMMENT "Building the ${_XBIN_ARCH} slice" VERBATIM)
  add_custom_target(xbin_start DEPENDS "${started}")
  foreach(target IN LISTS targets)
    add_dependencies(${target} xbin_start)
  endforeach()

  if(CMAKE_GENERATOR MATCHES "Unix Makefiles")
    # Only a command that names $(MAKE) shares the jobs of -j.
    set(build "$(MAKE)")
  else()
    set(build "${CMAKE_COMMAND}" --build . "$<$<BOOL:$<CONFIG>>:--config=$<CONFIG>>")
  endif()
  _xbin_command(xbin)
  list(JOIN siblings " " archs)
  list(JOIN siblings " and " names)
  add_custom_target(xbin_slices ALL
    COMMAND /bin/sh "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/build-siblings.sh" ${xbin} "${CMAKE_BINARY_DIR}" "${archs}"
      ${build}
    COMMENT "Building the ${names} slice" COMMAND_EXPAND_LISTS USES_TERMINAL VERBATIM)
  _xbin_depend_on_all(xbin_slices "${CMAKE_SOURCE_DIR}")
  get_property(all TARGET xbin_slices PROPERTY MANUALLY_ADDED_DEPENDENCIES)
  file(WRITE "${CMAKE_BINARY_DIR}/xbin/all.txt" "targets=${all}\n")
  set_property(TARGET xbin_slices PROPERTY ADDITIONAL_CLEAN_FILES "${outputs}")
endfunction()
