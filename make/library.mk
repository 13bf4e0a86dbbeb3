# The loops over samples are worth the vectoriser's full effort.
$(BUILD)/library/samples.o $(BUILD)/analysis/vector.o: FILE_FLAGS := -O3

# NWB export loads HDF5 through a module, which is built where HDF5 is installed.
HDF5_MODULE   := library/export/hdf5_module.c
SEPARATE      += $(HDF5_MODULE)
HDF5_PACKAGES := libhdf5-dev pkg-config

ifeq ($(shell pkg-config --exists hdf5 2>/dev/null && echo yes),yes)
HDF5_FLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags hdf5))

all: $(BUILD)/first-hdf5.so

$(BUILD)/first-hdf5.so: $(HDF5_MODULE)
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) $(HDF5_FLAGS) -fPIC -shared $(LDFLAGS) -o $@ $< $(shell pkg-config --libs hdf5)

$(BUILD)/tidy/$(HDF5_MODULE:.c=.ok): TIDY_FLAGS += $(HDF5_FLAGS)
endif
