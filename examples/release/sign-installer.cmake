# CPack runs this once the installer is made, and passes on the variables whose names start with CPACK_.
set(flags --sign "${CPACK_HELLO_SIGN}")
if(CPACK_HELLO_TIMESTAMP_URL)
  list(APPEND flags --timestamp-url "${CPACK_HELLO_TIMESTAMP_URL}")
endif()
foreach(installer IN LISTS CPACK_PACKAGE_FILES)
  execute_process(COMMAND "${CPACK_HELLO_XBIN}" sign "${installer}" ${flags} COMMAND_ERROR_IS_FATAL ANY)
endforeach()
