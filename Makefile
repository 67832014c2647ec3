# Each goal installs the Debian packages that it lacks, and builds in Release mode.

BUILD ?= build
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
# More flags for the Windows build alone.
WINDOWS_FLAGS ?=
BIN := $(abspath $(BUILD))/bin

BUILD_PACKAGES := g++ cmake pkg-config tao-pegtl-dev libfmt-dev libcli11-dev nlohmann-json3-dev \
	libtomlplusplus-dev libedit-dev robin-map-dev libasmjit-dev libgtest-dev libgmock-dev librapidcheck-dev
# Independent readers and users of what the programs write.
TEST_PACKAGES := python3 binutils elfutils llvm lintian srecord iverilog ninja-build lcov valgrind git dpkg-dev file man-db gtkwave neovim
BENCH_PACKAGES := python3 time binutils 64tass lua5.4 luajit gforth
WINDOWS_PACKAGES := g++-mingw-w64-x86-64-posix
WINE_PACKAGES := wine wine64 unzip python3
WEB_PACKAGES := emscripten librange-v3-dev
WEB_TEST_PACKAGES := python3 chromium unzip
FUZZ_PACKAGES := clang libclang-rt-dev

.PHONY: all configure demo test windows test-windows web test-web bench fuzz install package clean

all: configure
	@cmake --build $(BUILD) -j $(JOBS) --target programs -- $(QUIET)

QUIET = $$(test -f $(BUILD)/Makefile && echo --no-print-directory)

configure:
	@scripts/need $(BUILD_PACKAGES)
	@cmake -S . -B $(BUILD) -DCMAKE_BUILD_TYPE=Release $(CMAKE_FLAGS) --log-level=WARNING

demo: all
	$(BIN)/asm examples/calc/calc.s -o $(BUILD)/calc.bin
	@for sum in '2 3 + 4 *' '1000000 7 /' '-12 12 *'; do \
		printf '%s  =  ' "$$sum"; \
		echo "$$sum" | $(BIN)/asm-emu $(BUILD)/calc.bin || exit 1; \
	done
	@echo "To type your own: $(BUILD)/bin/asm-emu $(BUILD)/calc.bin"

test: configure
	@scripts/need $(TEST_PACKAGES)
	@cmake --build $(BUILD) -j $(JOBS) -- $(QUIET)
	ctest --test-dir $(BUILD) -j $(JOBS) --output-on-failure --no-tests=error

windows:
	@scripts/need $(BUILD_PACKAGES) $(WINDOWS_PACKAGES)
	@cmake -S . -B $(BUILD)/windows --toolchain $(CURDIR)/cmake/mingw.cmake -DCMAKE_BUILD_TYPE=Release \
		-DASM_BUILD_TESTS=OFF $(CMAKE_FLAGS) $(WINDOWS_FLAGS) --log-level=WARNING
	@cmake --build $(BUILD)/windows -j $(JOBS)
	rm -f $(BUILD)/windows/*.zip && cd $(BUILD)/windows && cpack

test-windows: all windows
	@scripts/need $(WINE_PACKAGES)
	test/windows/run $(BUILD)

web: web/node_modules/.package-lock.json
	@scripts/need $(BUILD_PACKAGES) $(WEB_PACKAGES)
	@cmake -S . -B $(BUILD)/wasm --toolchain $(CURDIR)/cmake/web/toolchain.cmake -DCMAKE_BUILD_TYPE=MinSizeRel \
		-DASM_BUILD_TESTS=OFF $(CMAKE_FLAGS) --log-level=WARNING
	@cmake --build $(BUILD)/wasm -j $(JOBS)
	cd web && ASM_BUILD=$(abspath $(BUILD)) npm run --silent build

test-web: all web
	@scripts/need $(WEB_TEST_PACKAGES)
	test/npm/run $(BUILD)
	cd web && ASM_BUILD=$(abspath $(BUILD)) npm test

web/node_modules/.package-lock.json: web/package-lock.json
	@command -v npm >/dev/null || { echo 'This needs Node.js 20 or later, with npm.' >&2; exit 1; }
	cd web && npm ci --ignore-scripts

BENCH ?= peers modes boards editor growth
bench: all
	@scripts/need $(BENCH_PACKAGES)
	@for script in $(BENCH); do python3 test/bench/$$script.py $(BIN) || exit 1; done

FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= $(notdir $(wildcard test/fuzz/inputs/*))
fuzz:
	@scripts/need $(BUILD_PACKAGES) $(FUZZ_PACKAGES)
	cmake -S . -B $(BUILD)/fuzz -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='-O1 -g' \
		-DASM_BUILD_FUZZERS=ON -DASM_SANITIZE=ON -DASM_BUILD_TESTS=OFF
	cmake --build $(BUILD)/fuzz -j $(JOBS) --target asm-fuzz
	cd $(BUILD)/fuzz && for target in $(FUZZ_TARGETS); do \
		mkdir -p corpus/$$target && FUZZ_TARGET=$$target bin/asm-fuzz -max_total_time=$(FUZZ_SECONDS) -max_len=3000 \
			-timeout=20 corpus/$$target $(CURDIR)/test/fuzz/inputs/$$target || exit 1; \
	done

PREFIX ?= /usr/local
install: all
	cmake --install $(BUILD) --prefix $(PREFIX)

package: all
	@scripts/need dpkg-dev file
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD)
