# Runs at install time, which is when the prefix, the configuration and the component are known.
if(_XBIN_STAGING)
  return()
endif()

set(_xbin_flags "")
if(CMAKE_INSTALL_DO_STRIP)
  list(APPEND _xbin_flags --strip)
endif()
foreach(_xbin_name CMAKE_INSTALL_LOCAL_ONLY CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS)
  if(DEFINED ${_xbin_name})
    string(REPLACE ";" "\\;" _xbin_value "${${_xbin_name}}")
    list(APPEND _xbin_flags "--define=${_xbin_name}=${_xbin_value}")
  endif()
endforeach()

execute_process(
  COMMAND "${_xbin_node}" "${CMAKE_CURRENT_LIST_DIR}/../../dist/xbin.cjs" cmake-install
    "--cmake=${_xbin_cmake}" "--prefix=${CMAKE_INSTALL_PREFIX}" "--config=${CMAKE_INSTALL_CONFIG_NAME}"
    "--component=${CMAKE_INSTALL_COMPONENT}" "--strip-tool=${_xbin_strip_tool}" "--message=${_xbin_message}"
    "--archs=${_xbin_archs}" "--prefer=${_xbin_prefer}" ${_xbin_flags} -- ${_xbin_builds}
  RESULT_VARIABLE _xbin_status OUTPUT_VARIABLE _xbin_report OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT _xbin_status MATCHES "^[0-9]+$")
  message(FATAL_ERROR "${_xbin_node}: ${_xbin_status}. Configure the build again, with Node.js on PATH.")
elseif(NOT _xbin_status EQUAL 0)
  message(FATAL_ERROR "xbin could not install the project; the reason is above.")
endif()
if(NOT _xbin_report STREQUAL "")
  # As a status message, which CPack knows to keep quiet.
  string(REPLACE "\n" "\n-- " _xbin_report "${_xbin_report}")
  message(STATUS "${_xbin_report}")
endif()
set(_xbin_installed TRUE)
