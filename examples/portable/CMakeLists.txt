cmake_minimum_required(VERSION 3.21)
project(Counter LANGUAGES CXX)
include(UniversalBundle)
set(CMAKE_CXX_STANDARD 17)
find_package(Threads REQUIRED)

add_library(primes SHARED primes.cpp)
add_executable(counter counter.cpp)
target_link_libraries(counter PRIVATE primes Threads::Threads)
xbin_bundle(counter)

enable_testing()
add_test(NAME counter COMMAND counter)
