## Figs. 7 and S.11: the size of the lattice
## Small lattices have a longer τ_b, since their edges relax slowly, and 1/τ_s grows as ln L. The published τ_s are shown unscaled. They have the same shape, and are longer by the factor that the table of claims gives. At βJ = 0, where τ_b has a closed form, the paper's Fig. 6 matches that form and its Fig. 7 is 2.3 times above it. So Fig. 7 probably carries a stray factor of ln 10; that is an inference.

fig7.files := $(HERE)/sizes.svg $(HERE)/logarithm.svg
# Only τ_b and τ_s are needed, so the runs end soon after τ_b. A point is βJ@FLAG@VALUE, and the cold ones are thinned.
fig7.points := 0@--until@0.2 1/2@--until@0.32 1@--until@0.64 3/2@--until@1.3 \
  2@--keep@0.01:4:10 5/2@--keep@0.01:20:10 3@--keep@0.01:126:10
fig7.run = $(call trace,$1,1/2,$(word 1,$3),$2,07,$(wordlist 2,3,$3))
fig7.size = $(foreach point,$(fig7.points),$(call fig7.run,$1,$2,$(subst @, ,$(point))))
fig7.runs := $(call fig7.size,30,160) $(call fig7.size,60,40) $(call fig7.size,100,16) $(call fig7.size,200,6)

$(HERE)/curves.csv: $(fig7.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

# The figures show no exponent, so this window just has to end where the runs do.
$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FACIL) fit $< --window 0.1:0.5 -o $@

$(HERE)/sizes.svg: $(HERE)/times.csv data/published/fig7b.csv $(PLOTTING)
	$(PLOT) $< --y tau_b,tau_s --where 'beta_j<3.2' --points data/published/fig7b.csv --points-label published -o $@

$(HERE)/logarithm.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --where 'beta_j<=2' --x 'ln(size)' --y 1/tau_s --y-scale linear --y-label '1/τ_{s} (ν_{0})' -o $@
