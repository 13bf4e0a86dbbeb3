# The loops over samples are worth the vectoriser's full effort.
$(BUILD)/library/samples.o $(BUILD)/analysis/vector.o: FILE_FLAGS := -O3

# A large library is used through a module, first-NAME.so, which is built where it is installed.
MODULE_NAMES    := hdf5 matlab edf xlsx
MODULE_PACKAGES := libhdf5-dev libmatio-dev libedf-dev libzip-dev libexpat1-dev pkg-config

hdf5_SOURCES   := library/export/hdf5_module.c
matlab_SOURCES := library/import/matlab_module.c
edf_SOURCES    := library/import/edf_module.c
xlsx_SOURCES   := library/import/xlsx_module.c library/import/workbook.c
SEPARATE       += $(foreach name,$(MODULE_NAMES),$($(name)_SOURCES))
xlsx_SHARES    := support/buffer.c support/error.c support/memory.c support/names.c

# Each is empty if the library is missing. EDFlib has no file for pkg-config.
hdf5_LIBS   := $(shell pkg-config --libs hdf5 2>/dev/null)
hdf5_FLAGS  := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags hdf5 2>/dev/null))
matlab_LIBS := $(shell pkg-config --libs matio hdf5 zlib 2>/dev/null)
xlsx_LIBS   := $(shell pkg-config --libs libzip expat 2>/dev/null)
edf_LIBS    := $(shell $(CC) $(CPPFLAGS) -E -include edflib.h - </dev/null >/dev/null 2>&1 && echo -ledf)

MODULES := $(foreach name,$(MODULE_NAMES),$(if $($(name)_LIBS),$(BUILD)/first-$(name).so))
all: $(MODULES)

$(BUILD)/shared/%.o: %.c
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) $(hdf5_FLAGS) -fPIC -c -o $@ $<

$(foreach name,$(MODULE_NAMES),$(eval \
    $(BUILD)/first-$(name).so: $(patsubst %.c,$(BUILD)/shared/%.o,$($(name)_SOURCES) $($(name)_SHARES))))

$(BUILD)/first-%.so:
	@$(LINK) -shared -o $@ $(filter %.o,$^) $($*_LIBS) -lm

$(patsubst %.c,$(BUILD)/tidy/%.ok,$(hdf5_SOURCES) $(matlab_SOURCES)): TIDY_FLAGS += $(hdf5_FLAGS)
