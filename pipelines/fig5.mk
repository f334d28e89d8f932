## Fig. 5: from exponential to stretched relaxation
## C_b and F_s at L = 15, κ = 1/2. On the lower axes a stretched exponential is a straight line, and the legend gives its fitted slope.

fig5.files := $(HERE)/correlations.svg $(HERE)/stretching.svg

$(HERE)/curves.csv: $(CENTRAL) $(COLDEST) $(REPLAYING)
	$(FACIL) replay $(traces) -o $@

$(HERE)/fits.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/correlations.svg: $(HERE)/curves.csv data/published/fig5a.csv $(PLOTTING)
	$(PLOT) $< --x t/tau_arr --y cb,fs --guide 'exp(-t/tau_arr)' \
	  --points data/published/fig5a.csv --points-x t_over_tau_arr --points-label 'the paper' -o $@

$(HERE)/stretching.svg: $(HERE)/curves.csv $(HERE)/fits.csv $(PLOTTING)
	$(PLOT) $< --x t/tau_arr --y '-ln(cb),-ln(fs)' --y-scale log --y-range 0.008:4 \
	  --guide 't/tau_arr:exp(−t/τ_{arr})' --join $(@D)/fits.csv --legend stretch_b,stretch_s -o $@
