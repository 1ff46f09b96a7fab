# A program, library or plugin with all that it needs, in bundles/NAME, and the install of those folders.
xbin_bundle = $(eval $(call _xbin_bundle,$(strip $1),$(XBIN_BUILD)/bundles/$(strip $1)))

_xbin_bundles :=
_xbin_app = $(and $(_xbin_has_apps),$($1_APP))
_xbin_bundle_flags = $(if $(call _xbin_app,$1),--app $(call _xbin_quote,$(strip $($1_APP))) \
  $(addprefix --info-plist=,$(call _xbin_quote_each,$($1_INFO_PLIST))) $($1_APP_FLAGS)) \
  $(addprefix --destination=,$(call _xbin_quote_each,$($1_DESTINATION))) \
  $(addprefix --resource=,$(call _xbin_quote_each,$($1_RESOURCES))) \
  $(addprefix --plugin=,$(call _xbin_quote_each,$(call _xbin_plugins,$1))) $($1_FIXUP_FLAGS) \
  $(addprefix --search=,$(call _xbin_quote_each,$(XBIN_BUILD)/merged $(call _xbin_library_folders,$1)))
_xbin_plugins = $(foreach _xbin_plugin,$($1_PLUGINS),$(if $(_xbin_kind_$(_xbin_plugin)),$(call xbin_file,$(_xbin_plugin)),$(_xbin_plugin)))
_xbin_parts = $(sort $(foreach _xbin_part,$1 $($1_PLUGINS),$(if $(_xbin_kind_$(_xbin_part)),$(_xbin_part) $(_xbin_uses_$(_xbin_part)))))
_xbin_library_folders = $(foreach _xbin_prefix,$(call _xbin_prefixes,$(call _xbin_parts,$1)),$(_xbin_prefix)/lib $(_xbin_prefix)/bin)
# In each slice's terms, since they may hold $(XBIN_ARCH). `xbin make-bundle` searches the folders of what they name.
_xbin_link_flags = $(foreach _xbin_part,$(call _xbin_parts,$1),$($(_xbin_part)_LDFLAGS) $($(_xbin_part)_LDLIBS)) $(LDFLAGS) $(LDLIBS)

# NAME, FOLDER. FOLDER.json is the last bundle's receipt, and only xbin can tell whether that still holds.
define _xbin_bundle
$(call _xbin_check_known,xbin_bundle,$1)
$(if $(filter third_party,$(_xbin_kind_$1)),$(error xbin_bundle: $1 is a third party. Name it in the USES of what you bundle))
$(call _xbin_check_files,xbin_bundle $1,$($1_PLUGINS) $($1_RESOURCES) $(if $(call _xbin_app,$1),$($1_INFO_PLIST)))
_xbin_bundles += $2
_xbin_remainder: $2.json
$(call _xbin_flags_rule,$1,$(XBIN_BUILD)/stamps/bundles/$1.flags,$$(call _xbin_bundle_flags,$1))
$2.json: $(call xbin_file,$(filter-out $(call _xbin_of_kind,third_party,$(call _xbin_parts,$1)),$(call _xbin_parts,$1))) \
  $(call _xbin_plugins,$1) $($1_RESOURCES) $(if $(call _xbin_app,$1),$($1_INFO_PLIST)) \
  $(XBIN_ARCHS:%=$(XBIN_BUILD)/%/$1.link) $(XBIN_BUILD)/stamps/bundles/$1.flags \
  $(call _xbin_force,[ ! -f $(call _xbin_quote,$2.json) ] || $(_xbin_cli) make-stale -- $(call _xbin_quote,$2.json) 2>&1)
	$$(call _xbin_step,BUNDLE,$1)$$(_xbin_cli) make-bundle $$(call _xbin_quote_each,$$(basename $$@) $$(call xbin_file,$1) \
	  $$(filter $$(XBIN_BUILD)/%/$1.link,$$^) $$(addprefix --part=,$$(call _xbin_parts,$1))) $$(call _xbin_bundle_flags,$1)
$(XBIN_ARCHS:%=$(XBIN_BUILD)/%/$1.link): $(XBIN_BUILD)/%/$1.link: $(XBIN_BUILD)/%/$(_xbin_file_$1) \
  $(addprefix $(XBIN_BUILD)/%/,$(foreach _xbin_part,$(call _xbin_parts,$1),$(_xbin_file_$(_xbin_part))))
	@printf '%s\n' $$(call _xbin_link_flags,$1) >$$(call _xbin_quote,$$@)
.PHONY: install
install: _xbin_install
endef

# sh would expand the ~ of PREFIX=~/.local in a rule that the user wrote.
_xbin_destination = $(if $(filter ~ ~/%,$(firstword $1)),$(HOME)$(subst $(_xbin_newline)~,,$(_xbin_newline)$1),$1)
.PHONY: _xbin_install
_xbin_install: _xbin_turns
	$(_xbin_quiet)$(_xbin_cli) make-install -- $(call _xbin_quote,$(call _xbin_destination,$(DESTDIR)$(PREFIX))) $(call _xbin_quote_each,$(_xbin_bundles))

# FILE, PROGRAMS. Each `make package` packs anew: without an ending, xbin picks the name of the file.
xbin_package = $(eval $(call _xbin_package,$(strip $1),$(addprefix $(XBIN_BUILD)/bundles/,$2),$(words $(_xbin_packages))))

# FILE, FOLDERS, NUMBER. The rule goes by the number, and the name reaches it in a variable, so it may be any word.
_xbin_packages :=
define _xbin_package
$(if $(filter 1,$(words $1)),,$(error xbin_package: "$1" is not a name. Give one word))
$(if $2,,$(error xbin_package $1: name the programs to pack))
$(foreach _xbin_item,$(filter-out $(_xbin_bundles),$2),$(error \
  xbin_package $1: $(notdir $(_xbin_item)) has no bundle. Call xbin_bundle for it before this line))
_xbin_package_file_$3 := $$(strip $$1)
_xbin_package_bundles_$3 := $2
_xbin_packages += $3
.PHONY: package _xbin_package_$3
package: _xbin_package_$3
_xbin_package_$3: _xbin_turns
	$$(call _xbin_pack,$$(_xbin_package_file_$3),$$(_xbin_package_bundles_$3))
endef
_xbin_pack = $(call _xbin_step,PACK,$1)$(_xbin_cli) make-package $(call _xbin_operands,$(if $(findstring /,$1),,$(XBIN_BUILD)/)$1 $2) $($1_PACKAGE_FLAGS)
