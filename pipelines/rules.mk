# What every pipeline shares: the programs, the rule for traces, and what a step depends on.

include pipelines/shared/settings.mk pipelines/shared/study.mk

.SUFFIXES:
.DELETE_ON_ERROR:
# Plain `|` would hide the failure of a pipe's first stage.
SHELL := bash
.SHELLFLAGS := -o pipefail -c

BIN := $(or $(CARGO_TARGET_DIR),target)/release
FACIL := $(BIN)/facil
REPORTER := $(BIN)/facil-report
FIT = $(FACIL) fit --window $(WINDOW)
# Goes before a step whose warning is part of the answer, with the reason.
EXPECTED = @echo 'The next step warns, as'
PLOT = $(FACIL) plot --palette $(PALETTE)

$(FACIL): Cargo.toml Cargo.lock $(wildcard data/*.csv) $(shell find crates -name Cargo.toml -o -path '*/src/*.rs')
	cargo build --locked --release -p facil -p facil-report
	@touch $@
$(REPORTER): $(FACIL)
	@test -x $@ || cargo build --locked --release -p facil -p facil-report
	@touch $@

# $(call trace,SIZE,KAPPA,BETA_J,REPLICAS,STREAM,MORE FLAGS) is the file of one run; a study gives
# these names. REPLICAS is scaled by STATS, and the seed is the digits of SEED followed by the two
# of STREAM. The file's name spells out the flags, so nothing but other flags ever simulates again.
space := $(subst ,, )
scaled = $(shell awk 'BEGIN { r = int($1 * $(STATS) + 0.5); print (r < 2 && $1 > 1 ? 2 : r < 1 ? 1 : r) }')
encode = $(subst :,~,$(subst /,over,$(subst $(space),@,$(subst $(space)--,_,$(strip $1)))))
decode = $(foreach word,--$(subst _, --,$(subst @, ,$(subst over,/,$(subst ~,:,$1)))),$(or $(input.$(word)),$(word)))
run = $(OUT)/traces/$(call encode,size $1 --kappa $2 --beta-j $3 --replicas $4 --seed $(SEED)$5 $6).trace
trace = $(call run,$1,$2,$3,$(call scaled,$4),$5,$6)

# An unfinished run waits in the .part file, and Slurm's shards in the folder beside it.
shards = $(wildcard $@.$(SHARDS)-shards/*.trace)
.PRECIOUS: $(OUT)/traces/%.trace $(OUT)/%/
$(OUT)/traces/%.trace: | $(FACIL) $(OUT)/traces/
ifdef PLAN
	plan $@ $(call decode,$*)
else
	$(FACIL) simulate $(call decode,$*) --resume -o $@.part$(if $(shards), --reuse $@.$(SHARDS)-shards/*.trace)
	@mv $@.part $@ && rm -rf $@.$(SHARDS)-shards
endif

$(OUT)/%/:
	@mkdir -p $@

# A setting's file is named by its value, so a new value is a new, younger prerequisite.
setting = $(OUT)/settings/$1@$(subst :,-,$(subst /,over,$($1)))
SETTING_NAMES := STATS SEED MAP_SIZE WINDOW PALETTE
SETTINGS := $(foreach name,$(SETTING_NAMES),$(call setting,$(name)))
$(SETTINGS): | $(OUT)/settings/
	@rm -f $(@D)/$(firstword $(subst @, ,$(@F)))@* && touch $@

# End a rule's prerequisites with one of these. They add the program, the fragment itself, the
# settings that matter at that stage, and the fragment's folder, which is $(HERE).
HERE = $(OUT)/$(basename $(notdir $(lastword $(MAKEFILE_LIST))))
stage = $(FACIL) $(lastword $(MAKEFILE_LIST)) $(foreach name,$1,$(call setting,$(name))) | $(HERE)/
REPLAYING = $(call stage,STATS SEED MAP_SIZE)
FITTING = $(call stage,WINDOW)
PLOTTING = $(call stage,PALETTE)
traces = $(filter %.trace,$^)
tables = $(filter %.csv,$^)

# $(call series,SIZE,KAPPA,WHOLE,THINNED,REPLICAS,STREAM,MORE FLAGS) is a run for each βJ of two lists. Those of the second
# hold the default times alone, which saves most of the space when it is cold.
series = $(foreach b,$3,$(call trace,$1,$2,$b,$5,$6,$7)) $(foreach b,$4,$(call trace,$1,$2,$b,$5,$6,$7 --keep default))

# The runs that several figures share. Sevenths make equal κβJ recur at each κ.
BETA_J := 0 3/7 6/7 9/7 12/7 15/7 18/7 3 24/7
CENTRAL := $(call series,15,1/2,$(wordlist 1,7,$(BETA_J)),3 24/7,1000,01)
COLDEST := $(call series,15,1/2,,27/7,200,01)
MAP_HOT := $(call run,$(MAP_SIZE),1/2,1,1,04,--until 2)
MAP_COLD := $(call run,$(MAP_SIZE),1/2,5,1,04,--keep 40:40000:8)
STRONG_COLD := $(call trace,15,2/3,3,150,03,--until 5000)
HOT_AND_COLD := $(call trace,30,1/2,1/2,200,20,--until 2) $(call trace,30,1/2,3,200,20,--until 400)
