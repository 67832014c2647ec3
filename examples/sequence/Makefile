IMAGE := sequence.sw
SOURCES := main.tml steps.tml

include ../single.mk
