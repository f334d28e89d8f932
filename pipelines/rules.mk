# The rules of every pipeline: the paper's, and those of a folder that `facil init` made.

.DEFAULT_GOAL := all
.SUFFIXES:
.DELETE_ON_ERROR:
# A study's list of results can grow after its target is written.
.SECONDEXPANSION:
# Plain `|` would hide the failure of a pipe's first stage.
SHELL := bash
.SHELLFLAGS := -o pipefail -c

include $(addprefix pipelines/shared/,settings.mk program.mk runs.mk study.mk clean.mk)

FIT = $(FACIL) fit --window $(WINDOW)
PLOT = $(FACIL) plot --palette $(PALETTE)
# Goes before a step whose warning is part of the answer, with the reason.
EXPECTED = @echo 'The next step warns, as'

.PRECIOUS: $(OUT)/%/
$(OUT)/%/:
	@mkdir -p $@

# A setting's file is named by its value, so a new value is a new, younger prerequisite.
setting = $(OUT)/settings/$1@$(subst :,-,$(subst /,over,$($1)))
SETTING_NAMES := STATS SEED MAP_SIZE WINDOW PALETTE
RENEW = @rm -f $(@D)/$(firstword $(subst @, ,$(@F)))@* && touch $@
$(foreach name,$(SETTING_NAMES),$(call setting,$(name))): | $(OUT)/settings/
	$(RENEW)

# End a rule's prerequisites with one of these three. They add the program, the SOURCE in which the rule stands,
# the settings that matter at that stage, and the folder HERE for the results.
REPLAYING = $(RUN_LISTS) $(call stage,STATS SEED MAP_SIZE)
FITTING = $(call stage,WINDOW)
PLOTTING = $(call stage,PALETTE)
stage = $(PROGRAM) $(SOURCE) $(foreach name,$1,$(call setting,$(name))) | $(HERE)/
SOURCE := $(firstword $(MAKEFILE_LIST))
HERE := $(OUT)

# In a recipe, the prerequisites of one kind.
traces = $(call name-traces,$(filter %.trace,$^))
tables = $(filter %.csv,$^)

ifdef ON_CLUSTER
include pipelines/slurm/submit.mk
endif
