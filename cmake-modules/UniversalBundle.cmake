#[=======================================================================[.rst:
UniversalBundle
---------------

Installs a program, library or loadable bundle with the libraries it needs, signed, and with every slice::

  xbin_bundle(<target> [DESTINATION <dir>] [COMPONENT <name>] [EXPORT <name>] [<option> <value>...]...)

Has the target ``xbin_package`` pack the install::

  xbin_package(<name> [COMPONENT <name>] [<option> <value>...]...)

The options are the flags of ``xbin fixup`` and ``xbin app``, and of ``xbin package``, in capitals: ``MIN_OS 12.0``.
The manual is docs/cmake.md in the xbin package.
#]=======================================================================]
if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "UniversalBundle needs CMake 3.21 or later; this is ${CMAKE_VERSION}.")
endif()
include_guard(GLOBAL)
cmake_policy(PUSH)
cmake_policy(VERSION 3.21...4.3)

include("${CMAKE_CURRENT_LIST_DIR}/xbin/Install.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/xbin/LinkedFiles.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/xbin/Package.cmake")
_xbin_hook_install()
_xbin_at_end(_xbin_list_bundles)

function(xbin_bundle target)
  _xbin_keywords(BUNDLE)
  set(options ${switches} ${single} ${multiple})
  list(PREPEND single DESTINATION COMPONENT EXPORT)
  cmake_parse_arguments(PARSE_ARGV 1 arg "${switches}" "${single}" "${multiple}")
  _xbin_check_arguments()
  _xbin_check_target()

  _xbin_usual_place(destination name)
  if(DEFINED arg_DESTINATION)
    set(destination "${arg_DESTINATION}")
  endif()
  set(component "")
  if(DEFINED arg_COMPONENT)
    set(component COMPONENT "${arg_COMPONENT}")
  endif()
  # install() copies these into its script as they are. The program would land where the fixup does not look.
  _xbin_refuse_text("xbin_bundle(${target}): DESTINATION" "${destination}" "[\"\\\\]|\\$(ENV|CACHE)?{")
  _xbin_refuse_text("xbin_bundle(${target}): COMPONENT" "${arg_COMPONENT}" "[;\"\\\\]|\\$(ENV|CACHE)?{")
  _xbin_refuse_partial_install(${component})
  _xbin_install_target()

  set(record "")
  _xbin_record(built "${name}")
  _xbin_record(program "$<TARGET_FILE:${target}>")
  _xbin_record(destination "${destination}")
  _xbin_record(appLibDir "${arg_LIB_DIR}")
  if(NOT DEFINED arg_LIB_DIR)
    set(arg_LIB_DIR "${CMAKE_INSTALL_LIBDIR}")
  endif()
  list(REMOVE_ITEM options PLUGINS)
  foreach(keyword IN LISTS options)
    set(value "${arg_${keyword}}")
    if(keyword IN_LIST multiple)
      # Once it is evaluated, it could not be told from the end of an item.
      string(REPLACE "$<SEMICOLON>" "\\;" value "${value}")
    endif()
    _xbin_record(${name_${keyword}} "${value}")
  endforeach()

  # The rest waits for the end of this folder: links and plugins may still be added, and imported targets are
  # out of sight after it.
  get_property(bundled GLOBAL PROPERTY _XBIN_BUNDLED_TARGETS)
  list(LENGTH bundled index)
  set_property(GLOBAL APPEND PROPERTY _XBIN_BUNDLED_TARGETS ${target})
  set_property(GLOBAL PROPERTY _XBIN_RECORD_${index} "${record}")
  set_property(GLOBAL PROPERTY _XBIN_PLUGINS_${index} "${arg_PLUGINS}")
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _xbin_describe_bundle ${target} ${index})")
endfunction()

# The default destination of the caller's `target`, and the file or folder that is installed there.
function(_xbin_usual_place destination_out built_out)
  get_property(type TARGET ${target} PROPERTY TYPE)
  set(folder_property_EXECUTABLE MACOSX_BUNDLE)
  set(folder_property_MODULE_LIBRARY BUNDLE)
  set(folder_property_SHARED_LIBRARY FRAMEWORK)
  get_property(is_folder TARGET ${target} PROPERTY ${folder_property_${type}})
  set(built "$<TARGET_FILE:${target}>")
  if(APPLE AND is_folder)
    set(destination ".")
    set(built "$<TARGET_BUNDLE_DIR:${target}>")
  elseif(type STREQUAL "EXECUTABLE" OR (WIN32 AND type STREQUAL "SHARED_LIBRARY"))
    set(destination ${CMAKE_INSTALL_BINDIR} bin)
  else()
    set(destination ${CMAKE_INSTALL_LIBDIR} lib)
  endif()
  list(GET destination 0 destination)
  set(${destination_out} "${destination}" PARENT_SCOPE)
  set(${built_out} "${built}" PARENT_SCOPE)
