include pipelines/rules.mk

mine.size := 3
mine.kappa := 1/4
mine.beta-j := 0 1/2
mine.dynamics := published
mine.replicas := 2
mine.until := 3
mine.flags := --threads 1
$(call study,mine)

quench.start := mine
quench.beta-j := 1
quench.until := 4
$(call study,quench)

chosen.start := mine quench
chosen.until := 4
chosen.flags := --where 'beta_j<0.7'
$(call study,chosen)

walled.size := 3
walled.beta-j := 0
walled.replicas := 2
walled.flags := --barriers "it's a $$wall.csv" --until 2 --excitation-energy=-0.1
$(call study,walled)

outside.until := 2
outside.flags := --start ../parent.trace
$(call study,outside)

ends.size := 3
ends.beta-j := 0
ends.replicas := 1
ends.seed := 1 3
ends.flags := --until relaxed
$(call study,ends)

later.start := ends
later.until := 2
$(call study,later)
