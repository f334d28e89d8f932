# A study: runs that the variables NAME.size, NAME.beta-j and so on describe, and their usual analysis.

# Each of these gives the flag of its name. The last varies fastest among the runs.
STUDY_FLAGS := size kappa dynamics beta-j replicas until seed
STUDY_VARIABLES := $(STUDY_FLAGS) start flags files
STUDIES :=
RUN_LISTS :=

# $(call runs,NAME) is the study's traces. Its second argument holds the studies that are waiting for them as a start.
runs = $(strip $(check-study) $(call name-runs,$(call study-start,$1,$2) $(study-flags),,$($1.flags),$1))
study-flags = $(foreach flag,$(STUDY_FLAGS),$(if $($1.$(flag)),--$(flag) $($1.$(flag))))
study-start = $(if $($1.start),--start $(foreach parent,$($1.start),$(check-parent) $(call runs,$(parent),$1 $2)))

check-study = $(call check-word,the name of a study,$1)\
  $(if $(filter all clean submit traces settings slurm,$1),$(error a study cannot be called $1, which the rules use))\
  $(foreach name,$(filter-out $(STUDY_VARIABLES:%=$1.%),$(filter $1.%,$(.VARIABLES))),\
    $(error $(name) is not a variable of a study; they are $(STUDY_VARIABLES)))
check-parent = $(if $(filter $(parent),$1 $2),$(error the study $(parent) starts from itself))\
  $(if $(filter $(parent).%,$(.VARIABLES)),,\
    $(error $1.start is $(parent), which is no study above it; for a file or equilibrium, put --start in $1.flags))

# $(call study,NAME) adds the target NAME: the curves, their times, and a figure of each, in $(HERE).
study = $(eval $(call study-rules,$1,$(call runs,$1)))
define study-rules
STUDIES += $1
HERE := $(OUT)/$1
$1.files += $(OUT)/$1/curves.svg $(OUT)/$1/times.svg

.PHONY: $1
$1: $$$$($1.files)

# The tables must follow a change to other runs, even to ones that are older than they are.
RUN_LISTS += $(OUT)/settings/$1.runs@$(firstword $(shell echo $(notdir $2) | cksum))
$$(lastword $$(RUN_LISTS)): | $(OUT)/settings/
	$$(RENEW)

$(OUT)/$1/curves.csv: $2 $$(REPLAYING)
	$$(FACIL) replay $$(traces) -o $$@

$(OUT)/$1/times.csv: $(OUT)/$1/curves.csv $$(FITTING)
	$$(FIT) $$< -o $$@

$(OUT)/$1/curves.svg $(OUT)/$1/times.svg: %.svg: %.csv $$(PLOTTING)
	$$(PLOT) $$< -o $$@
endef
