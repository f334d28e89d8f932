# The programs, built from this clone. A folder from `facil init` has template/program.mk in this file's place.

BIN := $(or $(CARGO_TARGET_DIR),target)/release
FACIL := $(BIN)/facil
REPORTER := $(BIN)/facil-report
# What a step depends on, so that it is run again by a new program.
PROGRAM := $(FACIL)
# Goes before a use of the program while make is still reading its rules.
BUILD := MAKEFLAGS= $(MAKE) -s -f pipelines/shared/program.mk BIN=$(BIN) >&2 &&

$(FACIL): Cargo.toml Cargo.lock $(wildcard data/*.csv pipelines/rules.mk pipelines/*/*) $(shell find crates -name Cargo.toml -o -path '*/src/*.rs')
	cargo build --locked --release -p facil -p facil-report
	@touch $@
$(REPORTER): $(FACIL)
	@test -x $@ || cargo build --locked --release -p facil -p facil-report
	@touch $@
