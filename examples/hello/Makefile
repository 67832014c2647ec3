NAME := hello
SOURCES := hello.s

include ../rules.mk
