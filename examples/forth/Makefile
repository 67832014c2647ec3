NAME := forth
SOURCES := main.s input.s dictionary.s emit.s compiler.s control.s runtime.s

include ../rules.mk
