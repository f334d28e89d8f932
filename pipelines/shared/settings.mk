# The settings, which the manual's page on studies explains. They come from make's command line alone, as names
# like WINDOW and TIME mean other things in many environments.

STRAY := $(foreach name,OUT STATS SEED PALETTE MAP_SIZE SLURM SHARDS MAX_TASKS PARTITION CPUS SBATCH_FLAGS,\
  $(if $(filter environment,$(origin $(name))),$(name)))

OUT := out
STATS := 1
SEED := 1
WINDOW := 0.05:0.5
PALETTE := viridis
MAP_SIZE := 100
SLURM :=
SHARDS := 16
MAX_TASKS :=
PARTITION :=
TIME := 4:00:00
CPUS := 1
SBATCH_FLAGS :=
PYTHON ?= python3
# Set by the Slurm submission, to list the missing runs.
PLAN :=
# Set by a Slurm job, to the file that lists the runs which it gathers.
PLANNED :=
# Set by `make reproduced`, to add the long runs that decide two close verdicts.
DECIDING :=
# Set by the report, to list a section's commands.
LISTING :=

# Whether make only says what it would do, as under -n, -q and -t. No file may change then.
DRY := $(strip $(foreach flag,n q t,$(findstring $(flag),$(firstword -$(MAKEFLAGS)))))

# `make -e` lets the environment win after all.
ifeq ($(MAKELEVEL),0)
$(foreach name,$(STRAY),$(if $(filter file,$(origin $(name))),\
  $(warning $(name) is set in the environment, and is ignored; to use it, write make $(name)=...)))
endif

# macOS ships 3.81 and RHEL 7 ships 3.82, which lack $(file) and choose differently among pattern rules.
ifneq ($(filter 3.%,$(MAKE_VERSION)),)
NEWER_MAKE := $(if $(filter Darwin,$(shell uname -s)),run `brew install make` and use gmake,\
  get one with `conda install -c conda-forge make` or from your cluster's modules)
ifneq ($(filter-out test dist,$(or $(MAKECMDGOALS),all)),)
$(error the pipelines need GNU Make 4 or later, and this is $(MAKE_VERSION); $(NEWER_MAKE))
endif
endif

# These settings become parts of file names and of commands.
SPECIAL := * ? [ ] ; & | $$ ` ' " ( ) < > % \# \ { } = !
check-word = $(if $(strip $(filter-out 1,$(words $2)) $(foreach mark,$(SPECIAL),$(findstring $(mark),$2))),\
  $(error $1 must be one word, without any of $(SPECIAL)))
$(foreach name,OUT STATS SEED WINDOW PALETTE MAP_SIZE SHARDS,$(call check-word,$(name),$($(name))))

$(if $(findstring :,$(OUT)),$(error OUT cannot hold a colon, which make would read as part of a rule))

ifneq ($(filter-out 0 1 no yes false true off on,$(SLURM)),)
$(error SLURM is $(SLURM), but must be 1 or 0)
endif
ON_CLUSTER := $(filter 1 yes true on,$(SLURM))
