NAME := monitor
SOURCES := main.s commands.s console.s timer.s
EMUFLAGS := --board board.toml
ASM_TEST ?= asm-test

include ../rules.mk

LINKFLAGS += --board board.toml

.PHONY: test wave clean-wave

$(IMAGES): board.toml

test:
	$(ASM_TEST) $(ASMFLAGS) $(TESTFLAGS) $(SOURCES) tests.s

wave: $(BUILD)/$(NAME).elf
	$(ASM_EMU) $(EMUFLAGS) $< --input demo.txt --vcd $(BUILD)/$(NAME).vcd
	@echo "Now open it: gtkwave $(BUILD)/$(NAME).vcd"

clean: clean-wave
clean-wave:
	rm -f $(BUILD)/$(NAME).vcd
