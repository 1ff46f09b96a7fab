# Programs, libraries and plugins: compiled and linked in each slice's folder, then joined in merged/.
xbin_program = $(call _xbin_binary,program,$(strip $1),$2,$3)
xbin_shared_library = $(call _xbin_binary,$(if $(_xbin_cannot_load),static,shared)_library,$(strip $1),$2,$3)
xbin_static_library = $(call _xbin_binary,static_library,$(strip $1),$2,$3)
xbin_plugin = $(if $(_xbin_cannot_load),$(error xbin_plugin: a --static program cannot load $1. Link it in as a library))$(call \
  _xbin_binary,plugin,$(strip $1),$2,$3)
xbin_file = $(call _xbin_check_known,xbin_file,$1)$(foreach _xbin_item,$1,$(XBIN_BUILD)/merged/$(_xbin_file_$(_xbin_item)))

_xbin_c := %.c %.m %.s %.S
_xbin_cxx := %.cc %.cpp %.cxx %.C %.mm
_xbin_headers := %.h %.hh %.hpp %.hxx %.inc %.def
_xbin_linked := %.o %.obj %.a %.lib

_xbin_check_known = $(foreach _xbin_item,$2,$(if $(_xbin_kind_$(_xbin_item)),,$(error \
  $1: nothing is called "$(_xbin_item)". $(if $(filter -%,$(_xbin_item)),A flag belongs in NAME_LDLIBS,Declare it before this line))))
_xbin_of_kind = $(strip $(foreach _xbin_item,$2,$(if $(filter $1,$(_xbin_kind_$(_xbin_item))),$(_xbin_item))))

# KIND, NAME, USES. A name comes before all that it uses in turn, which is the order that static libraries need.
define _xbin_declare
$(if $(filter 1,$(words $2)),,$(error xbin_$1: "$2" is not a name. Give one word))
$(call _xbin_check_name,xbin_$1,$2)
$(if $(_xbin_kind_$2),$(error xbin_$1: the name "$2" is taken. Give each program and library its own))
$(call _xbin_check_known,xbin_$1 $2,$3)
$(if $(call _xbin_of_kind,program plugin,$3),$(error xbin_$1 $2: $(call _xbin_of_kind,program plugin,$3) is no library))
_xbin_kind_$2 := $1
_xbin_uses_$2 := $(call _xbin_keep_last,$(foreach _xbin_item,$3,$(_xbin_item) $(_xbin_uses_$(_xbin_item))))
endef
_xbin_rest = $(wordlist 2,$(words $1),$1)
_xbin_keep_last = $(if $(strip $1),$(filter-out $(call _xbin_rest,$1),$(firstword $1)) $(call _xbin_keep_last,$(call _xbin_rest,$1)))

# KIND, NAME, SOURCES, USES.
_xbin_binary = $(strip $(eval $(call _xbin_declare,$1,$2,$4))$(eval $(call _xbin_describe,$1,$2,$3,$4)) \
  $(foreach _xbin_arch,$(XBIN_ARCHS),$(call _xbin_slice,$1,$2,$(XBIN_BUILD)/$(_xbin_arch),$(subst %,$(_xbin_arch),$3))))

define _xbin_describe
$(if $(strip $3),,$(error xbin_$1 $2: it has no sources))
$(call _xbin_check_files,xbin_$1 $2,$3)
$(foreach _xbin_item,$(filter-out $(_xbin_c) $(_xbin_cxx) $(_xbin_headers) $(_xbin_linked) %.rc,$3),$(error \
  xbin_$1 $2: there is no rule to compile $(_xbin_item). Write one, and list the object file))
_xbin_file_$2 := $(subst %,$2,$(_xbin_name_$1))
_xbin_stamp_$2 := $(call _xbin_stamp,link-$2,$1 $(strip $3) $(_xbin_uses_$2))
# A shared library of the project keeps what it uses to itself. A third party's may be a static one.
_xbin_links_$2 := $(call _xbin_keep_last,$(foreach _xbin_item,$4,$(_xbin_item) \
  $(_xbin_links_$(call _xbin_of_kind,static_library,$(_xbin_item))) \
  $(_xbin_uses_$(call _xbin_of_kind,third_party,$(_xbin_item)))))
