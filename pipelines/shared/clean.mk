# `make clean` removes files by name, so that nothing else in OUT is touched. Traces are costly, and stay.

# A dry run lists what the rules make. Its OUT is a marker that no real path begins with.
MADE = $(filter-out traces/% %/,$(shell MAKEFLAGS= $(MAKE) -t -n -B OUT=@out $(NAMES:%=@out/%/commands.txt) | sed -n 's|^touch @out/||p'))
LOGS := slurm/simulate-*.log slurm/analyse-*.log $(addprefix slurm/submission.*/,plan settings progress-*)
OTHERS := report.html report.html.part $(addprefix bench/,cost.csv cost.svg cold.csv cold.svg) $(LOGS) $(SETTING_NAMES:%=settings/%@*) \
  $(NAMES:%=%/.facil??????)

.PHONY: clean
clean:
ifneq ($(wildcard $(OUT)/quick/settings),)
	@$(MAKE) --no-print-directory clean OUT=$(OUT)/quick
endif
	@rm -f $(addprefix $(OUT)/,$(foreach made,$(MADE),$(made) $(made).part) $(OTHERS)) dist/facil-*.tar.gz
	@rmdir $(addprefix $(OUT)/,$(NAMES) bench settings slurm/submission.* slurm) dist 2> /dev/null || true
