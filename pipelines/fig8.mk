## Fig. 8 and Movie S.6: mean square displacements
## The elastic field's and the probe's, at L = 15, κ = 2/3, with the displacement amplitude; and one probe's path at βJ = 3. The paper does not say where its probe sits, so two are drawn: one on the centre site, and one that starts each cycle on a random site. Their MSDs are measured. That the paper used the second is an inference: a centre probe that loses its own excitation's displacement would fit about as well.

fig8.files := $(HERE)/elastic.svg $(HERE)/probe.svg $(HERE)/S6.gif $(HERE)/times.csv
fig8.runs := $(call simulate,--kappa 2/3 --beta-j 2 --replicas 200 --seed 08 --until 400) \
  $(call simulate,--kappa 2/3 --beta-j 5/2 --replicas 200 --seed 08 --until 700) $(STRONG_COLD)
fig8.plot = $(PLOT) $< --x t/tau_arr --y msd --y-range 0.0002:10 --guide '4*d_p*t' --join $(word 2,$^)

$(HERE)/elastic.csv: $(fig8.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --amplitude displacement --observables msd -o $@

# Whether the probe ends up diffusing is decided at βJ = 2, the one run that is long enough. Further replicas of it would take
# 6 GB, so they are piped and not stored.
fig8.more = $(FACIL) simulate --kappa 2/3 --beta-j 2 --replicas 16000 --seed $(SEED)18 --until 400 |
$(HERE)/probe.csv: $(fig8.runs) $(REPLAYING)
	$(if $(DECIDING),$(fig8.more) )$(FACIL) replay $(traces)$(if $(DECIDING), -) --amplitude displacement --probe -o $@

$(HERE)/anywhere.csv: $(fig8.runs) $(REPLAYING)
	$(FACIL) replay $(traces) --amplitude displacement --probe --probe-site all -o $@

$(HERE)/times.csv: $(fig8.runs) $(call setting,WINDOW) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs | $(FIT) -o $@

# One path needs the same few cycles at any STATS.
$(HERE)/path.csv: $(call simulate,--kappa 2/3 --beta-j 3 --seed 09 --until 2000,,--replicas 30) $(REPLAYING)
	$(FACIL) replay $< --amplitude displacement --probe-path --times linear:0:2000:401 -o $@

$(HERE)/%-slopes.csv: $(HERE)/%.csv $(FITTING)
	$(FACIL) fit $< -o $@

$(HERE)/elastic.svg: $(HERE)/elastic.csv $(HERE)/elastic-slopes.csv $(PLOTTING)
	$(fig8.plot) --legend lowest_exponent --y-label 'elastic MSD (σ^{2})' -o $@

$(HERE)/probe.svg: $(HERE)/probe.csv $(HERE)/probe-slopes.csv $(HERE)/anywhere.csv data/published/fig8b.csv $(PLOTTING)
	$(fig8.plot) $(@D)/anywhere.csv --panels beta_j --figure-size 178:85 --y-label 'probe MSD (σ^{2})' \
	  --points data/published/fig8b.csv --points-x t_over_tau_arr --points-label 'the paper' -o $@

$(HERE)/S6.gif: $(HERE)/path.csv $(PLOTTING)
	$(PLOT) $< -o $@
