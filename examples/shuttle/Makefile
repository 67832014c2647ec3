IMAGE := shuttle.elf
SOURCES := main.tml
EMUFLAGS := --script inputs.txt --run-for 2s

include ../single.mk

# The build makes the image for the drive, plots a run, and checks the variables that the run leaves.
all: $(BUILD)/shuttle.sw $(BUILD)/shuttle.checked

$(BUILD)/shuttle.sw: $(BUILD)/$(IMAGE)
	$(ASM) -Werror $(SOURCES) -o $@

$(BUILD)/shuttle.checked: $(BUILD)/$(IMAGE) inputs.txt expected.txt
	$(ASM_EMU) $(EMUFLAGS) $< --motion $(BUILD)/shuttle.svg --motion $(BUILD)/shuttle.csv > $(BUILD)/shuttle.txt
	diff expected.txt $(BUILD)/shuttle.txt
	touch $@
