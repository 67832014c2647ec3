NAME := sha256
SOURCES := main.s message.s compress.s constants.s

include ../rules.mk