_xbin_has_cxx_$2 := $(strip $(filter $(_xbin_cxx),$3) \
  $(foreach _xbin_item,$(call _xbin_of_kind,static_library,$4),$(_xbin_has_cxx_$(_xbin_item))))
_xbin_remainder: $(XBIN_BUILD)/merged/$$(_xbin_file_$2)
$(XBIN_BUILD)/merged/$$(_xbin_file_$2): $$(foreach _xbin_arch,$(XBIN_ARCHS),$$(XBIN_BUILD)/$$(_xbin_arch)/$$(_xbin_file_$2))
	$$(call _xbin_merge,$$(_xbin_file_$2))
endef

define _xbin_merge
@$(_xbin_mkdir) && rm -f $(call _xbin_quote,$@)
$(if $(word 2,$(XBIN_ARCHS)),$(call _xbin_step,MERGE,$1)$(_xbin_cli) make-merge $(_xbin_prefer) $(call \
  _xbin_operands,$(XBIN_BUILD) $1 $(XBIN_ARCHS)),$(_xbin_quiet)cp $(call _xbin_quote_each,$(XBIN_BUILD)/$(XBIN_ARCHS)/$1 $@))
endef
# XBIN_PREFER, or else the --prefer of a bundle, which is where the other build systems have it.
_xbin_prefer = $(if $(word 2,$(XBIN_ARCHS)),$(firstword $(XBIN_PREFER:%=--prefer=%) $(filter --prefer=%,$(subst --prefer ,--prefer=,$(strip \
  $(foreach _xbin_item,$(notdir $(_xbin_bundles)),$($(_xbin_item)_FIXUP_FLAGS)))))))
# For the files that the user's own rules make in each slice.
$(XBIN_BUILD)/merged/%: $(foreach _xbin_arch,$(XBIN_ARCHS),$(XBIN_BUILD)/$(_xbin_arch)/%)
	$(call _xbin_merge,$*)

# KIND, NAME, FOLDER, SOURCES. Resources are for Windows only, so one list serves every target.
_xbin_compiled = $(filter $(_xbin_c) $(_xbin_cxx) $(if $(filter windows,$(XBIN_OS)),%.rc),$1)
_xbin_language = $(if $(filter $(_xbin_cxx),$1),CXX,C)
_xbin_slice = $(call _xbin_own_files,$(notdir $3),$(filter $3/%,$4),$2) \
  $(foreach _xbin_item,$(sort $(foreach _xbin_source,$(call _xbin_compiled,$4),$(call _xbin_language,$(_xbin_source)))), \
    $(eval $(call _xbin_flags_rule,$2,$3/objects/$2/$(_xbin_item).flags,$$(call _xbin_compiler,$1,$2,$(_xbin_item))))) \
  $(eval $(call _xbin_flags_rule,$2,$3/objects/$2/link.flags,$$(call _xbin_link_settings,$1,$2))) \
  $(foreach _xbin_source,$(call _xbin_compiled,$4),$(eval $(call _xbin_compile_rule,$1,$2,$3,$4,$(_xbin_source)))) \
  $(eval $(call _xbin_link_rule,$1,$2,$3,$(call _xbin_objects,$2,$3,$(call _xbin_compiled,$4)) $(filter $(_xbin_linked),$4)))
# A source above the project must not lead its object out of the slice's folder.
_xbin_objects = $(patsubst %,$2/objects/$1/%.o,$(subst ../,__/,$(patsubst /%,%,$3)))

# NAME, FILE, TEXT.
define _xbin_flags_rule
$(call _xbin_noted,$2,$3)
$(call _xbin_noted_after,$2,$(call _xbin_third_party_stamps,$(_xbin_uses_$1)))
endef

