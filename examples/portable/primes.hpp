#pragma once

// Throws std::invalid_argument for a negative limit.
int count_primes(int limit);
