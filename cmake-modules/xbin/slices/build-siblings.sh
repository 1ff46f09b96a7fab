# build-siblings.sh NODE XBIN BUILD ARCHS COMMAND...: runs COMMAND in each sibling's folder.
# This is no part of xbin's program because Node would close the pipe by which Make shares its jobs.

node=$1 xbin=$2 build=$3 archs=$4
shift 4
# An install that brings the slices up to date does all this by itself.
[ "${_XBIN_UPDATING-}" != "$build" ] || exit 0

for arch in $archs; do
  "$node" "$xbin" cmake-slice before "$build" "$arch" || exit
  (cd "$build/xbin/slices/$arch" && NINJA_STATUS="$arch ${NINJA_STATUS-[%f/%t] }" exec "$@")
  status=$?
  "$node" "$xbin" cmake-slice after "$build" "$arch" || exit
  [ $status = 0 ] || { echo "error: the $arch slice failed to build; the reason is above." >&2; exit $status; }
done
