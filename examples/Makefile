# Builds every example. `make -C NAME run` runs one.

EXAMPLES := hello calc crc32 sha256 forth monitor workers loader countdown sequence shuttle primes device
BUILD ?= build

.PHONY: all clean $(EXAMPLES)

all clean: $(EXAMPLES)
clean: GOAL := clean

$(EXAMPLES):
	$(MAKE) -C $@ BUILD=$(abspath $(BUILD)) $(GOAL)
