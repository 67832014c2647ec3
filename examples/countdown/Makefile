IMAGE := countdown.elf
SOURCES := main.s print.s
TARGET_FLAGS := --target core0-draft

include ../single.mk
