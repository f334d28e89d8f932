# `make clean` removes files by name, so that nothing else in OUT is touched. Traces are costly, and stay.

# The names of the paper's pipelines, in a clone.
NAMES :=

# A dry run lists what the rules make. Its OUT is a marker that no real path begins with.
MADE = $(filter-out traces/% %/,$(shell MAKEFLAGS= $(MAKE) -t -n -B OUT=@out FACIL=$(call quote,$(FACIL)) \
  $(NAMES:%=@out/%/commands.txt) $(STUDIES) | sed -n 's|^touch @out/||p'))
LOGS := slurm/simulate-*.log slurm/analyse-*.log $(addprefix slurm/submission.*/,plan settings jobs progress-*)
STAMPS = $(addprefix settings/,$(SETTING_NAMES:%=%@*) $(STUDIES:%=%.runs@*) facil@*)
UNFINISHED = $(addsuffix /.facil??????,$(NAMES) $(STUDIES))

.PHONY: clean
clean:
	@pipelines/slurm/require-idle $(OUT) "nothing was removed"
	@rm -f $(addprefix $(OUT)/,$(foreach made,$(MADE),$(made) $(made).part $(made).traces) $(LOGS) $(STAMPS) $(UNFINISHED))
	@rmdir $(addprefix $(OUT)/,$(NAMES) $(STUDIES) settings slurm/submission.* slurm) 2> /dev/null || true
