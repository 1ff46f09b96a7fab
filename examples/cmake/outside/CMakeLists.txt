# Stands for a third-party library. It knows nothing of xbin, and the universal toolchain file still gives it both slices.
cmake_minimum_required(VERSION 3.21)
project(Palette LANGUAGES C)

add_library(palette SHARED palette.c)
add_library(Palette::palette ALIAS palette)
target_include_directories(palette INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>" $<INSTALL_INTERFACE:include>)

install(TARGETS palette EXPORT PaletteConfig)
install(FILES palette.h TYPE INCLUDE)
install(EXPORT PaletteConfig NAMESPACE Palette:: DESTINATION lib/cmake/Palette)
