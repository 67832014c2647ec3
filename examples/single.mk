# The rules for an example that is built in one step. Set IMAGE and SOURCES first.

ASM ?= asm
ASM_EMU ?= asm-emu
BUILD ?= build

.PHONY: all run clean

all: $(BUILD)/$(IMAGE)

run: $(BUILD)/$(IMAGE)
	@$(ASM_EMU) $(EMUFLAGS) $<

clean:
	rm -f $(BUILD)/$(basename $(IMAGE)).*

$(BUILD)/$(IMAGE): $(SOURCES)
	@mkdir -p $(@D)
	$(ASM) -Werror $(TARGET_FLAGS) $(SOURCES) -o $@ -MD -MP

-include $(BUILD)/$(basename $(IMAGE)).d
