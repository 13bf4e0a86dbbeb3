# The tests of the cameras' drivers: V4L2 in the guest, and Aravis where there is no network.

# It lies beside the program, so that it finds the modules.
$(BUILD)/frame-tool: $(BUILD)/tests/video/frame_tool.o $(BUILD)/libfirst.a
	@$(LINK) -o $@ $^ $(LDLIBS)

test-programs: $(BUILD)/frame-tool

$(BUILD)/tests/fake-camera.so: $(BUILD)/shared/tests/camera/fake_camera.o
	@mkdir -p $(@D)
	@$(LINK) -shared -o $@ $^ $(aravis_LIBS) -ldl

$(BUILD)/tidy/tests/camera/%.ok $(BUILD)/tidy/tests/bench/bare_decode.ok: TIDY_FLAGS += $(aravis_FLAGS) $(video_FLAGS)

# A search for cameras calls out to every network that there is, so these see only loopback.
WITHOUT_NETWORK := unshare --net $(if $(filter 0,$(shell id -u)),,--map-root-user) \
                   sh -c 'PATH=$$PATH:/usr/sbin ip link set lo up && exec "$$@"' -

.PHONY: test-camera

test-camera: test-packages
	@scripts/install-packages $(GUEST_PACKAGES) v4l-utils iproute2 python3-numpy
	@$(MAKE) --no-print-directory -j$(JOBS) all $(BUILD)/tests/as_usb.so $(BUILD)/guest/vmlinuz \
		$(BUILD)/tests/fake-camera.so
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/comedi $(WITHOUT_NETWORK) \
		$(PYTHON) -m pytest -q tests/camera/*_checks.py
