# From the flags of a run to its trace.

# $(call simulate,FLAGS) is the file that holds the run `facil simulate FLAGS`. It is simulated when a rule needs it.
# - --size is 15 and --kappa 1/2 unless they are given.
# - --replicas is multiplied by STATS, and the digits of SEED go before those of --seed.
# - A flag with several values, as in `--beta-j 1 2 3`, gives a run for each.
#
# $(call simulate,FLAGS,TABLE) is the runs of every line of a table, each with the FLAGS too.
# $(call simulate,FLAGS,TABLE,OWN) adds flags that are left as they are written.
simulate = $(call name-runs,$1,$2,$3,)

# The form of release 0.1: $(call trace,SIZE,KAPPA,BETA_J,REPLICAS,SEED,OWN).
trace = $(call simulate,--size $1 --kappa $2 --beta-j $3 --replicas $4 --seed $5,,$6)

space := $(subst ,, )
define newline


endef
# It stands for a space within what runs.awk prints for one run.
GLUE := $(shell printf '\037')
quote = '$(subst ','\'',$1)'

# Its fourth argument is the name of the study that asks.
name-runs = $(strip $(call enter-runs,$(shell LC_ALL=C awk -f pipelines/shared/runs.awk $(call quote,$(BUILD) $(FACIL)) \
  $(OUT)/traces/ $(SEED) $(STATS) '$4' $(subst $(newline), ,$(call quote,$3) $(call quote,$1)) $(subst $(newline),' ',$(call quote,$2)))))
enter-runs = $(if $(filter !,$(firstword $1)),$(error $(wordlist 2,$(words $1),$1)))\
  $(foreach run,$1,$(call enter-run,$(firstword $(subst $(GLUE), ,$(run))),$(subst $(GLUE),$(space),$(run))))

# A run's parents are the other runs among its flags. Its generation has a mark for each ancestor, and one for itself.
enter-run = $(eval $(run-rules))$1
parents = $(foreach parent,$(filter $(OUT)/traces/%,$(wordlist 2,$(words $2),$2)),$(if $(flags-of-$(notdir $(parent))),$(parent)))
define run-rules
flags-of-$(notdir $1) := $$(wordlist 2,$$(words $$2),$$2)
generation-of-$(notdir $1) := $(lastword $(sort $(foreach parent,$(parents),$(generation-of-$(notdir $(parent))))))I
$1: | $(if $(wildcard $1),,$(parents))
endef

# An unfinished run waits in the .part file, and Slurm's shards in the folder beside it.
shards = $(wildcard $@.$(SHARDS)-shards/*.trace)
.PRECIOUS: $(OUT)/traces/%.trace
$(OUT)/traces/%.trace: | $(PROGRAM) $(OUT)/traces/
	$(if $(flags-of-$(@F)),,$(error $@ is not there, and no study describes it))
ifdef PLAN
	plan $(generation-of-$(@F)) $@ $(flags-of-$(@F))
else
	$(FACIL) simulate $(flags-of-$(@F)) --resume -o $@.part$(if $(shards), --reuse $@.$(SHARDS)-shards/*.trace)
	@mv $@.part $@ && rm -rf $@.$(SHARDS)-shards
endif
