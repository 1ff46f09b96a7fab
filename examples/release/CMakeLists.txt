# One project, three releases. Build and install outside/ with the same toolchain first, and then:
#
#   cmake -B build --toolchain TOOLCHAIN/toolchain.cmake -DCMAKE_PREFIX_PATH=OUTSIDE -DCMAKE_BUILD_TYPE=RelWithDebInfo
#   cmake --build build --target xbin_package    # a .dmg, an .AppImage or a .zip, and its debug symbols
#   cmake --build build --target package         # for Windows, an installer; needs NSIS
cmake_minimum_required(VERSION 3.25)
project(Hello VERSION 1.0.0 LANGUAGES C)

include(UniversalBundle)
find_package(Greeting REQUIRED)

set(HELLO_SIGN "-" CACHE STRING "An identity, or the absolute path of a certificate file; - for none")
set(HELLO_TIMESTAMP_URL "" CACHE STRING "The RFC 3161 server of that certificate's issuer, for Windows")
set(signing SIGN "${HELLO_SIGN}")
if(HELLO_TIMESTAMP_URL)
  list(APPEND signing TIMESTAMP_URL "${HELLO_TIMESTAMP_URL}")
endif()

add_executable(hello MACOSX_BUNDLE hello.c)
set_target_properties(hello PROPERTIES MACOSX_BUNDLE_GUI_IDENTIFIER org.example.hello)
target_link_libraries(hello PRIVATE Greeting::greeting)

xbin_bundle(hello STRIP DEBUG_SYMBOLS symbols NOTICES ${signing})
xbin_package(hello-${PROJECT_VERSION}-{target} DEBUG_SYMBOLS symbols APPIMAGE NAME Hello ICON hello.svg ${signing})

if(WIN32)
  # CPack installs the project as any user would, so the installer holds the signed bundle.
  set(CPACK_GENERATOR NSIS)
  set(CPACK_PACKAGE_FILE_NAME hello-${PROJECT_VERSION}-setup)
  set(CPACK_PACKAGE_EXECUTABLES hello Hello)
  if(NOT CMAKE_HOST_WIN32)
    # A 64-bit installer, which a Wine without 32-bit support can run too.
    set(CPACK_NSIS_DEFINES "Target amd64-unicode")
  endif()
  set(CPACK_VERBATIM_VARIABLES ON)
  if(NOT HELLO_SIGN STREQUAL "-")
    find_program(CPACK_HELLO_XBIN NAMES xbin xbin.cmd HINTS "${PROJECT_SOURCE_DIR}/node_modules/.bin" REQUIRED)
    set(CPACK_HELLO_SIGN "${HELLO_SIGN}")
    set(CPACK_HELLO_TIMESTAMP_URL "${HELLO_TIMESTAMP_URL}")
    set(CPACK_POST_BUILD_SCRIPTS "${PROJECT_SOURCE_DIR}/sign-installer.cmake")
  endif()
  include(CPack)
endif()
