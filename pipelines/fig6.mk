## Fig. 6: relaxation times and their collapse
## τ_b and τ_s at L = 15 for three interaction strengths, each from its own seed. The paper's collapse axis is labelled κβJ and shows 3κβJ; this one shows κβJ.

fig6.files := $(HERE)/arrhenius.svg $(HERE)/collapse.svg
fig6.weak := $(call simulate,--kappa 3/8 --beta-j 0 4/7 8/7 12/7 16/7 20/7 --replicas 300 --seed 02) \
  $(call simulate,--kappa 3/8 --beta-j 24/7 4 30/7 --replicas 300 --seed 02 --keep default)
fig6.strong := $(call simulate,--kappa 2/3 --beta-j 0 9/28 9/14 27/28 9/7 45/28 --replicas 200 --seed 03) \
  $(call simulate,--kappa 2/3 --beta-j 27/14 9/4 18/7 --replicas 200 --seed 03 --keep default) $(STRONG_COLD)

$(HERE)/curves.csv: $(fig6.weak) $(CENTRAL) $(fig6.strong) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/arrhenius.svg: $(HERE)/times.csv data/published/fig6.csv $(PLOTTING)
	$(PLOT) $< --y tau_b,tau_s --points data/published/fig6.csv --points-label 'the paper' -o $@

$(HERE)/collapse.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --x 'kappa*beta_j' --y tau_b/tau_arr,tau_s/tau_arr --by kappa -o $@
