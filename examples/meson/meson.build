project('viewer', 'c', version: '1.0.0', meson_version: '>=1.0', default_options: ['buildtype=release'])
system = host_machine.system()

# 8 on an arm64 Mac and 16 on an Intel one: each slice is configured on its own.
size = meson.get_compiler('c').sizeof('long double')
configure_file(output: 'config.h', configuration: {'LONG_DOUBLE_SIZE': size})

# Neither is installed: xbin copies what the program needs.
canvas = shared_library('canvas', 'canvas.c', version: '1.0.0')
invert = shared_module('invert', 'invert.c', link_with: canvas,
  name_prefix: '', name_suffix: system == 'windows' ? 'dll' : 'so')

if system == 'darwin'
  bundle = 'Viewer.app'
  folder = bundle / 'Contents/MacOS'
  install_data('Info.plist', install_dir: bundle / 'Contents')
else
  bundle = '.'
  folder = get_option('bindir')
endif
dl = system == 'windows' ? [] : dependency('dl')
executable('viewer', 'viewer.c', link_with: canvas, dependencies: dl, install: true, install_dir: folder)

meson.add_install_script(find_program('xbin'), 'meson-install', bundle, '--plugin', invert)
