NAME := crc32
SOURCES := main.s crc32.s table.s

include ../rules.mk
