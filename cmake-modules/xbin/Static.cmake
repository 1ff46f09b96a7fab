# For a toolchain with --static. CMake reads this after its platform files, which would overwrite these settings.
if(NOT WIN32)
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
  # A static program cannot load a shared library, so add_library(SHARED) has to give an archive.
  set_property(GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS FALSE)
elseif(NOT MSVC)
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a .dll.a .lib)
endif()
