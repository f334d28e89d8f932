# The installed program, and the goal of a plain `make`.

FACIL := facil
BIN :=
REPORTER :=
BUILD :=
NEEDS_NO_RUNS :=
UNANSWERED = $(error $(FACIL) did not name the runs; these rules need facil 0.5 or later)

# What a step depends on, so that it is run again by another version.
PROGRAM := $(OUT)/settings/facil@$(or $(word 2,$(shell $(FACIL) -V 2> /dev/null)),\
  $(error cannot run $(FACIL); put its folder on the PATH, or name the program, as in make FACIL=/path/to/facil))
$(PROGRAM): | $(OUT)/settings/
	$(RENEW)

.PHONY: all
all: $$(STUDIES)
