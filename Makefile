# make              the paper's central result: relaxation times against temperature
# make paper        every computed figure and movie of the paper, in out/report.html
# make fig6         one figure; each pipelines/NAME.mk is a target NAME
# make beyond       the quantities that the paper leaves open, in the same report
# make frontier     the coldest runs, in the same report; docs/frontier.md says how long they take
# make docs         the manual as a site, in out/docs
# make test         the tests; ARCHITECTURE.md lists those that need more than Rust
# make soak         those tests again, with many more seeds, cuts and kills
# make bench        speed and memory; make bench-against OLD=PROGRAM compares two builds
# make clean        removes the results, but not the traces
# make dist         an archive of the program and its manual, a Python wheel and a source distribution
# make reproduced   the paper with ten times its replicas, for docs/reproduced.md
# make figures      the pictures of the manual, from the commands on its pages
# make reference    the pages of docs/reference that follow from the program
# make master-curve, run-lengths and store-frontier make the tables in data again
#
# docs/pipelines.md explains the variables, and SLURM=1.

# The program names the runs. These goals use none, and so need not wait for it to be built.
TOOLS := clean docs reference test test-% soak fuzz fuzz-% bench bench-% figures dist archive wheel sdist
NEEDS_NO_RUNS := $(if $(filter-out $(TOOLS),$(or $(MAKECMDGOALS),all)),,yes)

include pipelines/rules.mk pipelines/shared/paper.mk

PAPER := fig4 movies fig5 fig6 fig7 fig8 fig9 fig10 phonons figS10 dynamics
BEYOND := laws lengths decoupling percolation equilibrium cooling negative facilitation range strain avalanches propensity \
  boundaries heterogeneity waiting ageing spectrum calibration

