#!/usr/bin/env bash
# Opens the demo's packages with Apple's tools, on Apple silicon with Rosetta, and launches the app from each.
set -euxo pipefail
cd "$1"

check_app() {
  codesign --verify --deep --strict --verbose=2 "$1"
  # The size of long double shows which slice ran, and the last line that the plugin loaded.
  for expected in arm64:8 x86_64:16; do
    output=$(arch "-${expected%:*}" "$1/Contents/MacOS/Viewer")
    grep "long double has ${expected#*:} bytes" <<<"$output"
    grep '^inverted:' <<<"$output"
  done
}

ditto -x -k Viewer.zip from-zip
check_app from-zip/Viewer.app

mkdir from-tar
tar -xf Viewer.tar.gz -C from-tar
check_app from-tar/Viewer.app

hdiutil imageinfo Licensed.dmg | grep 'Software License Agreement: true'
for image in Viewer Licensed; do
  hdiutil verify "$image.dmg"
  volume="$PWD/volume-$image"
  mkdir "$volume"
  PAGER=cat hdiutil attach "$image.dmg" -readonly -nobrowse -mountpoint "$volume" <<<Y
  test "$(readlink "$volume/Applications")" = /Applications
  check_app "$volume/Viewer.app"
  ditto "$volume/Viewer.app" "from-$image/Viewer.app"
  hdiutil detach "$volume" -force
  check_app "from-$image/Viewer.app"
done
