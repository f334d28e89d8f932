## Fig. S.10: with and without reverting
## At L = 15, κ = 2/3. If excitations cannot revert, C_b is not stretched and τ_b is Arrhenius.

figS10.files := $(HERE)/curves.svg $(HERE)/times.svg
figS10.forward := $(call simulate,--kappa 2/3 --beta-j 0 0.589 1.179 1.768 2.358 3 3.537 4.126 4.421 --replicas 400 --seed 11 --no-revert)
figS10.both := $(call simulate,--kappa 2/3 --beta-j 0 9/14 9/7 --replicas 200 --seed 03) \
  $(call simulate,--kappa 2/3 --beta-j 27/14 18/7 --replicas 200 --seed 03 --keep default) $(STRONG_COLD)

$(HERE)/curves.csv: $(figS10.forward) $(figS10.both) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/curves.svg: $(HERE)/curves.csv $(PLOTTING)
	$(PLOT) $< --where beta_j=3 --x t/tau_arr --y 'cb,-ln(cb)' -o $@

$(HERE)/times.svg: $(HERE)/times.csv data/published/figS10.csv $(PLOTTING)
	$(PLOT) $< --y tau_b --points data/published/figS10.csv --points-label 'the paper' -o $@
