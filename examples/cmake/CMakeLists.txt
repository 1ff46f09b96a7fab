cmake_minimum_required(VERSION 3.21)
project(Viewer VERSION 1.0.0 LANGUAGES C)

include(CheckTypeSize)
include(UniversalBundle)

# 8 on arm64 and 16 on x86_64: each slice is configured on its own.
check_type_size("long double" LONG_DOUBLE_SIZE)
configure_file(config.h.in config.h)

# An outside library. Unless it was installed beforehand, it is built from outside/.
find_package(Palette QUIET)
if(NOT Palette_FOUND)
  add_subdirectory(outside EXCLUDE_FROM_ALL)
endif()

add_library(canvas SHARED canvas.c)
set_target_properties(canvas PROPERTIES VERSION 1.0.0 SOVERSION 1)
target_link_libraries(canvas PRIVATE Palette::palette)

add_library(invert MODULE invert.c)
target_link_libraries(invert PRIVATE canvas)

add_executable(Viewer MACOSX_BUNDLE viewer.c)
set_target_properties(Viewer PROPERTIES MACOSX_BUNDLE_GUI_IDENTIFIER org.example.viewer)
target_include_directories(Viewer PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(Viewer PRIVATE canvas ${CMAKE_DL_LIBS})

xbin_bundle(Viewer PLUGINS invert)
