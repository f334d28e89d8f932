# The programs, built from this clone. A folder from `facil init` has template/program.mk in this file's place.

BIN := $(or $(CARGO_TARGET_DIR),target)/release
FACIL := $(BIN)/facil
REPORTER := $(BIN)/facil-report
# What a step depends on, so that it is run again by a new program.
PROGRAM := $(FACIL)

# facil computes the names of the traces, so it has to be built while make is still reading its rules. A dry run builds nothing.
# If facil is missing then, make leaves the simulations out of its list, and says so.
IS_BUILT :=
BUILD = $(if $(DRY),$(if $(wildcard $(FACIL)),,$(UNANSWERED)),$(if $(IS_BUILT),,$(BUILD_NOW)$(eval IS_BUILT := yes)))
BUILD_NOW = $(if $(shell MAKEFLAGS= $(MAKE) -s -f pipelines/shared/program.mk BIN=$(BIN) >&2 || echo failed),$(error the build failed))
UNANSWERED = $(if $(DRY),$(eval NEEDS_NO_RUNS := yes)$(info $(hash) This list lacks the runs, until make has built $(FACIL).),\
  $(error $(FACIL) did not name the runs))

$(FACIL): Cargo.toml Cargo.lock $(wildcard data/*.csv pipelines/rules.mk pipelines/*/*) $(shell find crates -name Cargo.toml -o -path '*/src/*.rs')
	cargo build --locked --release -p facil -p facil-report
	@touch $@
$(REPORTER): $(FACIL)
	@test -x $@ || cargo build --locked --release -p facil -p facil-report
	@touch $@
