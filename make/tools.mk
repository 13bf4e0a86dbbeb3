# The tests that need more than FIRST and the test runner do. `make test` leaves them out,
# `make test-tools` runs them alone, and `make test-all` runs them with the rest.

TOOL_PACKAGES := bash-completion ffmpeg groff-base libfaketime locales parallel python3-h5py \
                 python3-hdf5storage python3-numpy python3-openpyxl python3-scipy r-base-core \
                 r-cran-rsqlite tzdata

# Each is a file, or FILE::TEST. `make test-tools` fails on one that does not exist.
TOOL_TESTS := \
    tests/library/export_test.py \
    tests/library/matlab_test.py \
    tests/video \
    tests/sound/heard_test.py \
    tests/manual_test.py::test_analysis \
    tests/manual_test.py::test_library \
    tests/manual_test.py::test_video \
    tests/packaging/install_test.py::test_the_man_page_holds_every_word_of_every_help \
    tests/packaging/install_test.py::test_bash_completes_commands_choices_screens_and_files \
    tests/packaging/install_test.py::test_bash_completes_the_stations_of_a_server \
    tests/packaging/install_test.py::test_bash_offers_only_options_that_the_command_takes \
    tests/recorder/faults_test.py::test_the_wall_clock_may_jump_and_daylight_saving_may_end \
    tests/recorder/faults_test.py::test_a_comma_locale_and_awkward_paths_change_nothing

.PHONY: test-tools test-all

test-tools:
	@$(MAKE) --no-print-directory test-all ONLY='$(TOOL_TESTS)'

test-all: test-packages
	@scripts/install-packages $(TOOL_PACKAGES)
	@$(MAKE) --no-print-directory -j$(JOBS) run-tests
