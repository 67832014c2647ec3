NAME := roots
SOURCES := roots.s
EMUFLAGS := --device '6=python3 square_root.py'

include ../rules.mk
