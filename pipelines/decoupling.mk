## Beyond: diffusion and relaxation
## The probe's diffusion constant D beside τ_b, at L = 15, κ = 1/2, on a periodic lattice. The Stokes–Einstein relation would keep D·τ_b level. In the second figure, each curve levels off at D.

decoupling.files := $(HERE)/product.svg $(HERE)/msd.svg

# The probe's runs end near 200·τ_b.
define decoupling.probe
  --beta-j 0.0  --replicas 100  --seed 5600  --until 30
  --beta-j 0.5  --replicas 100  --seed 5605  --until 50
  --beta-j 1.0  --replicas 100  --seed 5610  --until 80
  --beta-j 1.5  --replicas 100  --seed 5615  --until 170
  --beta-j 2.0  --replicas 80   --seed 5620  --until 500
  --beta-j 2.5  --replicas 80   --seed 5625  --until 2200
  --beta-j 3.0  --replicas 40   --seed 5630  --until 11000
  --beta-j 3.5  --replicas 20   --seed 5635  --until 75000
endef

define decoupling.relax
  --beta-j 0.0  --seed 5700
  --beta-j 0.5  --seed 5705
  --beta-j 1.0  --seed 5710
  --beta-j 1.5  --seed 5715
  --beta-j 2.0  --seed 5720
  --beta-j 2.5  --seed 5725
  --beta-j 3.0  --seed 5730
  --beta-j 3.5  --seed 5735
endef

$(HERE)/msd.csv: $(call simulate,--boundary periodic,$(decoupling.probe)) $(REPLAYING)
	$(FACIL) replay $(traces) --probe --probe-site all -o $@

$(HERE)/curves.csv: $(call simulate,--boundary periodic --replicas 500 --keep default,$(decoupling.relax)) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/diffusion.csv: $(HERE)/msd.csv $(FITTING)
	$(FACIL) fit $< --diffusion -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/product.svg: $(HERE)/diffusion.csv $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --join $(@D)/times.csv --x beta_j --y 'diffusion*tau_b' --y-scale linear -o $@

$(HERE)/msd.svg: $(HERE)/msd.csv $(PLOTTING)
	$(PLOT) $< --y 'msd/(4*t)' --y-scale log -o $@
