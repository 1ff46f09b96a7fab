include xbin.mk

CXXFLAGS = -O2 -std=c++17 -pthread

$(call xbin_shared_library,primes,primes.cpp)
$(call xbin_program,counter,counter.cpp,primes)
$(call xbin_bundle,counter)
