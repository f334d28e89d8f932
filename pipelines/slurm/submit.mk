# make SLURM=1 GOALS: the missing traces as job arrays, then `make GOALS` as a job that waits for them.

# Cleaning is no work for a cluster. It is done here, before any submission.
GOALS := $(filter-out clean,$(or $(MAKECMDGOALS),all))
ifneq ($(GOALS),)

export PARTITION TIME CPUS SBATCH_FLAGS SHARDS MAX_TASKS OUT FACIL

# The jobs do the work. Here every recipe is silent and does nothing, but for the submission, the cleaning and the build.
.SILENT:
%: SHELL := true
submit clean clean-others $(FACIL) $(REPORTER): SHELL := bash
# These two would write files, although their recipes do nothing.
name-traces :=
run-long :=

.PHONY: submit $(GOALS)
$(GOALS): submit

# The jobs get this make's variables, and none of its flags. Under `make -e` some are the environment's.
submit: export VARIABLES := $(foreach name,OUT BIN SHARDS $(SETTING_NAMES),$(name)=$($(name))) $(MAKEOVERRIDES)
submit: export MAKE_PROGRAM := $(MAKE)
submit: $(PROGRAM) $(REPORTER) | $(filter clean,$(MAKECMDGOALS))
	pipelines/slurm/submit $(GOALS)

endif
