# The report holds the sections that were asked for now, and those built before.

ASKED := $(if $(filter paper,$(MAKECMDGOALS)),$(PAPER)) $(if $(filter beyond,$(MAKECMDGOALS)),$(BEYOND)) \
  $(filter frontier,$(MAKECMDGOALS))
BUILT := $(patsubst $(OUT)/%/commands.txt,%,$(wildcard $(OUT)/*/commands.txt))
SECTIONS := $(filter $(ASKED) $(BUILT),$(PAPER) $(BEYOND) frontier)

.PHONY: paper beyond $(NAMES)
paper beyond: $(OUT)/report.html
# The report's own dry run of this target must not ask for the report.
ifndef LISTING
frontier: $(OUT)/report.html
endif

$(OUT)/report.html: $(SECTIONS:%=$(OUT)/%/commands.txt) $(REPORTER)
	$(REPORTER) page $(OUT) $(SECTIONS) > $@.part
	@mv $@.part $@

# A fragment NAME lists its results in NAME.files. Its commands are what make would run from nothing.
define section
$1: $$($1.files)
$(OUT)/$1/commands.txt: $$($1.files)
	@$$(DRY_RUN) $1 | awk -v facil='$(FACIL) ' -f pipelines/shared/commands.awk > $$@.part
	@mv $$@.part $$@
endef
DRY_RUN = MAKEFLAGS= $(MAKE) -n -B --no-print-directory LISTING=1 $(foreach name,BIN OUT STATS SEED MAP_SIZE WINDOW PALETTE DECIDING,$(name)=$($(name)))
$(foreach name,$(NAMES),$(eval $(call section,$(name))))
