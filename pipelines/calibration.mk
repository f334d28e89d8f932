## Beyond: calibration against a liquid
## J, κ and ν₀ fitted to Hasyim and Mandadapu's molecular dynamics of the Poly-(12,0) liquid, in Lennard-Jones units.

calibration.files := $(HERE)/parameters.csv $(HERE)/fit.svg

$(HERE)/parameters.csv: data/published/poly12_md.csv $(FITTING)
	$(EXPECTED) 'the model fits this liquid only roughly, and the data fix κJ but neither factor.'
	$(FACIL) calibrate $< -o $@

$(HERE)/fit.csv: data/published/poly12_md.csv $(FITTING)
	$(FACIL) calibrate $< --curve -o $@

$(HERE)/fit.svg: $(HERE)/fit.csv $(HERE)/parameters.csv $(PLOTTING)
	$(PLOT) $< --join $(@D)/parameters.csv --legend barrier,kappa,nu0,rms_decades --title 'Poly-(12,0)' -o $@
