IMAGE := loader.bin
SOURCES := loader.asm
EMUFLAGS := --target chip32 --data-json data.json --slot 1=demo.clr

include ../single.mk

# A load on the desk is part of the build.
all: run
