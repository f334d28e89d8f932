## Beyond: diffusion and relaxation
## The probe's diffusion constant D beside τ_b, at L = 15, κ = 1/2, on a periodic lattice. The Stokes–Einstein relation would keep D·τ_b level. In the second figure, each curve levels off at D.

decoupling.files := $(HERE)/product.svg $(HERE)/msd.svg

# A point is βJ@REPLICAS@END, and ends near 200·τ_b. Each run has its own seed.
decoupling.points := 0.0@100@30 0.5@100@50 1.0@100@80 1.5@100@170 2.0@80@500 2.5@80@2200 3.0@40@11000 3.5@20@75000
decoupling.run = $(call trace,15,1/2,$(word 1,$1),$2,$3$(subst .,,$(word 1,$1)),--boundary periodic $4)
decoupling.probe = $(call decoupling.run,$1,$(word 2,$1),56,--until $(word 3,$1))
decoupling.relax = $(call decoupling.run,$1,500,57,--keep default)
decoupling.runs = $(foreach point,$(decoupling.points),$(call decoupling.$1,$(subst @, ,$(point))))

$(HERE)/msd.csv: $(call decoupling.runs,probe) $(REPLAYING)
	$(FACIL) replay $(traces) --probe --probe-site all -o $@

$(HERE)/curves.csv: $(call decoupling.runs,relax) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/diffusion.csv: $(HERE)/msd.csv $(FITTING)
	$(FACIL) fit $< --diffusion -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/product.svg: $(HERE)/diffusion.csv $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --join $(@D)/times.csv --x beta_j --y 'diffusion*tau_b' --y-scale linear -o $@

$(HERE)/msd.svg: $(HERE)/msd.csv $(PLOTTING)
	$(PLOT) $< --y 'msd/(4*t)' --y-scale log -o $@
