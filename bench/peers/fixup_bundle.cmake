include(BundleUtilities)
set(BU_CHMOD_BUNDLE_ITEMS ON)

# On Linux, CMake leaves all of /usr/lib to the system, and so would copy nothing.
if(NOT APPLE)
  function(gp_resolved_file_type_override file type_var)
    if(file MATCHES "^(/usr)?/lib" AND NOT file MATCHES "/ld-linux|/lib(c|m|dl|rt|pthread|resolv|mvec)\\.so")
      set(${type_var} other PARENT_SCOPE)
    endif()
  endfunction()
  # It sets no $ORIGIN, so its own verification finds the copies only through this.
  get_filename_component(folder "${BUNDLE}" DIRECTORY)
  set(ENV{LD_LIBRARY_PATH} "${folder}")
endif()

fixup_bundle("${BUNDLE}" "" "${SEARCH}")
