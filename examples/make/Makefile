# make -I "$(xbin path make)" XBIN_TARGET=macos-universal install PREFIX=dist
include xbin.mk

CFLAGS ?= -O2
viewer_APP = Viewer
viewer_APP_FLAGS = --identifier org.example.viewer
viewer_PLUGINS = invert
viewer_LDLIBS = $(if $(filter linux,$(XBIN_OS)),-ldl)

$(call xbin_shared_library,canvas,canvas.c)
$(call xbin_plugin,invert,invert.c,canvas)
$(call xbin_program,viewer,viewer.c $(XBIN_BUILD)/%/config.h,canvas)
$(call xbin_bundle,viewer)

# One rule for all slices: % is the architecture, and CC is that slice's compiler. The size is 8 on an arm64 Mac and
# 16 on an Intel one. .flags changes with the toolchain and the flags.
$(XBIN_BUILD)/%/config.h: config.h.in $(XBIN_BUILD)/%/.flags
	@mkdir -p $(@D)
	@$(CC) -E -P -x c $< | sed -n 's/^define/#define/p' >$@
