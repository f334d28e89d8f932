# make SLURM=1 GOALS: the missing traces as job arrays, then `make GOALS` as a job that waits for them.

export PARTITION TIME CPUS SBATCH_FLAGS SHARDS OUT FACIL

# The jobs do the work. Here every recipe is silent and does nothing, but for the submission and the build.
.SILENT:
%: SHELL := true
submit $(FACIL) $(REPORTER): SHELL := bash

GOALS := $(or $(MAKECMDGOALS),all)
.PHONY: submit $(GOALS)
$(GOALS): submit

# The jobs get this make's variables, and none of its flags. Under `make -e` some are the environment's.
submit: export VARIABLES := $(foreach name,OUT BIN SHARDS $(SETTING_NAMES),$(name)=$($(name))) $(MAKEOVERRIDES)
submit: export MAKE_PROGRAM := $(MAKE)
submit: $(PROGRAM) $(REPORTER)
	pipelines/slurm/submit $(GOALS)