endfunction()

function(_xbin_install_target)
  set(export "")
  if(DEFINED arg_EXPORT)
    set(export EXPORT "${arg_EXPORT}")
  endif()
  get_property(type TARGET ${target} PROPERTY TYPE)
  set(import_library "")
  if(type STREQUAL "SHARED_LIBRARY")
    set(folders ${CMAKE_INSTALL_LIBDIR} lib)
    list(GET folders 0 folder)
    set(import_library ARCHIVE DESTINATION "${folder}" ${component})
  endif()
  install(TARGETS ${target} ${export} ${import_library}
    BUNDLE DESTINATION "${destination}" ${component} RUNTIME DESTINATION "${destination}" ${component}
    LIBRARY DESTINATION "${destination}" ${component} FRAMEWORK DESTINATION "${destination}" ${component})
endfunction()

function(_xbin_check_arguments)
  # After a keyword that takes a list, a misspelt one would pass for an item. Symbols are often in capitals.
  set(unknown ${arg_UNPARSED_ARGUMENTS})
  set(keywords ${single} ${multiple} ${switches})
  list(TRANSFORM multiple PREPEND arg_ OUTPUT_VARIABLE lists)
  list(REMOVE_ITEM lists arg_ALLOW_UNDEFINED)
  foreach(item IN LISTS ${lists})
    if(item MATCHES "^[A-Z][A-Z_]+$" AND NOT TARGET "${item}" AND NOT EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${item}")
      list(APPEND unknown ${item})
    endif()
  endforeach()
  if(NOT "${unknown}" STREQUAL "")
    list(GET unknown 0 first)
    list(JOIN keywords ", " keywords)
    message(FATAL_ERROR "xbin_bundle(${target}): unknown keyword ${first}. The keywords are ${keywords}.")
  endif()
  foreach(keyword IN LISTS arg_KEYWORDS_MISSING_VALUES)
    if(keyword IN_LIST single)
      message(FATAL_ERROR "xbin_bundle(${target}): ${keyword} needs a value.")
    endif()
  endforeach()
endfunction()

function(_xbin_check_target)
  if(NOT TARGET "${target}")
    message(FATAL_ERROR "xbin_bundle(${target}): there is no such target. Call it after add_executable() or add_library().")
  endif()
  get_property(type TARGET ${target} PROPERTY TYPE)
  get_property(imported TARGET ${target} PROPERTY IMPORTED)
  get_property(alias TARGET ${target} PROPERTY ALIASED_TARGET)
  if(NOT type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|MODULE_LIBRARY)$" OR imported OR alias)
    message(FATAL_ERROR "xbin_bundle(${target}): this is not an executable, a shared library or a module that the "
      "project builds. Install a static library with install(TARGETS).")
  endif()
endfunction()

# Adds a line `key=value` to the caller's `record`. The reader knows which keys hold lists.
function(_xbin_record key value)
  if(value MATCHES "[\r\n]")
    message(FATAL_ERROR "xbin_bundle(${target}): \"${value}\" has a line break in it. Remove it.")
  endif()
  set(record "${record}${key}=${value}\n" PARENT_SCOPE)
endfunction()

# Writes what `xbin cmake-install` needs to know of one bundle in this slice.
function(_xbin_describe_bundle target index)
  get_property(record GLOBAL PROPERTY _XBIN_RECORD_${index})
  get_property(plugins GLOBAL PROPERTY _XBIN_PLUGINS_${index})
  foreach(plugin IN LISTS plugins)
    if(plugin MATCHES "/|\\.(so|dylib|dll|bundle|plugin)$|^\\$<" AND NOT TARGET "${plugin}")
      _xbin_record(plugin "${plugin}")
    else()
      # A target, which a later folder may yet define.
      _xbin_record(plugin "$<TARGET_FILE:${plugin}>")
      _xbin_record(linked "$<TARGET_FILE:${plugin}>")
      set_property(GLOBAL APPEND PROPERTY _XBIN_PLUGIN_TARGETS "${plugin}")
    endif()
  endforeach()
  _xbin_linked(files folders ${target} ${plugins})
  _xbin_found_folders(found)
  _xbin_record(linked "${files}")
  _xbin_record(folder "${folders};${found}")
  _xbin_record(source "${CMAKE_CURRENT_SOURCE_DIR}")
  _xbin_record(sysroot "${CMAKE_SYSROOT}")

  _xbin_config_folder(folder)
  file(GENERATE OUTPUT "${folder}/${index}.txt" CONTENT "${record}" TARGET ${target})
endfunction()

cmake_policy(POP)
