# SPDX-License-Identifier: GPL-2.0
#
# What "make install" and "make install-dkms" put where. The unit always reads
# /etc/l2vpn/l2vpnd.yaml.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
SBINDIR ?= $(PREFIX)/sbin
DATADIR ?= $(PREFIX)/share
UNITDIR ?= $(PREFIX)/lib/systemd/system

VERSION := $(shell sed -n 's/.*L2VPN_VERSION "\(.*\)"/\1/p' userspace/lib/util.h)
MANUALS := $(patsubst Documentation/%.rst,$(B)/%,$(wildcard Documentation/man/*.rst))
DOCDIR = $(DESTDIR)$(DATADIR)/doc/l2vpn
DKMSDIR = $(DESTDIR)/usr/src/l2vpn-$(VERSION)

.PHONY: manuals install install-dkms deb

manuals: $(MANUALS)

$(B)/man/%: Documentation/man/%.rst Documentation/configuration.rst
	@echo "  MAN     $@"
	@mkdir -p $(@D)
	@rst2man --strict $< $@

install: programs manuals
	install -D $(B)/l2vpnd $(DESTDIR)$(SBINDIR)/l2vpnd
	install -D $(B)/l2vpnctl $(DESTDIR)$(BINDIR)/l2vpnctl
	sed 's|@SBINDIR@|$(SBINDIR)|; s|@BINDIR@|$(BINDIR)|' dist/l2vpnd.service.in > $(B)/l2vpnd.service
	install -D -m 644 -t $(DESTDIR)$(UNITDIR) $(B)/l2vpnd.service
	install -D -m 644 dist/l2vpn.sysusers $(DESTDIR)$(PREFIX)/lib/sysusers.d/l2vpn.conf
	install -D -m 644 dist/l2vpnctl.bash $(DESTDIR)$(DATADIR)/bash-completion/completions/l2vpnctl
	$(B)/l2vpnctl schema > $(B)/l2vpnd.schema.json
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/l2vpn $(B)/l2vpnd.schema.json
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/include/linux uapi/l2vpn.h
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/man/man5 $(filter %.5,$(MANUALS))
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/man/man8 $(filter %.8,$(MANUALS))
	install -D -m 644 -t $(DOCDIR) Documentation/*.rst
	cp -r Documentation/examples Documentation/man Documentation/netlink $(DOCDIR)

install-dkms:
	install -d $(DKMSDIR)
	cp -r Kbuild kernel uapi $(DKMSDIR)
	sed 's/#MODULE_VERSION#/$(VERSION)/' dist/dkms.conf > $(DKMSDIR)/dkms.conf

# From a copy, since the tools write beside the tree that they build.
deb:
	@scripts/install-deps deb
	@rm -rf $(B)/deb
	@mkdir -p $(B)/deb/tree
	@cp -r Documentation Kbuild Makefile README.md debian dist kernel uapi userspace $(B)/deb/tree
	@cd $(B)/deb/tree && env -u MAKEFLAGS dpkg-buildpackage -b -us -uc > ../build.log 2>&1 || \
		{ tail -n 40 ../build.log; exit 1; }
	@lintian --fail-on error,warning $(B)/deb/*.changes
	@ls $(B)/deb/*.deb
