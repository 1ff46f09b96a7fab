# File names and flags for each kind of binary. In a name, % is the one that the user gave; $1 is a file's name.
_xbin_name_program := %
_xbin_name_static_library := lib%.a
_xbin_name_plugin := %.so
_xbin_depend = -MMD -MP -MF $(call _xbin_quote,$1.d)
_xbin_archive_to = rcs $(call _xbin_quote,$1)
_xbin_resource_to = -O coff -o $(call _xbin_quote,$1)
_xbin_search = -L$(call _xbin_quote,$1)
# What a link names to use the shared library $1.
_xbin_import = $1

ifneq ($(filter macos ios%,$(XBIN_OS)),)
  _xbin_has_apps := yes
  _xbin_name_shared_library := lib%.dylib
  _xbin_link_shared_library = -dynamiclib -Wl,-install_name,@rpath/$(call _xbin_quote,$(notdir $1))
  _xbin_link_plugin := -bundle
  _xbin_link_any := -Wl,-headerpad_max_install_names
  _xbin_rpath = -Wl,-rpath,$(call _xbin_quote,@loader_path$1)
else ifeq ($(_xbin_abi),msvc)
  _xbin_name_program := %.exe
  _xbin_name_static_library := %.lib
  _xbin_name_shared_library := %.dll
  _xbin_name_plugin := %.dll
  _xbin_import = $(1:.dll=.lib)
  # clang-cl has no exceptions unless asked, and would give each DLL a C runtime of its own.
  _xbin_compile_any := -EHsc -MD
  _xbin_depend = $(call _xbin_quote_each,$(addprefix -clang:,-MMD -MP -MF$1.d -MT$1))
  _xbin_archive_to = $(call _xbin_quote,-out:$1)
  _xbin_resource_to = -fo $(call _xbin_quote,$1)
  _xbin_search = $(call _xbin_quote,-libpath:$1)
  _xbin_link_shared_library := -LD
  _xbin_link_plugin := -LD
  # All that follows this goes to the linker as it is.
  _xbin_linker_flags := -link
else ifeq ($(XBIN_OS),windows)
  _xbin_name_program := %.exe
  _xbin_name_shared_library := lib%.dll
  _xbin_name_plugin := %.dll
  _xbin_import = $1.a
  _xbin_link_shared_library = -shared -Wl,--out-implib,$(call _xbin_quote,$1.a)
  _xbin_link_plugin := -shared
else
  _xbin_name_shared_library := lib%.so
  _xbin_pic := -fPIC
  _xbin_cannot_load := $(_xbin_static)
  _xbin_link_shared_library = -shared -Wl,-soname,$(call _xbin_quote,$(notdir $1))
  _xbin_link_plugin := -shared
  # A cross linker does not follow the rpath of a library to those that it needs in turn.
  _xbin_rpath = $(if $(_xbin_static),,-Wl,-rpath,$(call _xbin_quote,$$ORIGIN$1) -Wl,-rpath-link,$(call _xbin_quote,$(@D)$1))
endif
