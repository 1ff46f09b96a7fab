# The least that any Node tool must do: start, copy the files and, to sign them, hash them once.
set -e
node=$1 work=$2 out=$3
shift 3
mkdir "$out"
cp -L "$@" "$out"
if [ "$work" = hash ]; then openssl dgst -sha256 "$out"/* >/dev/null; fi
"$node" -e 0
