# The rules that the examples share. Set NAME and SOURCES first; the program starts in the first source.

ASM ?= asm
ASM_LINK ?= asm-link
ASM_EMU ?= asm-emu
BUILD ?= build
ASMFLAGS ?= -Wall -Werror
# The checker needs the whole program, so the linker takes the warning and target flags too.
LINKFLAGS ?= $(filter -W% --target=% --relax --gc-sections,$(ASMFLAGS))

OBJECTS := $(SOURCES:%.s=$(BUILD)/$(NAME)/%.o)
IMAGES := $(BUILD)/$(NAME).bin $(BUILD)/$(NAME).elf

.PHONY: all run clean

all: $(IMAGES)

run: $(BUILD)/$(NAME).elf
	@$(ASM_EMU) $(EMUFLAGS) $<

clean:
	rm -f $(IMAGES) $(BUILD)/$(NAME).data.bin $(OBJECTS) $(OBJECTS:.o=.d)

$(IMAGES): $(OBJECTS)
	$(ASM_LINK) $(LINKFLAGS) $(OBJECTS) -o $@

$(BUILD)/$(NAME)/%.o: %.s
	@mkdir -p $(@D)
	$(ASM) $(ASMFLAGS) -c -MD -MP $< -o $@

-include $(OBJECTS:.o=.d)
