# The tools follow from the folder of the file that a recipe makes. Variables that belong to a pattern would also
# reach its prerequisites, such as a generator that has to run on this machine.
_xbin_arch_here = $(strip $(if $(word 2,$(XBIN_ARCHS)), \
  $(foreach _xbin_arch,$(XBIN_ARCHS),$(if $(filter $(XBIN_BUILD)/$(_xbin_arch)/%,$@),$(_xbin_arch))),$(XBIN_ARCHS)))
XBIN_ARCH = $(or $(_xbin_arch_here),$(if $(_xbin_warned)$(filter _xbin_% $(XBIN_BUILD)/%,$@),,$(eval _xbin_warned := yes)$(warning \
  warning: $(if $@,$@: )XBIN_ARCH is empty here, outside the recipe of a file below $$(XBIN_BUILD)/ARCH. Assign with = and \
  not :=, and test it with $$(if) and not ifeq)))
_xbin_need_arch = $(or $(_xbin_arch_here),$(error $(if $@,$@: )$1 differs between slices, so it works only in the recipe \
  of a file below $$(XBIN_BUILD)/ARCH. Assign with = and not :=, or use CC_FOR_BUILD for a program that the build runs))
XBIN_DIR = $(XBIN_BUILD)/$(call _xbin_need_arch,XBIN_DIR)
XBIN_TRIPLE = $(_xbin_triple_$(call _xbin_need_arch,XBIN_TRIPLE))
CC_FOR_BUILD ?= cc

# $(call xbin_each_slice,MACRO) makes the rules in MACRO once for each slice, with its folder as $1.
xbin_each_slice = $(foreach _xbin_arch,$(XBIN_ARCHS),$(eval $(call $(strip $1),$(XBIN_BUILD)/$(_xbin_arch))))

_xbin_tool = $(_xbin_tools_$(call _xbin_need_arch,$1))$2
ifeq ($(XBIN_TARGET),native)
  RANLIB ?= ranlib
  NM ?= nm
  STRIP ?= strip
  WINDRES ?= windres
  _xbin_pkg_config := $(or $(PKG_CONFIG),pkg-config)
else
  # A `CC = gcc` further down, or in the environment, would build for this machine without a word.
  override CC = $(call _xbin_tool,CC,cc)
  override CXX = $(call _xbin_tool,CXX,c++)
  override AR = $(call _xbin_tool,AR,ar)
  override RANLIB = $(call _xbin_tool,RANLIB,ranlib)
  override LD = $(call _xbin_tool,LD,ld)
  override NM = $(call _xbin_tool,NM,nm)
  override STRIP = $(call _xbin_tool,STRIP,strip)
  override WINDRES = $(call _xbin_tool,WINDRES,$(if $(filter msvc,$(_xbin_abi)),rc,windres))
  # The wrapper drops this machine's folders from PKG_CONFIG_PATH, where login profiles put them. These were named here.
  _xbin_named_packages = $(if $(filter file command override,$(origin PKG_CONFIG_PATH)),$(PKG_CONFIG_PATH))
  _xbin_pkg_config = $(if $(_xbin_named_packages),env PKG_CONFIG_LIBDIR=$(call _xbin_quote,$(_xbin_named_packages)) )$(call _xbin_tool,PKG_CONFIG,pkg-config)
  unexport CC CXX AR RANLIB LD NM STRIP WINDRES
endif
override PKG_CONFIG = $(if $(_xbin_package_path),env PKG_CONFIG_PATH=$(_xbin_package_path)"$$PKG_CONFIG_PATH" )$(_xbin_pkg_config)
unexport PKG_CONFIG XBIN_ARCH XBIN_DIR XBIN_TRIPLE
