IMAGE := loader.bin
SOURCES := loader.asm
EMUFLAGS := --target chip32 --data-json data.json --slot 1=demo.clr

include ../single.mk

# A load on the desk is part of the build, and so is the table of files.
.PHONY: check
all: run check

check: $(BUILD)/$(IMAGE)
	@ASM_EMU='$(ASM_EMU)' sh check.sh $< table.txt $(BUILD)
