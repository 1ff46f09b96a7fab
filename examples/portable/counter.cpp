#include "primes.hpp"
#include <cstdio>
#include <stdexcept>
#include <thread>

static void report(int limit) {
  try {
    std::printf("%d primes up to %d\n", count_primes(limit), limit);
  } catch (const std::invalid_argument &error) {
    std::printf("caught: %s\n", error.what());
  }
}

int main() {
  std::thread(report, 100).join();
  std::thread(report, -1).join();
}
