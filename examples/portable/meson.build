project('counter', 'cpp', default_options: ['cpp_std=c++17'], meson_version: '>=1.0')

primes = shared_library('primes', 'primes.cpp')
counter = executable('counter', 'counter.cpp', link_with: primes, dependencies: dependency('threads'), install: true)
meson.add_install_script(find_program('xbin'), 'meson-install')

test('counter', counter)
