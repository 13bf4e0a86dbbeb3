# The benchmarks. `make bench` runs each in turn, and fails if any misses its target.

BENCHMARKS := bench-forth bench-timing bench-analysis bench-import bench-video bench-stations

.PHONY: bench $(BENCHMARKS)

bench:
	@$(MAKE) --no-print-directory -j1 -k $(BENCHMARKS)

# Not every release of Debian has gforth. The benchmark says so if it is still missing.
bench-forth: all
	@scripts/install-packages python3
	@command -v gforth-fast > /dev/null || scripts/install-packages gforth || true
	@$(PYTHON) tests/bench/forth.py $(BUILD)/first

bench-timing: test-packages
	@scripts/install-packages rt-tests
	@$(MAKE) --no-print-directory all $(BUILD)/tests/first-standin $(BUILD)/tests/fake-camera.so
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests $(PYTHON) tests/bench/timing.py

# It needs 4 GB of disk for a minute.
bench-analysis: all $(BUILD)/tests/bench/library_tool
	@scripts/install-packages python3-numpy python3-pandas time
	@$(PYTHON) tests/bench/analysis.py $(BUILD)

# So does this.
bench-import: all
	@scripts/install-packages python3-numpy python3-pandas time
	@$(PYTHON) tests/bench/importing.py $(BUILD)

bench-video: test-packages
	@scripts/install-packages ffmpeg python3-numpy python3-opencv time
	@$(MAKE) --no-print-directory all $(BUILD)/frame-tool $(BUILD)/tests/bench/bare_decode
	@PYTHONPATH=tests $(PYTHON) tests/bench/video.py $(BUILD)

$(BUILD)/tests/bench/bare_decode: $(BUILD)/shared/tests/bench/bare_decode.o
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ $(video_LIBS)

bench-stations: all
	@scripts/install-packages time python3
	@$(PYTHON) tests/bench/stations.py $(BUILD)/first

$(BUILD)/tests/bench/library_tool: $(BUILD)/tests/bench/library_tool.o $(BUILD)/libfirst.a
	@$(LINK) -o $@ $^ $(LDLIBS)
