## Relaxation times against temperature
## τ_b and τ_s at L = 15, κ = 1/2, beside the published values.

central.files := $(HERE)/times.svg $(HERE)/comparison.txt

$(HERE)/curves.csv: $(CENTRAL) $(REPLAYING)
	$(FACIL) replay $(traces) --per-replica --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv data/published/fig6.csv $(PLOTTING)
	$(PLOT) $< --points data/published/fig6.csv --points-label 'Hasyim and Mandadapu' -o $@

$(HERE)/comparison.txt: $(HERE)/times.csv $(HERE)/times.svg $(REPORTER)
	@$(REPORTER) compare $< | tee $@.part
	@mv $@.part $@
	@echo; echo "The table is $<, and the figure $(@D)/times.svg"
