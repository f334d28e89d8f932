## Figs. 7 and S.11: the size of the lattice
## Small lattices have a longer τ_b, since their edges relax slowly, and 1/τ_s grows as ln L. The published τ_s are shown unscaled. They have the same shape, and are longer by the factor that the table of claims gives. At βJ = 0, where τ_b has a closed form, the paper's Fig. 6 matches that form and its Fig. 7 is 2.3 times above it. So Fig. 7 probably carries a stray factor of ln 10; that is an inference.

fig7.files := $(HERE)/ratios.svg $(HERE)/sizes.svg $(HERE)/logarithm.svg

# Only τ_b and τ_s are needed, so the runs end soon after τ_b.
define fig7.table
  --beta-j 0    --until 0.2
  --beta-j 1/2  --until 0.32
  --beta-j 1    --until 0.64
  --beta-j 3/2  --until 1.3
  --beta-j 2    --keep 0.01:4:10
  --beta-j 5/2  --keep 0.01:20:10
  --beta-j 3    --keep 0.01:126:10
endef
fig7.runs := \
  $(call simulate,--size 30 --replicas 160 --seed 07,$(fig7.table)) \
  $(call simulate,--size 60 --replicas 40 --seed 07,$(fig7.table)) \
  $(call simulate,--size 100 --replicas 16 --seed 07,$(fig7.table)) \
  $(call simulate,--size 200 --replicas 6 --seed 07,$(fig7.table))

# Whether τ_b depends on the size is decided at βJ = 2, where the sizes differ most.
ifdef DECIDING
fig7.runs += $(call simulate,--beta-j 2 --keep 0.01:4:10 --seed 17 --size 30 --replicas 2400) \
  $(call simulate,--beta-j 2 --keep 0.01:4:10 --seed 17 --size 200 --replicas 60)
endif

$(HERE)/curves.csv: $(fig7.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

# The figures show no exponent, so this window just has to end where the runs do.
$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FACIL) fit $< --window 0.1:0.5 -o $@

# The times of the largest lattice, under another name and without their size, so that they join every size.
$(HERE)/largest.csv: $(HERE)/times.csv $(FITTING)
	$(FACIL) table $< --where size=200 | cut -d , -f 3,6,7 | sed '1s/tau_b/largest/g' | $(FACIL) table -o $@

$(HERE)/ratios.svg: $(HERE)/times.csv $(HERE)/largest.csv $(PLOTTING)
	$(PLOT) $< --join $(@D)/largest.csv --where 'size<200' --y tau_b/largest --y-scale linear --y-label 'τ_{b} over that at L = 200' \
	  --guide '1.1+0*beta_j:10% above' --guide '1+0*beta_j:equal' -o $@

$(HERE)/sizes.svg: $(HERE)/times.csv data/published/fig7b.csv $(PLOTTING)
	$(PLOT) $< --y tau_b,tau_s --where 'beta_j<3.2' --points data/published/fig7b.csv --points-label 'the paper' -o $@

$(HERE)/logarithm.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --where 'beta_j<=2' --x 'ln(size)' --y 1/tau_s --y-scale linear --y-label '1/τ_{s} (ν_{0})' -o $@
