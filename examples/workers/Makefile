NAME := workers
SOURCES := main.s worker.s
EMUFLAGS := --cores 4

include ../rules.mk
