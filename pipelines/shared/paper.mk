# The runs that several figures share. runs.mk explains `simulate`.
#
# Cold runs keep the default times alone, which saves most of their space. Sevenths make equal κβJ recur at each κ.

WARM := $(call simulate,--beta-j 0 3/7 6/7 9/7 12/7 15/7 18/7 --replicas 1000 --seed 01)
CENTRAL := $(WARM) $(call simulate,--beta-j 3 24/7 --replicas 1000 --seed 01 --keep default)
COLDEST := $(call simulate,--beta-j 27/7 --replicas 200 --seed 01 --keep default)
STRONG_COLD := $(call simulate,--kappa 2/3 --beta-j 3 --replicas 150 --seed 03 --until 5000)

HOT := $(call simulate,--size 30 --beta-j 1/2 --replicas 200 --seed 20 --until 2)
COLD := $(call simulate,--size 30 --beta-j 3 --replicas 200 --seed 20 --until 400)

# A map shows one replica at any STATS.
MAP_HOT := $(call simulate,--size $(MAP_SIZE) --beta-j 1 --seed 04 --until 2,,--replicas 1)
MAP_COLD := $(call simulate,--size $(MAP_SIZE) --beta-j 5 --seed 04 --keep 40:40000:8,,--replicas 1)
