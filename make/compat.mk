# Compares this program with every release. Each line of tests/compat/releases is a version and
# its commit, which is built from git's history in $(RELEASED)/COMMIT.

RELEASED := $(BUILD)/released
RELEASES  = $(shell awk '{ print "$(RELEASED)/" $$2 "/first" }' tests/compat/releases)

.PHONY: test-compat

test-compat: test-packages
	@scripts/install-packages git
	@$(MAKE) --no-print-directory -j$(JOBS) all $(RELEASES)
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/compat \
		$(PYTHON) -m pytest -q -n $(JOBS) tests/compat/*_checks.py

# Its own build folder goes afterwards, or this makefile would read the dependencies there.
$(RELEASED)/%/first:
	@git cat-file -e '$*^{commit}' || \
		{ echo "The release $* is not in this clone. Try: git fetch --unshallow" >&2; exit 1; }
	@echo "Building the release $*"
	@rm -rf $(@D) && mkdir -p $(@D)
	@git archive $* | tar -x -C $(@D)
	@$(MAKE) -s -C $(@D) BUILD=build CFLAGS='-O2 -ffp-contract=off' > /dev/null
	@cd $(@D) && mv build/first* . && rm -r build
