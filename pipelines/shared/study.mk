# A study by named variables, NAME.size and so on. docs/pipelines.md lists them.

STUDY_VARIABLES := size kappa beta-j dynamics replicas until seed flags files

# $(call runs,NAME) is the traces of every combination of the listed values.
runs = $(strip $(check-study)\
  $(foreach size,$(or $($1.size),15),\
    $(foreach kappa,$(or $($1.kappa),1/2),\
      $(foreach clock,$(or $($1.dynamics),published),\
        $(foreach beta,$($1.beta-j),\
          $(call trace,$(size),$(kappa),$(beta),$(strip $(or $($1.replicas),100)),$(strip $(or $($1.seed),99)),$(study-flags)))))))
study-flags = $(addprefix --dynamics ,$(filter-out published,$(clock))) $(addprefix --until ,$($1.until)) \
  $(foreach word,$(subst --start ,--start=,$(subst --barriers ,--barriers=,$(strip $($1.flags)))),$(study-word))
# A file stands in a trace's name by its checksum, so a changed file is simulated again. `decode` puts its name back.
study-file = $(filter-out empty equilibrium,$(patsubst --start=%,%,$(patsubst --barriers=%,%,$(filter --start=% --barriers=%,$(word)))))
study-word = $(if $(study-file),$(firstword $(subst =, ,$(word))) $(call stand-for,$(study-file)),$(patsubst --start=%,--start %,$(word)))
stand-for = $(strip $(if $(strip $(foreach mark,$(SPECIAL),$(findstring $(mark),$1))),$(error the name $1 has one of $(SPECIAL)))\
  $(if $(wildcard $1),,$(error a study needs the file $1, which is not there))\
  $(if $(checksum.$1),,$(eval checksum.$1 := file$(firstword $(shell cksum < $1)))$(eval input.$(checksum.$1) := $1))\
  $(checksum.$1))
check-study = $(if $($1.beta-j),,$(error the study $1 needs $1.beta-j))\
  $(foreach name,$(filter-out $(STUDY_VARIABLES:%=$1.%),$(filter $1.%,$(.VARIABLES))),\
    $(error $(name) is not a variable of a study; they are $(STUDY_VARIABLES)))

# $(call study,NAME) adds the usual analysis: the curves, their times, and a figure of each.
study = $(if $(filter $(OUT)/$1,$(HERE)),$(eval $(study-rules)),$(error the study $1 must be in pipelines/$1.mk))
define study-rules
$1.files := $($1.files) $(HERE)/curves.svg $(HERE)/times.svg

$(HERE)/curves.csv: $(runs) $(REPLAYING)
	$(FACIL) replay $$(traces) -o $$@

$(HERE)/times.csv: $(HERE)/curves.csv $(FITTING)
	$(FIT) $$< -o $$@

$(HERE)/curves.svg $(HERE)/times.svg: %.svg: %.csv $(PLOTTING)
	$(PLOT) $$< -o $$@
endef
