# The user's own rules may write more than their target. So that xbin sees a file that two slices write differently,
# each slice has a turn in which its files are made, and the rest follows. Make runs double-colon rules one by one.
_xbin_writes = $(XBIN_BUILD)/stamps/writes/$1
.PHONY: _xbin_turns _xbin_start _xbin_remainder $(XBIN_ARCHS:%=_xbin_turn_%)
all: _xbin_turns
_xbin_turns:: _xbin_start
$(foreach _xbin_arch,$(XBIN_ARCHS),$(eval _xbin_turns:: _xbin_turn_$(_xbin_arch)))
_xbin_turns:: _xbin_remainder
$(XBIN_ARCHS:%=_xbin_turn_%) _xbin_remainder:
_xbin_start:
	+@$(if $(_xbin_is_dry),,$(if $(_xbin_has_turns),$(shell mkdir -p $(call _xbin_quote,$(call _xbin_writes,)) && \
	  touch $(call _xbin_quote,$(call _xbin_writes,start)))))

# ARCH, FILES, NAME: those of a list of sources that the user's own rules make in that slice.
_xbin_own_files = $(if $2,$(eval $(call _xbin_follow_flags,$1,$2))$(if $(word 2,$(XBIN_ARCHS)),$(eval $(call _xbin_turn,$1,$2,$3))))
# From Make 4.3 on, a prerequisite can be added without showing in $^.
_xbin_follow_flags = $(if $(filter extra-prereqs,$(.FEATURES)),$2: .EXTRA_PREREQS += $(XBIN_BUILD)/$1/.flags)
define _xbin_turn
_xbin_has_turns := yes
_xbin_turn_$1: $(call _xbin_writes,$1.json)
$(call _xbin_writes,$1.json): $2
$(if $(filter 3.% 4.0% 4.1 4.1.%,$(MAKE_VERSION)),$(_xbin_turn_by_order))
endef
# Before 4.2, -j starts the prerequisites of all double-colon rules at once. This orders the listed files at least.
define _xbin_turn_by_order
$2: | $(foreach _xbin_item,$(call _xbin_before,$1,$(XBIN_ARCHS)),$(call _xbin_writes,$(_xbin_item).json))
$(call xbin_file,$3): | $(call _xbin_writes,$1.json)
endef
_xbin_before = $(if $(filter-out $1,$(firstword $2)),$(firstword $2) $(call _xbin_before,$1,$(call _xbin_rest,$2)))
$(XBIN_ARCHS:%=$(call _xbin_writes,%.json)): $(call _xbin_writes,%.json):
	@$(_xbin_cli) make-turn $(call _xbin_operands,$(XBIN_BUILD) $* $^)
