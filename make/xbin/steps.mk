# How a recipe shows itself, and how a change of flags makes it run again.
_xbin_options := $(filter-out --% -I% -O% -j% -l%,$(filter -%,$(MFLAGS)))
_xbin_is_dry := $(call _xbin_first_in,n q t,$(_xbin_options))
_xbin_shows_commands := $(filter-out 0,$(V))$(call _xbin_first_in,n s,$(_xbin_options))

# VERB, FILE: starts a line of a recipe. _xbin_quiet starts a further one.
_xbin_step = $(if $(_xbin_shows_commands),,@printf '  %-7s %s\n' $1 $(call _xbin_quote,$2$(_xbin_slice_label)); )
_xbin_quiet := $(if $(_xbin_shows_commands),,@)
_xbin_slice_label = $(if $(word 2,$(XBIN_ARCHS)),$(patsubst %, (%),$(_xbin_arch_here)))

# FILE, TEXT: the rules for a file that holds TEXT, and is written only when that changes. TEXT is expanded as a recipe
# is, since flags may be set later in the Makefile, or differ between slices.
ifeq ($(_xbin_is_dry),)
define _xbin_noted
$1: _xbin_always
	@$$(call _xbin_note,$2)
endef
else
# With -n or -q, Make takes a file for changed unless its recipe is run. One beside it then answers by its time.
define _xbin_noted
$1: $1.dry
	@:
$1.dry: _xbin_always
	+@$$(call _xbin_compare,$$(subst .flags.dry,.flags,$2),$$(basename $$@))
endef
endif
_xbin_note = $(if $(call _xbin_holds,$@,$1),,$(_xbin_mkdir) && $(_xbin_wait) printf '%s' $(call _xbin_quote,$1) >$(call _xbin_quote,$@))
_xbin_compare = $(shell [ ! -f $(call _xbin_quote,$2) ] || touch $(if $(call _xbin_holds,$2,$1),-t 200001010000) $(call _xbin_quote,$@))
_xbin_holds = $(call _xbin_is_same,x$(call _xbin_read,$1),x$2)
_xbin_is_same = $(and $(findstring $1,$2),$(findstring $2,$1))
ifeq ($(filter 3.% 4.0% 4.1 4.1.%,$(MAKE_VERSION)),)
  _xbin_read = $(file <$1)
else
  _xbin_read = $(shell cat $(call _xbin_quote,$1) 2>/dev/null)
  # The Make of macOS tells times apart only by the second.
  _xbin_wait = { [ ! -f $(call _xbin_quote,$@) ] || sleep 1; } &&
endif
# FILE, PREREQUISITES: what TEXT cannot be expanded without, such as the packages that pkg-config is asked for.
_xbin_noted_after = $(if $(_xbin_is_dry),$(addsuffix .dry,$1),$1): | $2

# A prerequisite for the user's own rules in a slice.
_xbin_slice_flags := $(XBIN_ARCHS:%=$(XBIN_BUILD)/%/.flags)
$(foreach _xbin_item,$(_xbin_slice_flags),$(eval $(call \
  _xbin_noted,$(_xbin_item),$(_xbin_id) $$(CC) $$(CPPFLAGS) $$(CFLAGS) $$(CXXFLAGS) $$(LDFLAGS) $$(LDLIBS))))

# Of a program that a rule has built and then runs, the shell only says "Exec format error". 3.81 ignores this hook.
# Under .ONESHELL its words cannot be quoted, so the toolchain folder has a copy of the script, whose path from here is
# plain even if xbin's is not. The first release's folders have none, and a recipe may delete it.
_xbin_recipe_copy ?=
_xbin_if_plain = $(if $(call _xbin_is_awkward,$1),,$1)
_xbin_from_here = $(patsubst ^%,%,$(subst ^$(CURDIR)/,./,^$(subst \,,$1)))
_xbin_explainer := $(or $(call _xbin_if_plain,$(_xbin_rules)/recipe.sh),$(call _xbin_if_plain,$(call _xbin_from_here,$(_xbin_recipe_copy))))
ifeq ($(origin .SHELLFLAGS)$(filter native,$(XBIN_TARGET)),default)
  _xbin_shell_flags := $(.SHELLFLAGS)
  _xbin_is_sh = $(filter sh bash dash zsh,$(notdir $(firstword $(SHELL))))
  _xbin_explains = $(and $@,$(_xbin_is_sh),$(realpath $(_xbin_explainer)),$(_xbin_explainer) $(XBIN_TARGET) $(SHELL))
  .SHELLFLAGS = $(strip $(_xbin_explains) $(_xbin_shell_flags))
endif
