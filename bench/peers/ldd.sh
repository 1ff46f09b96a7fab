# The script that people write by hand, with patchelf on every core.
set -e
program=$1
lib=$(dirname "$program")/../lib
mkdir "$lib"
ldd "$program" | awk '$2 == "=>" { print $3 }' | grep -Ev '/lib(c|m|dl|rt|pthread|resolv|mvec)\.so' | xargs cp -L -t "$lib"
patchelf --set-rpath '$ORIGIN/../lib' "$program"
find "$lib" -type f -print0 | xargs -0 -n 1 -P "$(nproc)" patchelf --set-rpath '$ORIGIN'
