NAME := calc
SOURCES := calc.s

include ../rules.mk
