## Figs. S.4 to S.9: the phonon parts
## Against temperature at L = 15, and against size at kT = 1.33. The plateau of the MSD grows as ln L, and that of C_b does not depend on L.

phonons.files := $(HERE)/temperature.svg $(HERE)/size.svg

$(HERE)/temperature.csv: $(REPLAYING)
	$(FACIL) phonon --kt 0.25,0.5,1,1.33,2 --size 15 --times 0.001:100:30 -o $@

$(HERE)/size.csv: $(REPLAYING)
	$(FACIL) phonon --kt 1.33 --size 15,30,60,100,200 --times 0.001:100:30 -o $@

$(HERE)/temperature.svg: $(HERE)/temperature.csv $(PLOTTING)
	$(PLOT) $< --y msd_phonon,fs_phonon,cb_phonon --title 'L = 15' -o $@

$(HERE)/size.svg: $(HERE)/size.csv $(PLOTTING)
	$(PLOT) $< --y msd_phonon,fs_phonon,cb_phonon --title 'kT = 1.33' -o $@
