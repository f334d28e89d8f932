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

define newline


endef
hash := \#
# The program's replies have this character in place of a newline, which $(shell) would turn into a space.
GLUE := $(shell printf '\037')
quote = '$(subst ','\'',$1)'
one-line = $(subst $(newline), ,$1)

# $(call ask,QUESTION,TEXT) is the program's answer to `facil rules QUESTION`. The text can be longer than a command may be, so it
# goes through a temporary file. The reply is lines of Make, which set `answer` or `refusal`. program.mk says, in
# UNANSWERED, what happens if there is no reply.
ask = $(call ask-through,$1,$2,$(or $(shell mktemp),$(error cannot make a temporary file; set TMPDIR)))
ask-through = $(file >$3,$2)$(call heed,$(shell $(FACIL) rules $1 < $(call quote,$3); rm -f $(call quote,$3)))
heed = $(if $1,$(eval $(subst $(GLUE),$(newline),$1))$(if $(refusal),$(error $(refusal)))$(answer),$(UNANSWERED))

# $(call name-runs,FLAGS,TABLE,OWN,STUDY) is the traces of those runs. The reply makes each trace wait for its parents, and sets
# checksum-of-runs. For each trace it sets flags-of-FILE, and lineage-of-FILE, which the program needs back when another run starts
# from that trace. BUILD comes from program.mk. NEEDS_NO_RUNS is set where the goals use no run.
name-runs = $(if $(NEEDS_NO_RUNS),,$(BUILD))$(if $(NEEDS_NO_RUNS),,$(call ask,runs,$(request)))
define request
folder $(OUT)/traces/
seed $(SEED)
stats $(STATS)
study $4
shared $(call one-line,$1)
line $(subst $(newline),$(newline)line ,$2)
own $(call one-line,$3)
$(foreach run,$(filter $(OUT)/traces/%,$(subst =, ,$1 $2 $3)),$(newline)known $(run) $(lineage-of-$(notdir $(run))))
endef

# Linux limits the length of a recipe. Up to this many names of traces are sure to fit into one.
FEW := 300
has-many = $(word $(FEW),$1)

# $(call name-traces,TRACES) is their names, or --traces-from and a file of them beside the target.
name-traces = $(if $(has-many),$(call ask,traces $(call quote,$@.traces) $(if $(DRY),--dry),$1),$1)

# $(call run-long,COMMAND) goes through a script beside the target, if a run has too many parents for a recipe.
run-long = $(if $(if $(DRY),,$(has-many)),$(file >$@.sh,$1)bash $@.sh && rm $@.sh,$1)

# An unfinished run waits in the .part file, and Slurm's shards in the folder beside it.
shards = $(wildcard $@.$(SHARDS)-shards/*.trace)
.PRECIOUS: $(OUT)/traces/%.trace
$(OUT)/traces/%.trace: | $(PROGRAM) $(OUT)/traces/
	$(if $(flags-of-$(@F)),,$(error $@ is not there, and no study describes it))
ifdef PLAN
# This line is never run. slurm/submit reads it from the output of make -n.
	plan $(firstword $(lineage-of-$(@F))) $@ $(flags-of-$(@F))
else
	$(call run-long,$(FACIL) simulate $(flags-of-$(@F)) --resume -o $@.part$(if $(shards), --reuse $@.$(SHARDS)-shards/*.trace))
	@mv $@.part $@ && rm -rf $@.$(SHARDS)-shards
endif

# The goal of a Slurm job that gathers the parents of other runs.
ifdef PLANNED
.PHONY: planned-runs
planned-runs: $(shell cut -d ' ' -f 1 $(PLANNED))
endif
