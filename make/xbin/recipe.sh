# TARGET SHELL FLAGS... LINE: runs a line of a recipe, and explains a program in it that this machine cannot start.
xbin_target=$1
shift
"$@" && exit
xbin_status=$?
[ "$xbin_status" = 126 ] || exit "$xbin_status"
for xbin_line do :; done
printf '%s\n' "$xbin_line" | tr ';&|(`' '\n\n\n\n\n' | tr -d "\"')" | while read -r xbin_program _; do
  case $xbin_program in */*) [ -f "$xbin_program" ] && [ -x "$xbin_program" ] || continue ;; *) continue ;; esac
  case $xbin_program in /bin/* | /usr/*) continue ;; esac
  [ "$(head -c 2 "$xbin_program" | tr -d '\000')" != '#!' ] || continue
  printf 'error: %s is built for %s, and this machine cannot run it. %s\n' "$xbin_program" "$xbin_target" \
    'Compile a program that the build runs with $(CC_FOR_BUILD), or start a test through `xbin run`.' >&2
done
exit "$xbin_status"
