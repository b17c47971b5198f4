# SPDX-License-Identifier: MIT
# The front door. CMake builds user space; Documentation/internals/development.md has the details.
PREFIX ?= /usr/local
JOBS ?= $(shell nproc)
FUZZERS ?= $(basename $(notdir $(wildcard tests/fuzz/*.cpp)))
FUZZ_SECONDS ?= 600
SOAK_FRAMES ?= 10000000
SOAK_SEED ?= 1
# Each is a guest with over a million frames.
CONTROLLER_SEEDS ?= 631 632 633 634
# What `make lint` checks: by default the directories that have changed, and with PATHS=. everything.
PATHS ?= --changed

need := tools/packaging/install-missing
configure := cmake -S . -B build -G Ninja -DCMAKE_UNITY_BUILD=ON --log-level=WARNING
compile := CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) cmake --build build
ctest := ctest --test-dir build --parallel $(JOBS) --output-on-failure --no-tests=error --timeout 1200

# $(call compile_with_kernels,KERNELS,TARGET): they are fetched and built while it compiles.
compile_with_kernels = for name in $1; do tools/vm/run --kernel $$name --prepare || exit; done & \
	$(compile) --target $2; status=$$?; wait $$! && exit $$status

.PHONY: all demo check test test-all kunit test-newest sweep soak controllers random-formats lint \
	controllers-soak docs readers test-pip test-linuxcnc bench fuzz install deb clean configure-tests
.NOTPARALLEL:

all: build/build.ninja
	$(compile) --target products

demo:
	@$(need) build demo
	$(configure)
	$(call compile_with_kernels,debian,ssimod-cli)
	tools/vm/run --kernel debian -- tools/demo

check: configure-tests
	$(compile) --target check

test: configure-tests
	$(call compile_with_kernels,debian,quick)
	$(ctest) --label-regex quick

test-all: test
	@$(need) uml sanitizers test-all docs
	$(call compile_with_kernels,$$(tools/vm/run --list),all)
	$(ctest) --label-exclude quick

kunit:
	@$(need) uml
	tools/vm/run --kernel uml -- tests/guest/kernels/kunit

test-newest:
	@$(need) demo
	tools/vm/run --kernel newest --virtual-time -- tests/guest/kernels/stream-and-latch

test-pip: configure-tests
	@$(need) test-all
	SSIMOD_EVERY_WAY=1 $(ctest) --tests-regex '^python-pip$$'

test-linuxcnc: configure-tests
	@$(need) linuxcnc
	$(call compile_with_kernels,debian-rt,ssimod-cli ssimodd ssimod-linuxcnc linuxcnc-clock)
	tools/vm/run --kernel debian-rt --virtual-time -- env PYTHONPATH=$(CURDIR)/tests/guest \
		/usr/bin/python3 -B -m pytest -q -rP -p no:cacheprovider tests/interop/linuxcnc

sweep: configure-tests
	@$(need) uml
	$(compile) --target guest-driver
	tools/vm/run --kernel uml --virtual-time -- \
		env SSIMOD_WHOLE_SWEEP=1 guest-driver --gtest_filter='Sweep.*'

soak: configure-tests
	@$(need) uml
	$(compile) --target guest-soak
	tests/guest/soak/run --frames $(SOAK_FRAMES) --seed $(SOAK_SEED) --jobs $(JOBS)

readers: configure-tests
	@$(need) uml readers
	$(compile) --target products guest-readers
	tests/guest/readers/run 1000
	tests/guest/readers/run-with-release

controllers: configure-tests
	@$(need) uml soak
	$(compile) --target controllers-campaign
	printf '%s\n' 'controllers-campaign jitter hazards' $(foreach seed,$(CONTROLLER_SEEDS), \
		'--kernel uml-counted controllers-campaign seed=$(seed) ticks=500 interrupts:864') | \
		xargs -L 1 -P $(JOBS) tests/controllers/run

controllers-soak: configure-tests
	@$(need) uml soak
	$(compile) --target controllers-soak
	tests/controllers/soak/run --frames $(SOAK_FRAMES) --seed $(SOAK_SEED) --jobs $(JOBS)

random-formats: configure-tests
	$(compile) --target unit-commission
	SSIMOD_FORMATS=500 build/bin/unit-commission --gtest_filter='RandomFormats.*:RealSensors.*'

lint: configure-tests
	@$(need) uml lint
	tools/lint --jobs $(JOBS) $(PATHS)

bench: configure-tests
	@$(need) uml test-all
	$(compile) --target products benchmarks
	status=0; for benchmark in tests/bench/run-*; do $$benchmark || status=1; done; exit $$status

fuzz: configure-tests
	@$(need) sanitizers
	$(compile) --target asan-configure
	cmake --build build/asan --parallel $(JOBS) --target $(addprefix fuzz-,$(FUZZERS))
	echo $(FUZZERS) | xargs -n 1 -P $(JOBS) \
		sh -c 'tests/fuzz/run "$$0" -max_total_time=$(FUZZ_SECONDS)'

docs:
	@$(need) build docs
	$(configure) -DSSIMOD_PYTHON=ON
	$(compile) --target ssimod-python
	tools/docs/build build

install: all
	DESTDIR="$(DESTDIR)" cmake --install build --prefix "$(PREFIX)"
	@if [ -z "$(DESTDIR)" ] && [ -w /etc/ld.so.cache ]; then /sbin/ldconfig; fi

deb:
	$(if $(and $(LINUXCNC),$(RELEASE)$(ARCH)),$(error LINUXCNC=1 builds for this machine alone; leave out RELEASE and ARCH))
ifdef RELEASE
	$(if $(filter 0,$(shell id -u)),,sudo) env RELEASE="$(RELEASE)" KEEP="$(KEEP)" \
		DEB_BUILD_OPTIONS="$(DEB_BUILD_OPTIONS)" tools/packaging/build-debs-in-root $(ARCH)
else
	@$(need) build deb $(if $(LINUXCNC),deb-linuxcnc) \
		$(or $(addprefix deb-,$(filter-out $(shell dpkg --print-architecture),$(ARCH))),docs)
	tools/packaging/build-debs $(ARCH)
endif

clean:
	rm -rf build

configure-tests:
	@$(need) build demo test
	$(configure) -DSSIMOD_TESTS=ON -DSSIMOD_WERROR=ON

build/build.ninja:
	$(configure) || { echo "On Debian, '$(need) build' installs what is missing."; exit 1; }
