# `include xbin.mk` finds this file under `make -I "$(xbin path make)"`. It generates the toolchain of XBIN_TARGET, or
# with no target sets up a build for this machine. The manual is docs/make.md in the xbin package.
# Everything in this folder keeps to GNU Make 3.81, which macOS ships.
ifndef _xbin_included

# The list of makefiles does not show where this one's path starts if it has spaces, so each tail is tried.
_xbin_home := $(shell list=' $(subst ','\'',$(MAKEFILE_LIST))'; \
  while [ ! -f "$$list" ] && [ "$$list" != "$${list$(shell printf '\043')* }" ]; do list=$${list$(shell printf '\043')* }; done; \
  dirname "$$list")
_xbin_empty :=
_xbin_rules := $(subst [,\[,$(subst *,\*,$(subst ?,\?,$(subst $(_xbin_empty) ,\ ,$(_xbin_home)))))/xbin
_xbin_cli := node '$(subst ','\'',$(_xbin_home))/../dist/xbin.cjs'

ifeq ($(XBIN_TARGET),)
  include $(_xbin_rules)/native.mk
else
  ifneq ($(shell printf '%s' '$(subst ','\'',$(XBIN_TARGET))' | tr -d 'A-Za-z0-9_.-'),)
    $(error XBIN_TARGET is "$(XBIN_TARGET)", which is no target's name. `xbin targets` lists them)
  endif
  _xbin_folder := .xbin/make-$(XBIN_TARGET)
  _xbin_ready := $(shell $(_xbin_cli) toolchain-on-demand --target='$(XBIN_TARGET)' --out='$(_xbin_folder)' \
    $(XBIN_TOOLCHAIN_FLAGS) >/dev/null && echo yes)
  ifneq ($(_xbin_ready),yes)
    $(error xbin could not generate a toolchain for XBIN_TARGET=$(XBIN_TARGET); the reason is above)
  endif
  include $(_xbin_folder)/xbin.mk
endif

endif
