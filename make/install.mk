# Installing, and the Debian package. The layout under PREFIX is fixed, because `first` finds its
# modules, and the completion finds the screens, by their places in it.

PREFIX ?= /usr/local

# Each is FILE:PLACE, the place being under PREFIX.
COPIES := kernel/extension.h:include/first/extension.h \
          packaging/first.bash:share/bash-completion/completions/first \
          packaging/first.rules:share/polkit-1/rules.d/60-first.rules \
          packaging/first-arduino.udev:lib/udev/rules.d/60-first-arduino.rules \
          packaging/first.sysusers:lib/sysusers.d/first.conf \
          $(foreach file,$(wildcard $(patsubst %,screens/%/*.fs,protocols rules rigs)) \
                         $(shell find examples -type f),$(file):share/first/$(file)) \
          $(foreach file,$(wildcard *.md) LICENSE $(shell find docs -type f),$(file):share/doc/first/$(file))

PROGRAM_PLACE := bin/first
MODULE_PLACES  = $(MODULE_NAMES:%=lib/first/first-%.so)
FIRMWARE_PLACES := $(BOARDS:%=lib/first/firmware/%.hex)
MAN_PLACE     := share/man/man1/first.1
UNIT_PLACE    := lib/systemd/system/first.service
OWN_FOLDERS   := include/first lib/first share/first share/doc/first

# The quotes end before the place, so that PREFIX may hold spaces.
TOP = "$(DESTDIR)$(PREFIX)"

.PHONY: install uninstall deb test-package

install: all
	@install -D $(BUILD)/first $(TOP)/$(PROGRAM_PLACE)
	@for module in $(MODULES); do install -D -m 644 -t $(TOP)/lib/first $$module || exit; done
	@[ $(words $(MODULES)) = $(words $(MODULE_NAMES)) ] || \
		echo "Some formats or devices are left out. They need: $(MODULE_PACKAGES)" >&2
	@for image in $(BUILT_FIRMWARE); do install -D -m 644 -t $(TOP)/lib/first/firmware $$image || exit; done
	@[ -n "$(BUILT_FIRMWARE)" ] || echo "The Arduino's firmware is left out. \`make firmware\` builds it." >&2
	@for copy in $(COPIES); do install -D -m 644 $${copy%:*} $(TOP)/$${copy#*:} || exit; done
	@page=$$(packaging/man-page $(BUILD)/first) && \
		printf '%s\n' "$$page" | install -D -m 644 /dev/stdin $(TOP)/$(MAN_PLACE)
	@sed 's|@PREFIX@|$(PREFIX)|' packaging/first.service.in | \
		install -D -m 644 /dev/stdin $(TOP)/$(UNIT_PLACE)
	@echo Installed FIRST $(VERSION) under $(TOP)

# A file that a user has put in one of FIRST's folders stays, and so does that folder.
uninstall:
	@for copy in $(COPIES) $(PROGRAM_PLACE) $(MODULE_PLACES) $(FIRMWARE_PLACES) $(MAN_PLACE) $(UNIT_PLACE); do \
		rm -f $(TOP)/$${copy#*:} || exit; done
	@for folder in $(OWN_FOLDERS); do \
		[ ! -d $(TOP)/$$folder ] || find $(TOP)/$$folder -type d -empty -delete || exit; done
	@echo Removed FIRST from $(TOP)

deb:
	@scripts/install-packages $(BUILD_PACKAGES) $(MODULE_PACKAGES) $(FIRMWARE_PACKAGES) build-essential debhelper
	@packaging/build-deb $(VERSION) $(BUILD)/deb

test-package: test-packages deb
	@scripts/install-packages git lintian man-db procps python3-h5py python3-scipy ffmpeg systemd
	@tests/packaging/throwaway-system env FIRST_BUILD=$(abspath $(BUILD)) \
		$(PYTHON) -B -m pytest -q tests/packaging/installed_checks.py
