# Another project's library: unpacked and patched here, then built for every slice by `xbin build`.
xbin_third_party = $(eval $(call _xbin_declare,third_party,$(strip $1),$3))$(eval $(call _xbin_third_party,$(strip $1),$(strip $2)))
xbin_prefix = $(call _xbin_check_known,xbin_prefix,$1)$(XBIN_BUILD)/third-party/$(strip $1)/prefix

_xbin_third_parties :=
# Make hands these on to `xbin build` if they came from its command line or its environment.
_xbin_exported := $(foreach _xbin_item,CPPFLAGS CFLAGS CXXFLAGS LDFLAGS,$(if $(filter command environment,$(origin $(_xbin_item))),$(_xbin_item)))
_xbin_exported_flags = $(foreach _xbin_item,$(_xbin_exported),$(_xbin_item)=$(value $(_xbin_item)))
_xbin_prefixes = $(patsubst %,$(XBIN_BUILD)/third-party/%/prefix,$(call _xbin_of_kind,third_party,$1))
_xbin_third_party_stamps = $(addsuffix .built,$(call _xbin_prefixes,$1))
_xbin_third_party_includes = $(call _xbin_quote_each,$(patsubst %,-I%/include,$(call _xbin_prefixes,$1)))
_xbin_third_party_folders = $(foreach _xbin_item,$(call _xbin_of_kind,third_party,$1), \
  $(call _xbin_search,$(call _xbin_prefixes,$(_xbin_item))/lib) $(call _xbin_rpath,/../third-party/$(_xbin_item)/prefix/lib))
_xbin_package_path = $(subst ' ','',$(strip $(foreach _xbin_prefix,$(call _xbin_prefixes,$(_xbin_third_parties)), \
  $(call _xbin_quote_each,$(_xbin_prefix)/lib/pkgconfig: $(_xbin_prefix)/share/pkgconfig:))))

# NAME, SOURCE. A folder's own time does not show an edit inside it.
define _xbin_third_party
$(if $(filter 1,$(words $2)),,$(error xbin_third_party $1: give one archive or folder, with no space in its name))
$(call _xbin_check_files,xbin_third_party $1,$2 $($1_PATCHES))
_xbin_third_parties += $1
$(call _xbin_noted_after,$(_xbin_slice_flags),$(call _xbin_third_party_stamps,$1))
_xbin_remainder: $(call _xbin_third_party_stamps,$1)
$(XBIN_BUILD)/third-party/$1/source.unpacked: $2 $($1_PATCHES) $(call _xbin_stamp,unpack-$1,$2 $($1_PATCHES)) \
  $(call _xbin_force,find -H $(call _xbin_operand,$2) -newer $(call _xbin_quote,$(XBIN_BUILD)/third-party/$1/source.unpacked) 2>/dev/null)
	$$(call _xbin_unpack,$$(call _xbin_quote,$$(@D)),$$(call _xbin_operand,$$<),$$($1_PATCHES))
$(call _xbin_third_party_stamps,$1): $(XBIN_BUILD)/third-party/$1/source.unpacked $(_xbin_toolchain) \
  $(call _xbin_stamp,build-$1,$($1_SYSTEM) $($1_CONFIGURE_FLAGS) $(_xbin_uses_$1) $(_xbin_exported_flags) $(XBIN_PREFER)) $(call _xbin_third_party_stamps,$(_xbin_uses_$1))
	$$(call _xbin_step,BUILD,$1)$$(call _xbin_build_third_party,$1) \
	  $$(if $$(_xbin_quiet),$$(call _xbin_logged,$$(call _xbin_quote,$$(@D)/log)))
	@touch $$(call _xbin_quote,$$@)
endef

# LOG: ends a command, of which only the warnings or a failure are shown.
_xbin_logged = >$1 2>&1 || { cat $1 >&2; exit 1; }; sed -n '/^warning: /p' $1 >&2

# FOLDER, SOURCE, PATCHES. Most archives have one folder at the top, and some have the files themselves.
define _xbin_unpack
@rm -rf $1/source $1/unpacking $1/source.unpacked && mkdir -p $1/unpacking
$(call _xbin_step,UNPACK,$<)$(if $(shell [ ! -d $2 ] || echo folder),cp -RPp $2/. $1/unpacking,$(if $(filter %.zip,$<),unzip -q $2 -d,tar -xf $2 -C) $1/unpacking)
@set -- $1/unpacking/*; if [ -z "$$2" ] && [ -d "$$1" ]; then mv "$$1" $1/source; else mv $1/unpacking $1/source; fi
@rm -rf $1/unpacking && chmod -R u+w $1/source
$(_xbin_quiet)$(foreach _xbin_patch,$3,patch -f $(if $(_xbin_quiet),-s )-p1 -d $1/source <$(call _xbin_quote,$(_xbin_patch)) && )touch $1/source.unpacked
endef

# Autotools and Make cannot build in a folder with a space or the like in its path, so xbin then builds in its cache.
_xbin_build_third_party = $(_xbin_cli) build $(call _xbin_quote,$(@D)/source) $(_xbin_build_flags) \
  --out $(call _xbin_quote,$(@D)/prefix) $(if $(call _xbin_is_awkward,$(or $(realpath $(@D)),$(abspath $(@D)))),,--build-dir $(call _xbin_quote,$(@D)/build)) \
  $(foreach _xbin_prefix,$(call _xbin_prefixes,$(_xbin_uses_$1)),--deps $(call _xbin_quote,$(_xbin_prefix))) \
  $(_xbin_prefer) $(addprefix --system ,$($1_SYSTEM)) -- $($1_CONFIGURE_FLAGS)
