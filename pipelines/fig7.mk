## Figs. 7 and S.11: the size of the lattice
## Small lattices have a longer τ_b, since their edges relax slowly, and 1/τ_s grows as ln L. The published τ_s are shown unscaled. They have the same shape, and are longer by the factor that the table of claims gives. At βJ = 0, where τ_b has a closed form, the paper's Fig. 6 matches that form and its Fig. 7 is 2.3 times above it. So Fig. 7 probably carries a stray factor of ln 10; that is an inference.

fig7.files := $(HERE)/sizes.svg $(HERE)/logarithm.svg
fig7.size = $(foreach b,0 1/2 1 3/2 2 5/2 3,$(call trace,$1,1/2,$b,$2,07))

$(HERE)/curves.csv: $(call fig7.size,30,160) $(call fig7.size,60,40) $(call fig7.size,100,16) $(call fig7.size,200,6) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/sizes.svg: $(HERE)/times.csv data/published/fig7b.csv $(PLOTTING)
	$(PLOT) $< --y tau_b,tau_s --where 'beta_j<3.2' --points data/published/fig7b.csv --points-label published -o $@

$(HERE)/logarithm.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --where 'beta_j<=2' --x 'ln(size)' --y 1/tau_s --y-scale linear --y-label '1/τ_{s} (ν_{0})' -o $@
