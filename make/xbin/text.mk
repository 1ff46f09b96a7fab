# Keeps the user's text from being read as the syntax of Make or of sh.
_xbin_comma := ,
_xbin_parentheses := ( )
define _xbin_newline


endef
# What Make reads as syntax in the name of a target or a prerequisite.
_xbin_rule_syntax := $$ \# ; : = \ | * ?

# CHARACTERS, TEXT: the first of them that it has.
_xbin_first_in = $(firstword $(foreach _xbin_character,$1,$(findstring $(_xbin_character),$2)))

# SUBJECT, FILES, and any more characters to refuse. Make takes NAME(MEMBER) for a part of an archive.
_xbin_check_files = $(strip $(foreach _xbin_checked,$2,$(foreach _xbin_found,$(call _xbin_first_in,$(_xbin_rule_syntax) $3 \
  $(if $(filter %$(lastword $(_xbin_parentheses)),$(_xbin_checked)),$(_xbin_parentheses)),$(_xbin_checked)),$(error \
  $1: Make cannot use "$(_xbin_checked)", because of the "$(_xbin_found)" in it. Rename it))))
# A name is also a part of variables' names, of patterns and of -Wl, flags.
_xbin_check_name = $(call _xbin_check_files,$1,$2,% $(_xbin_comma) $(_xbin_parentheses))

# One word of sh. Make would run each line of it as a command of its own.
_xbin_quote = $(if $(findstring $(_xbin_newline),$1),$(error \
  Make cannot use "$1", because of the line break in it. Rename it))'$(subst ','\'',$1)'
_xbin_quote_each = $(foreach _xbin_word,$1,$(call _xbin_quote,$(_xbin_word)))
# A file that must not pass for an option, or for a list of them. Make itself takes a ./ off.
_xbin_operand = $(if $(filter -% @%,$(firstword $1)),./)$(call _xbin_quote,$1)
_xbin_operands = $(foreach _xbin_word,$1,$(call _xbin_operand,$(_xbin_word)))

# Whether a path would need quoting.
_xbin_shell_syntax := $(_xbin_rule_syntax) $(_xbin_comma) $(_xbin_parentheses) ' " ` & < > [ ] { } ! ~ ^ %
_xbin_is_awkward = $(word 2,$1)$(call _xbin_first_in,$(_xbin_shell_syntax),$1)
