# What a generated xbin.mk would say, for a build with the user's own CC and CXX.
_xbin_target := native
_xbin_triple := $(shell $(CC) -dumpmachine)
ifeq ($(_xbin_triple),)
  $(error the compiler "$(CC)" does not run. Install one, name it in CC, or set XBIN_TARGET)
endif
_xbin_id := $(firstword $(shell printf '%s' '$(_xbin_triple)' | cksum))
XBIN_ARCHS := $(firstword $(subst -, ,$(_xbin_triple)))
XBIN_OS := $(strip $(or $(if $(findstring -apple-,$(_xbin_triple)),macos), \
  $(if $(findstring mingw,$(_xbin_triple))$(findstring windows,$(_xbin_triple)),windows), \
  $(if $(findstring freebsd,$(_xbin_triple)),freebsd),linux))
_xbin_triple_$(XBIN_ARCHS) := $(_xbin_triple)
# On Linux, only gcc builds against this machine's own libraries.
_xbin_build_flags := --target $(_xbin_triple) $(if $(filter linux,$(XBIN_OS)),--compiler gcc)
include $(_xbin_rules)/main.mk
