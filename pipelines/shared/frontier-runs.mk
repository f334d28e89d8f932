# The runs of `make frontier`. Each has its own seed, so that a fit across temperatures can take them as independent.

# The coldest end at a fixed time, near three times τ_b, so that a cluster's shards all end together.
define frontier.published
  --beta-j 0.0  --replicas 1000  --seed 5000  --until relaxed
  --beta-j 0.5  --replicas 1000  --seed 5005  --until relaxed
  --beta-j 1.0  --replicas 1000  --seed 5010  --until relaxed
  --beta-j 1.5  --replicas 1000  --seed 5015  --until relaxed
  --beta-j 2.0  --replicas 1000  --seed 5020  --until relaxed
  --beta-j 2.5  --replicas 1000  --seed 5025  --until relaxed
  --beta-j 3.0  --replicas 1000  --seed 5030  --until relaxed
  --beta-j 3.5  --replicas 1000  --seed 5035  --until relaxed
  --beta-j 4.0  --replicas 1000  --seed 5040  --until relaxed
  --beta-j 4.5  --replicas 800   --seed 5045  --until 1.5e5
  --beta-j 5.0  --replicas 300   --seed 5050  --until 1.4e6
  --beta-j 5.5  --replicas 160   --seed 5055  --until 1.3e7
  --beta-j 6.0  --replicas 120   --seed 5060  --until 1.1e8
endef

define frontier.gillespie
  --beta-j 0.0  --replicas 1000  --seed 5100  --until relaxed
  --beta-j 0.5  --replicas 1000  --seed 5105  --until relaxed
  --beta-j 1.0  --replicas 1000  --seed 5110  --until relaxed
  --beta-j 1.5  --replicas 1000  --seed 5115  --until relaxed
  --beta-j 2.0  --replicas 1000  --seed 5120  --until relaxed
  --beta-j 2.5  --replicas 1000  --seed 5125  --until relaxed
  --beta-j 3.0  --replicas 1000  --seed 5130  --until relaxed
  --beta-j 3.5  --replicas 1000  --seed 5135  --until relaxed
  --beta-j 4.0  --replicas 300   --seed 5140  --until relaxed
  --beta-j 4.5  --replicas 64    --seed 5145  --until relaxed
  --beta-j 5.0  --replicas 24    --seed 5150  --until relaxed
endef

frontier.exact := $(call simulate,--dynamics published --keep default,$(frontier.published)) \
  $(call simulate,--dynamics gillespie --keep default,$(frontier.gillespie))

# The master equation under a ceiling, from the empty lattice and from equilibrium.
define frontier.empty
  --beta-j 5  --replicas 400  --seed 8053  --max-rate 1e3
  --beta-j 5  --replicas 400  --seed 8054  --max-rate 1e4
  --beta-j 6  --replicas 400  --seed 8063  --max-rate 1e3
  --beta-j 6  --replicas 400  --seed 8064  --max-rate 1e4
  --beta-j 7  --replicas 400  --seed 8073  --max-rate 1e3
  --beta-j 7  --replicas 400  --seed 8074  --max-rate 1e4
  --beta-j 8  --replicas 400  --seed 8083  --max-rate 1e3
  --beta-j 8  --replicas 400  --seed 8084  --max-rate 1e4
endef

define frontier.equilibrium
  --beta-j 0  --replicas 400  --seed 810
  --beta-j 1  --replicas 400  --seed 811
  --beta-j 2  --replicas 400  --seed 812
  --beta-j 3  --replicas 400  --seed 813
  --beta-j 4  --replicas 400  --seed 8143  --max-rate 1e3
  --beta-j 4  --replicas 400  --seed 8144  --max-rate 1e4
  --beta-j 5  --replicas 400  --seed 8153  --max-rate 1e3
  --beta-j 5  --replicas 400  --seed 8154  --max-rate 1e4
  --beta-j 6  --replicas 300  --seed 8164  --max-rate 1e4
  --beta-j 6  --replicas 300  --seed 8165  --max-rate 1e5
  --beta-j 7  --replicas 200  --seed 8175  --max-rate 1e5
  --beta-j 7  --replicas 200  --seed 8176  --max-rate 1e6
  --beta-j 8  --replicas 200  --seed 8185  --max-rate 1e5
  --beta-j 8  --replicas 400  --seed 8186  --max-rate 1e6
endef

frontier.further := $(call simulate,--dynamics gillespie --start empty --keep default,$(frontier.empty)) \
  $(call simulate,--dynamics gillespie --start equilibrium --keep default,$(frontier.equilibrium))

# The fixed dynamics: exactly, and then at three ceilings a decade apart, counting the events that they slow.
define frontier.counted
  --beta-j 0  --replicas 1000  --seed 8200
  --beta-j 1  --replicas 1000  --seed 8210
  --beta-j 2  --replicas 1000  --seed 8220
  --beta-j 3  --replicas 1000  --seed 8230
  --beta-j 4  --replicas 200   --seed 8240
  --beta-j 5  --replicas 300   --seed 8254  --max-rate 1e4 --count-slowed
  --beta-j 5  --replicas 300   --seed 8255  --max-rate 1e5 --count-slowed
  --beta-j 5  --replicas 300   --seed 8256  --max-rate 1e6 --count-slowed
  --beta-j 6  --replicas 60    --seed 8265  --max-rate 1e5 --count-slowed
  --beta-j 6  --replicas 50    --seed 8266  --max-rate 1e6 --count-slowed
  --beta-j 6  --replicas 30    --seed 8267  --max-rate 1e7 --count-slowed
endef

frontier.fixed := $(call simulate,--dynamics fixed --keep default,$(frontier.counted))

# Three sizes under the published dynamics. The larger ones relax too slowly to reach τ_b, so all are timed to C_b = 1/4.
define frontier.large
  --size 15  --beta-j 3.5  --replicas 400  --seed 831535  --until 400
  --size 15  --beta-j 4.5  --replicas 200  --seed 831545  --until 2.5e4
  --size 15  --beta-j 5.0  --replicas 120  --seed 831550  --until 2.5e5
  --size 15  --beta-j 5.5  --replicas 60   --seed 831555  --until 2.5e6
  --size 30  --beta-j 3.5  --replicas 100  --seed 833035  --until 2000
  --size 30  --beta-j 4.5  --replicas 40   --seed 833045  --until 1.3e5
  --size 30  --beta-j 5.5  --replicas 14   --seed 833055  --until 1e7
  --size 60  --beta-j 3.5  --replicas 40   --seed 836035  --until 2000
  --size 60  --beta-j 4.5  --replicas 16   --seed 836045  --until 1.3e5
  --size 60  --beta-j 5.0  --replicas 10   --seed 836050  --until 1.1e6
endef

frontier.sizes := $(call simulate,--keep default,$(frontier.large))
