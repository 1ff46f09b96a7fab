#include "primes.hpp"
#include <stdexcept>

int count_primes(int limit) {
  if (limit < 0) throw std::invalid_argument("the limit is negative");
  int count = 0;
  for (int number = 2; number <= limit; number++) {
    int divisor = 2;
    while (divisor * divisor <= number && number % divisor != 0) divisor++;
    count += divisor * divisor > number;
  }
  return count;
}
