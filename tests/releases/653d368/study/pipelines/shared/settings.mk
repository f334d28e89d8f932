# The settings, which the manual's page on studies explains. They come from make's command line alone, as names
# like WINDOW and TIME mean other things in many environments.

STRAY := $(foreach name,OUT STATS SEED PALETTE MAP_SIZE SLURM SHARDS PARTITION CPUS SBATCH_FLAGS,\
  $(if $(filter environment,$(origin $(name))),$(name)))

OUT := out
STATS := 1
SEED := 1
WINDOW := 0.05:0.5
PALETTE := viridis
MAP_SIZE := 100
SLURM :=
SHARDS := 16
PARTITION :=
TIME := 4:00:00
CPUS := 1
SBATCH_FLAGS :=
PYTHON ?= python3
# Set by the Slurm submission, to list the missing runs.
PLAN :=
# Set by the report, to list a section's commands.
LISTING :=

# `make -e` lets the environment win after all.
ifeq ($(MAKELEVEL),0)
$(foreach name,$(STRAY),$(if $(filter file,$(origin $(name))),\
  $(warning $(name) is set in the environment, and is ignored; to use it, write make $(name)=...)))
endif

# macOS ships 3.81, which lacks .SHELLFLAGS and chooses differently among pattern rules.
ifneq ($(filter 3.%,$(MAKE_VERSION)),)
ifneq ($(filter-out test dist,$(or $(MAKECMDGOALS),all)),)
$(error the pipelines need GNU Make 4 or later, and this is $(MAKE_VERSION); on macOS, `brew install make` and run gmake)
endif
endif

# These settings become parts of file names and of commands.
SPECIAL := * ? [ ] ; & | $$ ` ' " ( ) < > % \# \ { } = !
check-word = $(if $(strip $(filter-out 1,$(words $2)) $(foreach mark,$(SPECIAL),$(findstring $(mark),$2))),\
  $(error $1 must be one word, without any of $(SPECIAL)))
$(foreach name,OUT STATS SEED WINDOW PALETTE MAP_SIZE SHARDS,$(call check-word,$(name),$($(name))))

ifneq ($(filter-out 0 1 no yes false true off on,$(SLURM)),)
$(error SLURM is $(SLURM), but must be 1 or 0)
endif
ON_CLUSTER := $(filter 1 yes true on,$(SLURM))
