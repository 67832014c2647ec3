IMAGE := primes.vbc
SOURCES := main.vir numbers.vir

include ../single.mk
