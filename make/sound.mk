# The tests of sound: the kernel's own drivers in the guest, and a whole rig on its stand-ins.

$(BUILD)/tests/sound-witness: $(BUILD)/tests/sound/witness.o
	@$(LINK) -o $@ $^ $(alsa_LIBS)

$(BUILD)/tests/paced-card.so: $(BUILD)/shared/tests/sound/paced_card.o
	@mkdir -p $(@D)
	@$(LINK) -shared -o $@ $^ $(alsa_LIBS)

test-programs: $(BUILD)/tests/paced-card.so

.PHONY: test-sound test-whole-rig

test-sound: test-packages
	@scripts/install-packages $(GUEST_PACKAGES) alsa-utils python3-numpy python3-scipy
	@$(MAKE) --no-print-directory -j$(JOBS) all $(BUILD)/tests/as_usb.so $(BUILD)/guest/vmlinuz \
		$(BUILD)/tests/sound-witness
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/comedi \
		$(PYTHON) -m pytest -q -n $(JOBS) tests/sound/*_checks.py

test-whole-rig: test-packages
	@scripts/install-packages $(ARDUINO_PACKAGES) iproute2 python3-h5py python3-numpy
	@$(MAKE) --no-print-directory -j$(JOBS) arduino-programs $(BUILD)/tests/paced-card.so \
		$(BUILD)/tests/fake-camera.so
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/arduino $(WITHOUT_NETWORK) \
		$(PYTHON) -m pytest -q tests/whole_rig_checks.py
