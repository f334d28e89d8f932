## Beyond: a law for the relaxation time
## The parabolic and VFT laws, fitted to the stored frontier from βJ = 1, at L = 15, κ = 1/2. The rms residual is the distance from the fit in units of the errors, and is near 1 for a good fit. Temperatures and energies are in units of J.

laws.files := $(foreach name,warm-fit.svg all-fit.svg warm.csv all.csv excess.csv,$(HERE)/$(name))

laws.all := --where dynamics=published --where 'beta_j>=1'
laws.warm := $(laws.all) --where 'beta_j<4'
laws.title.warm := the range of the paper
laws.title.all := the whole frontier

$(HERE)/warm.csv $(HERE)/all.csv: $(HERE)/%.csv: data/frontier.csv $(FITTING)
	$(EXPECTED) 'a law that misses the data, and a parabola with no onset, are among the answers.'
	$(FACIL) fit $< $(laws.$*) --law parabolic,vft -o $@

$(HERE)/warm-fit.csv $(HERE)/all-fit.csv: $(HERE)/%-fit.csv: data/frontier.csv $(FITTING)
	$(FACIL) fit $< $(laws.$*) --law parabolic,vft --curve -o $@

# The parabolic law has no Arrhenius factor, so its onset shows once that of the bare barrier is divided out.
$(HERE)/excess.csv: data/frontier.csv $(FITTING)
	$(FACIL) table $< $(laws.warm) \
	  | awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$$i] = i; print "beta_j,tau,tau_err"; next } \
	    { bare = exp($$at["beta_j"]); print $$at["beta_j"] "," $$at["tau_b"] / bare "," $$at["tau_b_err"] / bare }' \
	  | $(FACIL) fit --law parabolic -o $@

$(HERE)/%-fit.svg: $(HERE)/%-fit.csv $(PLOTTING)
	$(PLOT) $< --y tau,tau/tau_fit --title 'Fitted over $(laws.title.$*)' -o $@
