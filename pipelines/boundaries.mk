## Beyond: open and periodic boundaries
## τ_b against L at κ = 1/2, βJ = 2. The paper's lattices are open.

boundaries.files := $(HERE)/times.svg

define boundaries.table
  --size 8    --replicas 4000  --seed 538    --boundary open
  --size 15   --replicas 1600  --seed 5315   --boundary open
  --size 30   --replicas 400   --seed 5330   --boundary open
  --size 60   --replicas 100   --seed 5360   --boundary open
  --size 120  --replicas 24    --seed 53120  --boundary open
  --size 8    --replicas 4000  --seed 548    --boundary periodic
  --size 15   --replicas 1600  --seed 5415   --boundary periodic
  --size 30   --replicas 400   --seed 5430   --boundary periodic
  --size 60   --replicas 100   --seed 5460   --boundary periodic
  --size 120  --replicas 24    --seed 54120  --boundary periodic
endef

$(HERE)/curves.csv: $(call simulate,--beta-j 2 --keep 0.2:8:10,$(boundaries.table)) $(REPLAYING)
	$(FACIL) replay $(traces) --observables cb,fs -o $@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $< -o $@

$(HERE)/times.svg: $(HERE)/times.csv $(PLOTTING)
	$(PLOT) $< --x size --y tau_b --by boundary --x-scale log --y-scale linear -o $@
