# SPDX-License-Identifier: GPL-2.0
#
#   make                     the programs, and the module if the running
#                            kernel has headers
#   make module KDIR=DIR     build/kernel/<release>/l2vpn.ko
#   make demo [DEMO=NAME]    runs an example
#   make test [T=NAME]       all tests, or one; KERNELS=6.1 for one kernel
#   make test-matrix         the rest: Linux 6.12, all network cards, and arm64
#   make test-new-host       demo, deb and test in a new Debian 13
#   make test-debug [T=NAME] the kselftests under KASAN, lockdep and kmemleak
#   make test-deb            the packages, installed in a guest
#   make fuzz [FUZZ=TARGET]  a short run; FUZZ_SECONDS=N for a long one
#   make bench [BENCH=PART]  packets, failover, scale and control, or one
#   make install             the programs, by PREFIX and DESTDIR
#   make deb                 build/deb/*.deb
#   make lint, make format, make uapi, make deps, make clean

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNELS ?= 6.1 newest
DEMO ?= vpws
FUZZ ?= $(filter-out session,$(basename $(notdir $(wildcard selftests/fuzz/*.c))))
B := build

# What the tests and the demo need may be missing until install-deps has run,
# so these are expanded late.
PACKAGES := jansson libcap-ng libevent_core libevent_extra libmnl nettle yaml-0.1
PKG_CONFIG = pkg-config
CFLAGS ?= -O2 -g -D_FORTIFY_SOURCE=2 -fstack-protector-strong
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wshadow -Wformat=2 \
	-Wmissing-prototypes -Wstrict-prototypes -Wvla
ALL_CPPFLAGS = -std=gnu11 -D_GNU_SOURCE -Iuserspace -Iuapi \
	$(shell $(PKG_CONFIG) --cflags $(PACKAGES)) $(CPPFLAGS)
LIBS = -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(PACKAGES))
# To cross-compile, give the other system's root and its CC.
ifdef SYSROOT
PKG_CONFIG = PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) \
	PKG_CONFIG_LIBDIR=$(wildcard $(SYSROOT)/usr/lib/*/pkgconfig) pkg-config
CPPFLAGS += --sysroot=$(SYSROOT)
LDFLAGS += --sysroot=$(SYSROOT)
endif
CLANG ?= clang
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

sources = $(sort $(wildcard $(addsuffix /*.c,$(1))))
objects = $(patsubst %.c,$(B)/$(1)/%.o,$(call sources,$(2)))

# The layers that do no I/O, which the unit tests link as they are.
CORE := $(addprefix userspace/,lib config wire wire/bgp wire/l2tp wire/ldp \
	wire/oam wire/ospf wire/rsvp proto proto/bgp proto/l2tp proto/ldp \
	proto/ospf proto/rsvp service service/gvpn)
DAEMON := $(CORE) userspace/dataplane userspace/l2vpnd
CLI := $(addprefix userspace/,lib config l2vpnctl)
UNIT := $(basename $(notdir $(wildcard selftests/unit/test_*.c)))

.PHONY: all programs module test-modules unit fuzzers deps demo test \
	test-matrix test-new-host test-debug test-deb fuzz bench lint format uapi clean
.SECONDARY:

all: programs $(if $(wildcard $(KDIR)/Makefile),module)

programs: $(B)/l2vpnd $(B)/l2vpnctl

$(B)/l2vpnd: $(call objects,obj,$(DAEMON))
$(B)/l2vpnctl: $(call objects,obj,$(CLI))
$(B)/l2vpnd $(B)/l2vpnctl:
	@echo "  LD      $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

$(B)/obj/%.o: %.c
	@echo "  CC      $<"
	@mkdir -p $(@D)
	@$(CC) $(ALL_CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(B)/sanitized/%.o: %.c
	@echo "  CC [S]  $<"
	@mkdir -p $(@D)
	@$(CC) $(ALL_CPPFLAGS) $(WARNINGS) $(SANITIZE) -MMD -MP -c -o $@ $<

unit: $(addprefix $(B)/unit/,$(UNIT))

$(B)/unit/%: $(B)/sanitized/selftests/unit/%.o \
		$(call objects,sanitized,$(CORE) selftests/unit/harness)
	@echo "  LD      $@"
	@mkdir -p $(@D)
	@$(CC) $(SANITIZE) -o $@ $^ $(LIBS) -lcmocka

# The macros of obstack.h count from a null pointer.
$(B)/fuzzed/userspace/config/%.o: SANITIZE += -fno-sanitize=pointer-overflow
$(B)/fuzzed/%.o: %.c
	@echo "  CC [F]  $<"
	@mkdir -p $(@D)
	@$(CLANG) $(ALL_CPPFLAGS) $(SANITIZE) -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

fuzzers: $(addprefix $(B)/fuzz/,$(FUZZ))

$(B)/fuzz/%: $(B)/fuzzed/selftests/fuzz/%.o $(B)/fuzzed/selftests/fuzz/session.o \
		$(call objects,fuzzed,$(CORE) selftests/unit/harness)
	@echo "  LD      $@"
	@mkdir -p $(@D)
	@$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(LIBS) -lcmocka

# Kbuild writes beside the sources, so each release gets a tree of links.
RELEASE = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
	$(KDIR)/include/generated/utsrelease.h)
MODULE_DIR = $(abspath $(B))/kernel/$(RELEASE)

module:
	@test -f $(KDIR)/include/generated/utsrelease.h || { \
		echo "No kernel headers in $(KDIR): install them, or set KDIR." >&2; \
		exit 1; }
	@mkdir -p $(MODULE_DIR)
	@cp -rsf $(abspath Kbuild kernel uapi) $(MODULE_DIR)
	@$(MAKE) --no-print-directory -C $(KDIR) M=$(MODULE_DIR) modules

test-modules: module
	@cp -rsf $(abspath selftests/modules) $(MODULE_DIR)
	@$(MAKE) --no-print-directory -C $(KDIR) M=$(MODULE_DIR)/modules modules

deps:
	@scripts/install-deps build

demo:
	@scripts/install-deps demo
	@$(MAKE) -s -j$$(nproc) programs
	@selftests/demo/run $(DEMO)

test:
	@scripts/install-deps test
	@$(MAKE) -s -j$$(nproc) programs unit
	@KERNELS='$(KERNELS)' CAPTURES='$(abspath $(CAPTURES))' selftests/run $(T)

test-matrix:
	@scripts/install-deps test
	@$(MAKE) -s -j$$(nproc) programs unit
	@KERNELS=6.12 CAPTURES='$(abspath $(CAPTURES))' selftests/run all cards
	@KERNELS=arm64 selftests/run datapath

test-new-host:
	@scripts/install-deps new-host
	@selftests/packages/new-host $(or $(SUITE),trixie) $(or $(TARGETS),demo deb test)

test-debug:
	@scripts/install-deps debug
	@$(MAKE) -s -j$$(nproc) programs
	@KERNELS=debug CAPTURES='$(abspath $(CAPTURES))' selftests/run $(or $(T),debug)

test-deb: deb
	@scripts/install-deps packages
	@GUEST=plain L2VPN_SLOWNESS=3 KERNELS=6.1 selftests/run packages/install

fuzz:
	@scripts/install-deps fuzz
	@$(MAKE) -s -j$$(nproc) unit fuzzers
	@FUZZ_SECONDS='$(FUZZ_SECONDS)' selftests/fuzz/run $(FUZZ)

bench:
	@scripts/install-deps bench
	@$(MAKE) -s -j$$(nproc) programs
	@selftests/bench/run $(BENCH)

lint:
	@scripts/install-deps lint
	@scripts/lint $(ALL_CPPFLAGS) $(WARNINGS)

format:
	clang-format -i $$(find kernel userspace selftests -name '*.[ch]')

uapi:
	scripts/gen-uapi > uapi/l2vpn.h

clean:
	rm -rf $(B)

include dist/install.mk

-include $(shell find $(B)/obj $(B)/sanitized $(B)/fuzzed -name '*.d' 2> /dev/null)
