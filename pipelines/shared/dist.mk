# The packages in dist. With maturin and ziglang for $(PYTHON), those for Linux need no newer glibc than this.
GLIBC := 2.17

.PHONY: dist archive wheel sdist
dist: archive wheel sdist

has = $(shell $(PYTHON) -c 'import $1' > /dev/null 2>&1 && echo yes)
ON_LINUX = $(filter Linux,$(shell uname -s))
PORTABLE = $(and $(ON_LINUX),$(call has,maturin),$(call has,ziglang))
ADVICE = $(PYTHON) -m pip install maturin ziglang
LOCAL_ONLY = $(if $(ON_LINUX),@echo 'This $@ needs a Linux as new as this one. For one that runs on older ones: $(ADVICE)' >&2)
# maturin finds zig through the Python on the path.
export MATURIN_NO_MISSING_BUILD_BACKEND_WARNING := 1
MANYLINUX = PATH=$$(dirname "$$(command -v $(PYTHON))"):$$PATH $(PYTHON) -m maturin build --release --locked --zig --compatibility manylinux2014

# The wheel takes every file whose name begins with LICENSE. Under pip, build_backend.py writes the notices.
WITH_NOTICES = trap 'rm LICENSE-THIRD-PARTY' EXIT; pipelines/shared/notices > LICENSE-THIRD-PARTY &&
wheel:
	@rm -f dist/facil-*.whl
	$(if $(PORTABLE),$(WITH_NOTICES) $(MANYLINUX) -o dist,$(if $(call has,pip),$(PYTHON) -m pip wheel --no-deps -w dist .,$(NO_PIP)))
	$(if $(PORTABLE),,$(if $(call has,pip),$(LOCAL_ONLY)))
NO_PIP = echo 'The wheel is left out, as it needs Python with pip.' >&2

# cargo would warn of missing links that only a published crate needs.
sdist:
	$(if $(call has,maturin),CARGO_TERM_QUIET=true $(PYTHON) -m maturin sdist -o dist,@echo 'The source distribution is left out. For it: $(ADVICE)' >&2)

VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE = dist/facil-$(VERSION)-$(shell uname -sm | tr 'A-Z ' a-z-)
# maturin also links and checks a plain program. It does so in a folder of its own, away from the Python package.
define portable-program
rm -rf dist/program; mkdir -p dist/program
cd crates/cli && $(MANYLINUX) --bindings bin -o ../../dist/program
$(PYTHON) -m zipfile -e dist/program/*.whl dist/program
install -m 755 dist/program/*.data/scripts/facil $(ARCHIVE)/bin && rm -r dist/program
endef
define local-program
cargo build --locked --release -p facil -p facil-report
cp $(FACIL) $(ARCHIVE)/bin
$(LOCAL_ONLY)
endef

# The manual links to the source, so that comes along.
archive:
	rm -rf $(ARCHIVE); mkdir -p $(ARCHIVE)/bin $(ARCHIVE)/share/man/man1 $(ARCHIVE)/share/completions
	$(if $(PORTABLE),$(portable-program),$(local-program))
	tar -c --exclude='*.so' --exclude=__pycache__ *.md CITATION.cff LICENSE docs data examples crates pipelines | tar -x -C $(ARCHIVE)
	pipelines/shared/notices > $(ARCHIVE)/LICENSE-THIRD-PARTY
	$(ARCHIVE)/bin/facil man -o $(ARCHIVE)/share/man/man1/facil.1
	for shell in bash fish zsh; do $(ARCHIVE)/bin/facil completions $$shell -o $(ARCHIVE)/share/completions/facil.$$shell; done
	tar -C dist -czf $(ARCHIVE).tar.gz $(notdir $(ARCHIVE)) && rm -r $(ARCHIVE)
