# make             simulates the study, and leaves curves and times in out/mine, as tables and figures
# make STATS=10    the same with ten times the replicas
# make SLURM=1     the same on a cluster; add PARTITION=NAME, TIME=4:00:00, SHARDS=16 or MAX_TASKS=4 as you need
# make clean       removes the results, but not the traces in out/traces
#
# A run that is already in out/traces is never simulated again, so change the values freely.

include pipelines/rules.mk

# Every combination of these values is run. The dynamics is published if left empty, or fixed or gillespie.
mine.size := 15
mine.kappa := 1/2
mine.beta-j := 1 2 3
mine.dynamics :=

mine.replicas := 100
# The time at which each run ends. If left empty, it ends once it has relaxed.
mine.until :=

# Any other flags of `facil simulate --help`. Quotes group words. Make needs $$ for a dollar, and \# for a hash.
# With --start TRACE, the values above that you leave empty are the trace's.
mine.flags :=

$(call study,mine)

# A second study can start from the first one's runs, and keeps their model unless you change it:
#
# quench.start := mine
# quench.beta-j := 7/2
# $(call study,quench)

# Below a study, rules can ask its runs further questions:
#
# mine.files += $(OUT)/mine/chi4.svg
#
# $(OUT)/mine/chi4.csv: $(call runs,mine) $(REPLAYING)
#	$(FACIL) replay $(traces) --observables chi4_persistence -o $@
#
# $(OUT)/mine/chi4.svg: $(OUT)/mine/chi4.csv $(PLOTTING)
#	$(PLOT) $< -o $@
