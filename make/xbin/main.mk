# What every generated xbin.mk ends with. Generated folders outlive releases: the _xbin_ variables that they set must
# keep their meaning.
_xbin_included := yes
# Only make/xbin.mk, which sets _xbin_home, picks a toolchain by XBIN_TARGET.
ifeq ($(_xbin_home)$(origin XBIN_TARGET),command line)
  ifneq ($(XBIN_TARGET),$(_xbin_target))
    $(error XBIN_TARGET is $(XBIN_TARGET), and this toolchain is for $(_xbin_target). Leave it out, or use -I "$$(xbin path make)")
  endif
endif
override XBIN_TARGET := $(_xbin_target)

include $(_xbin_rules)/text.mk

XBIN_BUILD ?= build/$(XBIN_TARGET)
# In the name of a target, Make drops a leading ./ and expands a ~. The folder must match those names.
override XBIN_BUILD := $(patsubst %/,%,$(patsubst ./%,%,$(patsubst ~/%,$(HOME)/%,$(XBIN_BUILD))))
ifneq ($(words $(XBIN_BUILD))$(findstring %,$(XBIN_BUILD))$(filter .,$(XBIN_BUILD)),1)
  $(error XBIN_BUILD is "$(XBIN_BUILD)". Name a folder of its own, with no space or % in the name)
endif
$(call _xbin_check_files,XBIN_BUILD,$(XBIN_BUILD),$(_xbin_comma) $(if $(filter -%,$(XBIN_BUILD)),-))
PREFIX ?= /usr/local

_xbin_mkdir = mkdir -p $(call _xbin_quote,$(@D))
# A prerequisite that forces its rule to run if the command prints anything.
_xbin_force = $(if $(shell $1),_xbin_always)

.PHONY: all clean _xbin_always _xbin_clean
.DELETE_ON_ERROR:
all:
install: all
# Make falls back on a pattern only while `install` is not phony, as a bundle makes it, and has no recipe of the user's.
ins%all:
	@$(if $(filter-out install,$@),$(error No rule to make target '$@'),$(if $(filter-out all,$^),,$(_xbin_nothing_to_install)))
_xbin_nothing_to_install := echo 'warning: nothing was installed. Call xbin_bundle for each program or library to install.' >&2
clean: _xbin_clean
_xbin_always:
_xbin_clean:
	$(call _xbin_step,CLEAN,$(XBIN_BUILD))rm -rf $(call _xbin_quote_each,$(addprefix $(XBIN_BUILD)/,$(XBIN_ARCHS) merged third-party bundles stamps))

# $(call _xbin_stamp,NAME,TEXT) is a file that is made anew whenever TEXT changes. Times do not show that a source
# has left a list, or that the toolchain is another.
_xbin_stamp = $(XBIN_BUILD)/stamps/$1/$(firstword $(shell printf '%s' $(call _xbin_quote,$2) | cksum))
_xbin_toolchain := $(XBIN_BUILD)/stamps/toolchain/$(_xbin_id)
$(XBIN_BUILD)/stamps/%:
	@rm -rf $(call _xbin_quote,$(@D)) && $(_xbin_mkdir) && touch $(call _xbin_quote,$@)
.PRECIOUS: $(XBIN_BUILD)/stamps/%

include $(_xbin_rules)/tools.mk
include $(_xbin_rules)/steps.mk
include $(_xbin_rules)/turns.mk
include $(_xbin_rules)/formats.mk
include $(_xbin_rules)/binaries.mk
include $(_xbin_rules)/third-party.mk
include $(_xbin_rules)/bundles.mk
