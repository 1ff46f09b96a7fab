# What every generated toolchain file ends with. CMake reads it several times a configure, and again in try_compile().
# Generated folders outlive releases: the _XBIN_ variables that they set, and _xbin_default(), must keep their meaning.
if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "xbin needs CMake 3.21 or later; this is ${CMAKE_VERSION}.")
endif()
if(CMAKE_GENERATOR STREQUAL "Xcode")
  message(FATAL_ERROR "The Xcode generator ignores a toolchain's compilers. Use Ninja or Unix Makefiles.")
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.21...4.3)

include("${CMAKE_CURRENT_LIST_DIR}/Find.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/PackageManagers.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/slices/Slices.cmake")

# Sets a cache entry unless the user chose its value, so that generating the toolchain again takes effect.
function(_xbin_default name type value)
  if("$CACHE{${name}}" STREQUAL "" OR "$CACHE{${name}}" STREQUAL "$CACHE{_XBIN_DEFAULT_${name}}")
    set(${name} "${value}" CACHE ${type} "From xbin's toolchain file" FORCE)
    set(_XBIN_DEFAULT_${name} "${value}" CACHE INTERNAL "")
  endif()
endfunction()

# CMake asks sw_vers for the host's macOS version. With no answer it links as for 10.4: no @rpath, and every
# private dependency of a library on the link line.
macro(_xbin_supply_macos_version)
  if(NOT _CURRENT_OSX_VERSION)
    set(_CURRENT_OSX_VERSION "11.0")
  endif()
endmacro()

# CMake 4 reads the SDK's path from clang's line markers, where what is not ASCII is in octal, and then fails to parse
# the file that it has saved it in. A watch cannot be handed such a value, so this one is on the compiler's ID.
function(_xbin_unescape_sdk id_variable)
  string(REGEX REPLACE "_ID$" "_APPLE_SYSROOT" variable "${id_variable}")
  if("${${variable}}" MATCHES "\\\\")
    set(${variable} "${_XBIN_SYSROOT}" PARENT_SCOPE)
  endif()
endfunction()

# The install runs in another process, and often in another shell. This rule comes before the one that starts it.
function(_xbin_tell_fixup)
  foreach(name IN LISTS _XBIN_FIXUP_VARIABLES)
    _xbin_quote(value "${_XBIN_FIXUP_${name}}")
    install(CODE "set(ENV{${name}} ${value})" ALL_COMPONENTS)
  endforeach()
endfunction()

function(_xbin_set_apple_sdk)
  set(sdk "${_XBIN_SYSROOT}")
  # CMake tells the device from the simulator by the name of the SDK, and refuses any other name.
  if(_XBIN_SDK_NAME AND NOT sdk MATCHES "/${_XBIN_SDK_NAME}[^/]*$" AND NOT _xbin_in_try_compile)
    set(sdk "${CMAKE_BINARY_DIR}/xbin/${_XBIN_SDK_NAME}.sdk")
    file(MAKE_DIRECTORY "${CMAKE_BINARY_DIR}/xbin")
    file(CREATE_LINK "${_XBIN_SYSROOT}" "${sdk}" SYMBOLIC)
  endif()
  _xbin_default(CMAKE_OSX_SYSROOT PATH "${sdk}")
  set_property(GLOBAL PROPERTY _XBIN_SDK "${sdk}")
endfunction()

# Conan and presets name an SDK as Xcode does, "macosx", which only a Mac can look up.
function(_xbin_locate_sdk variable access value)
  get_property(sdk GLOBAL PROPERTY _XBIN_SDK)
  if(access STREQUAL "READ_ACCESS" AND sdk AND value MATCHES "^(macosx|iphone)[^/]*$" AND NOT CMAKE_HOST_APPLE)
    set(${variable} "${sdk}" CACHE PATH "From xbin's toolchain file" FORCE)
    set(${variable} "${sdk}" PARENT_SCOPE)
  endif()
endfunction()

get_property(_xbin_started GLOBAL PROPERTY _XBIN_STARTED)
get_property(_xbin_in_try_compile GLOBAL PROPERTY IN_TRY_COMPILE)
if(NOT _xbin_started)
  set_property(GLOBAL PROPERTY _XBIN_STARTED TRUE)
  if(NOT _xbin_in_try_compile AND NOT CMAKE_SCRIPT_MODE_FILE)
    _xbin_tell_fixup()
    _xbin_start_slice()
  endif()
  variable_watch(_CURRENT_OSX_VERSION _xbin_supply_macos_version)
  variable_watch(CMAKE_PREFIX_PATH _xbin_follow_prefix_path)
  variable_watch(Z_VCPKG_CMAKE_IN_TRY_COMPILE _xbin_set_up_vcpkg)
  variable_watch(CMAKE_OSX_SYSROOT _xbin_locate_sdk)
  if(_XBIN_SYSROOT MATCHES "[^ -~]")
    foreach(_xbin_language C CXX OBJC OBJCXX)
      variable_watch(CMAKE_${_xbin_language}_COMPILER_ID _xbin_unescape_sdk)
    endforeach()
  endif()
endif()

list(APPEND CMAKE_MODULE_PATH "${_XBIN_MODULES}")
list(REMOVE_DUPLICATES CMAKE_MODULE_PATH)
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES _XBIN_SIBLING _XBIN_SLICE_TOOLCHAIN)
list(REMOVE_DUPLICATES CMAKE_TRY_COMPILE_PLATFORM_VARIABLES)
_xbin_confine_find()

if(CMAKE_SYSTEM_NAME MATCHES "^(Darwin|iOS)$")
  # A list of architectures, as projects set for Xcode, would give every slice the same configure results.
  unset(CMAKE_OSX_ARCHITECTURES)
  set(CMAKE_OSX_ARCHITECTURES "${_XBIN_ARCH}" CACHE STRING "From xbin's toolchain file" FORCE)
  _xbin_default(CMAKE_OSX_DEPLOYMENT_TARGET STRING "${_XBIN_MIN_OS}")
  _xbin_set_apple_sdk()
endif()
# For iOS, CMake makes an app of every program, which the install rules of a library's tools do not expect.
if(CMAKE_SYSTEM_NAME STREQUAL "iOS" AND NOT DEFINED CMAKE_MACOSX_BUNDLE)
  set(CMAKE_MACOSX_BUNDLE OFF)
endif()
if(_XBIN_STATIC)
  _xbin_default(BUILD_SHARED_LIBS BOOL OFF)
  if(NOT CMAKE_USER_MAKE_RULES_OVERRIDE)
    set(CMAKE_USER_MAKE_RULES_OVERRIDE "${CMAKE_CURRENT_LIST_DIR}/Static.cmake")
  endif()
endif()
if(DEFINED VCPKG_CHAINLOAD_TOOLCHAIN_FILE)
  _xbin_set_up_vcpkg()
endif()

cmake_policy(POP)

# With the project's own policies. The file may well include xbin's in turn.
if(NOT _xbin_in_slice_toolchain)
  _xbin_find_slice_toolchain()
  if(_XBIN_SLICE_TOOLCHAIN)
    set(_xbin_in_slice_toolchain TRUE)
    include("${_XBIN_SLICE_TOOLCHAIN}")
    unset(_xbin_in_slice_toolchain)
  endif()
endif()
