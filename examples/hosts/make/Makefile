# Builds the OCaml host in ../dune with no dune.
MORTISE ?= mortise
OCAMLOPT ?= ocamlopt
VPATH = ../dune

build/quotes: build/host.ml build/shipping.ml build/main.ml
	cd build && $(OCAMLOPT) host.ml shipping.mli shipping.ml main.ml -o quotes

build/shipping.ml: | build
	$(MORTISE) emit --to ocaml --lib ../library/shipping.mor -o $@ --depfile build/shipping.d

build/%.ml: %.ml | build
	cp $< $@

build:
	mkdir $@

clean:
	rm -rf build

.PHONY: clean

-include build/shipping.d