define _xbin_compile_rule
$(call _xbin_objects,$2,$3,$5): $5 $(_xbin_toolchain) $3/objects/$2/$(call _xbin_language,$5).flags \
  $(call _xbin_third_party_stamps,$(_xbin_uses_$2)) \
  $(if $(filter %.rc,$5),,|) $(filter $(_xbin_headers),$4)
	@$$(_xbin_mkdir)
	$$(call $(if $(filter %.rc,$5),_xbin_compile_resource,_xbin_compile),$1,$2,$(call _xbin_language,$5))
-include $(addsuffix .d,$(call _xbin_objects,$2,$3,$5))
endef
_xbin_preprocess = -I$(call _xbin_quote,$(XBIN_DIR)) $($1_CPPFLAGS) $(call _xbin_third_party_includes,$(_xbin_uses_$1)) $(CPPFLAGS)
_xbin_compiler = $(if $(filter CXX,$3),$(CXX),$(CC)) $(call _xbin_preprocess,$2) $(if $(filter program,$1),,$(_xbin_pic)) \
  $(_xbin_compile_any) $($2_$3FLAGS) $($3FLAGS)
_xbin_compile = $(call _xbin_step,$(if $(filter CXX,$3),CXX,CC),$<)$(call _xbin_compiler,$1,$2,$3) \
  $(call _xbin_depend,$@) -c $(call _xbin_operand,$<) -o $(call _xbin_quote,$@)
_xbin_compile_resource = $(call _xbin_step,RC,$<)$(WINDRES) -I$(call _xbin_quote,$(<D)) $(filter -I% -D% -U%,$(call _xbin_preprocess,$2)) \
  $(call _xbin_resource_to,$@) $(call _xbin_operand,$<)

# KIND, NAME, FOLDER, OBJECTS.
_xbin_own_libraries = $(call _xbin_of_kind,%_library,$(_xbin_links_$1))
define _xbin_link_rule
_xbin_objects_$2_$(notdir $3) := $4
$3/$(_xbin_file_$2): $4 $(_xbin_stamp_$2) $3/objects/$2/link.flags $(foreach _xbin_item,$(call _xbin_own_libraries,$2),$3/$(_xbin_file_$(_xbin_item)))
	@$$(_xbin_mkdir) && rm -f $$(call _xbin_quote,$$@)
	$$(call $(if $(filter static_library,$1),_xbin_archive,_xbin_link),$1,$2,$$(_xbin_objects_$2_$(notdir $3)))
endef
_xbin_link_settings = $(if $(filter static_library,$1),$(AR),$(call _xbin_linker,$2) $($2_LDFLAGS) $(LDFLAGS) \
  $(foreach _xbin_item,$(_xbin_links_$2) $2,$($(_xbin_item)_LDLIBS)) $(LDLIBS))
_xbin_archive = $(call _xbin_step,AR,$(@F))$(AR) $(call _xbin_archive_to,$@) $(call _xbin_operands,$3)
_xbin_linker = $(if $(_xbin_has_cxx_$1),$(CXX) $($1_CXXFLAGS) $(CXXFLAGS),$(CC) $($1_CFLAGS) $(CFLAGS))
_xbin_link = $(call _xbin_step,LINK,$(@F))$(call _xbin_linker,$2) \
  $(call _xbin_link_$1,$@) -o $(call _xbin_operands,$@ $3) $(_xbin_linker_flags) $(_xbin_link_any) \
  $(if $(call _xbin_of_kind,shared_library,$(_xbin_uses_$2)),$(call _xbin_rpath,)) \
  $(call _xbin_third_party_folders,$(_xbin_uses_$2)) $($2_LDFLAGS) $(LDFLAGS) \
  $(foreach _xbin_item,$(_xbin_links_$2),$(call _xbin_use_$(_xbin_kind_$(_xbin_item)),$(_xbin_item))) \
  $($2_LDLIBS) $(LDLIBS)
_xbin_use_shared_library = $(call _xbin_quote,$(call _xbin_import,$(@D)/$(_xbin_file_$1)))
_xbin_use_static_library = $(call _xbin_quote,$(@D)/$(_xbin_file_$1)) $($1_LDLIBS)
_xbin_use_third_party = $($1_LDLIBS)
