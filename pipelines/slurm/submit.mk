# make SLURM=1 GOALS: the missing traces as a job array, then `make GOALS` as a job that waits for it.

PARTITION ?=
TIME ?= 4:00:00
CPUS ?= 1
SBATCH_FLAGS ?=
export PARTITION TIME CPUS SBATCH_FLAGS SHARDS OUT FACIL

GOALS := $(or $(MAKECMDGOALS),all)
.PHONY: submit $(GOALS)
$(GOALS): submit
	@:

# The jobs get this make's variables, and none of its flags.
submit: export VARIABLES := $(MAKEOVERRIDES)
submit: $(FACIL) $(REPORTER)
	@pipelines/slurm/submit $(GOALS)
