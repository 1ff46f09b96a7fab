# Stands for a third-party library, which installs its licence where NOTICES finds it.
cmake_minimum_required(VERSION 3.21)
project(Greeting LANGUAGES C)

add_library(greeting SHARED greeting.c)
target_include_directories(greeting INTERFACE $<INSTALL_INTERFACE:include>)

install(TARGETS greeting EXPORT GreetingConfig)
install(FILES greeting.h TYPE INCLUDE)
install(FILES LICENSE DESTINATION share/licenses/greeting)
install(EXPORT GreetingConfig NAMESPACE Greeting:: DESTINATION lib/cmake/Greeting)
