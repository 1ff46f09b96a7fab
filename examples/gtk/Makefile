# `make` builds the program, and `make dist` a folder that runs on a desktop without GTK.
XBIN ?= xbin
CFLAGS += $(shell pkg-config --cflags gtk+-3.0)
LDLIBS += $(shell pkg-config --libs gtk+-3.0)

gallery: gallery.c

.PHONY: dist
dist: gallery
	$(XBIN) fixup gallery --out dist