NAMES := $(filter-out rules report,$(basename $(notdir $(wildcard pipelines/*.mk))))
define fragment
SOURCE := pipelines/$1.mk
HERE := $(OUT)/$1
RUN_LISTS :=
include pipelines/$1.mk
endef
$(foreach name,$(NAMES),$(eval $(call fragment,$(name))))
include pipelines/report.mk pipelines/shared/dist.mk

.PHONY: all test soak test-python test-report test-slurm test-sync test-dist test-package test-source test-arm test-api
.PHONY: fuzz bench bench-against bench-python docs test-docs reference figures beyond-figures reproduced clean-others
all: central

clean: clean-others
clean-others:
	$(if $(wildcard $(OUT)/quick/settings),@$(MAKE) --no-print-directory clean OUT=$(OUT)/quick)
	@rm -f $(addprefix $(OUT)/,report.html report.html.part $(addprefix bench/,cost.csv cost.svg map.csv map.svg)) dist/facil-*.tar.gz
	@rmdir $(OUT)/bench dist 2> /dev/null || true

# A run that names no seed takes this one, so that no test depends on chance.
test soak test-python test-report test-slurm test-sync test-dist test-package test-source test-arm: export FACIL_TEST_SEED := 1

test:
	cargo test --locked --release

# make soak ONLY='resume manual' runs just the tests that have those words in their names.
soak:
	FACIL_SOAK=1 cargo test --locked --release --tests -- $(ONLY)

test-python: $(FACIL)
	FACIL=$(FACIL) $(PYTHON) -m unittest discover -v -s tests/python -p 'test_readers.py'

test-report: $(FACIL) $(REPORTER)
	$(MAKE) paper beyond STATS=0.04 MAP_SIZE=30 OUT=$(OUT)/quick
	REPORT=$(OUT)/quick/report.html $(PYTHON) -m unittest discover -v -s tests/python -p 'test_report.py'

test-slurm: $(FACIL) $(REPORTER)
	tests/slurm/with-cluster tests/slurm/all

test-sync: $(FACIL)
	tests/sync $(FACIL)

test-dist: archive
	tests/install $(ARCHIVE).tar.gz $(if $(PORTABLE),$(GLIBC))

test-package: wheel
	tests/wheel $(PYTHON) $(if $(PORTABLE),$(GLIBC))

test-source: sdist
	tests/source

test-arm:
	tests/arm

test-api:
	tests/api

# Needs cargo-fuzz. The targets are in tests/fuzz.
FUZZ_RUNS := 5000000
FUZZ_SECONDS := 0
fuzz: fuzz-trace fuzz-table
fuzz-%:
	mkdir -p tests/fuzz/corpus/$*
	cargo fuzz run --fuzz-dir tests/fuzz --sanitizer none --codegen-units 16 $* tests/fuzz/corpus/$* tests/fuzz/seeds/$* -- \
	  -runs=$(FUZZ_RUNS) -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=10

# With OLD=PROGRAM, the studies and the map are also compared with another build of facil.
bench: $(FACIL) | $(OUT)/bench/
	cargo run --locked --release -p facil-bench -- $(OUT)/bench
	cargo run --locked --release -p facil-bench -- --scaling $(FACIL)
	cargo run --locked --release -p facil-bench -- --options $(FACIL)
	cargo run --locked --release -p facil-bench -- --stress $(FACIL)
	cargo run --locked --release -p facil-bench -- --space $(FACIL)
	cargo run --locked --release -p facil-bench -- --studies $(FACIL) $(OLD)
	cargo run --locked --release -p facil-bench -- --map $(FACIL) $(OUT)/bench/map.csv $(OLD)
	$(FACIL) plot $(OUT)/bench/cost.csv --x sites --y microseconds --by engine --x-scale log --y-scale log \
	  --x-label 'sites N' --y-label 'µs an event' --title 'One thread, κ = 1/2, βJ = 3' -o $(OUT)/bench/cost.svg
	$(FACIL) plot $(OUT)/bench/map.csv --x columns --y microseconds --by edges --panels run --x-scale log --y-scale log --figure-size 178:70 \
	  --x-label 'size L' --y-label 'µs an event' --title 'The default engine on one thread, κ = 1/2' -o $(OUT)/bench/map.svg

# make bench-against OLD=PROGRAM compares with another build of facil.
bench-against: $(FACIL)
	cargo run --locked --release -p facil-bench -- --against '$(or $(OLD),$(error give OLD=PROGRAM))' $(FACIL)

# The package must be installed for $(PYTHON).
bench-python: $(FACIL)
	$(PYTHON) crates/python/bench.py $(FACIL)

# The site's tools go into an environment of their own.
DOC_TOOLS := $(OUT)/docs-tools
$(DOC_TOOLS)/installed: docs/site/requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install -q -r $<
	@touch $@
docs: $(DOC_TOOLS)/installed
	rm -rf $(OUT)/docs
	$(DOC_TOOLS)/bin/sphinx-build -q -W --keep-going -E -c docs/site -d $(DOC_TOOLS)/cache . $(OUT)/docs
	@echo "The manual is $(OUT)/docs/index.html"

test-docs: docs
	SITE=$(OUT)/docs $(PYTHON) -m unittest discover -v -s tests/python -p 'test_site.py'

reference: $(FACIL)
	for page in commands observables; do $(FACIL) man --reference $$page -o docs/reference/$$page.md; done

# The package and matplotlib must be installed for $(PYTHON). PAGES=docs/tutorial.md draws those of one page.
PAGES := $(wildcard docs/*.md docs/studies/*.md)
figures: $(FACIL)
	PATH=$(abspath $(BIN)):$$PATH docs/site/draw-figures $(PYTHON) $(PAGES)

# Copies figures of the pipelines into the manual. Each is given as FOLDER/FILE:NAME.
copy-figures = for pair in $2; do cp $1/$${pair%:*}.svg docs/figures/$${pair$(hash)*:}.svg; done

beyond-figures: beyond
	$(call copy-figures,$(OUT),laws/all-fit:beyond-laws lengths/peaks:beyond-peaks cooling/density:beyond-cooling range/times:beyond-range)

reproduced: $(FACIL) $(REPORTER)
	$(MAKE) paper STATS=10 DECIDING=1 OUT=$(OUT)/tenfold
	$(REPORTER) claims $(OUT)/tenfold docs/reproduced.md > $(OUT)/tenfold/page.md
	cp $(OUT)/tenfold/page.md docs/reproduced.md
	$(call copy-figures,$(OUT)/tenfold,fig5/correlations:fig5 fig6/arrhenius:fig6 fig7/ratios:fig7 fig7/sizes:fig7b fig8/probe:fig8 \
	  figS10/times:figS10 dynamics/times:dynamics)
