# The loops over samples are worth the vectoriser's full effort.
$(BUILD)/library/samples.o $(BUILD)/analysis/vector.o $(BUILD)/video/eye.o \
    $(BUILD)/drivers/camera/pixels.o: FILE_FLAGS := -O3

# A large library is used through a module, first-NAME.so, which is built where it is installed.
MODULE_NAMES    := hdf5 matlab edf xlsx video aravis alsa wav
FORMAT_PACKAGES := libhdf5-dev libmatio-dev libedf-dev libzip-dev libexpat1-dev pkg-config
MODULE_PACKAGES := $(FORMAT_PACKAGES) libavformat-dev libavcodec-dev libswscale-dev \
                   libaravis-dev libusb-1.0-0-dev libasound2-dev libsndfile1-dev libsoxr-dev

hdf5_SOURCES   := library/export/hdf5_module.c
matlab_SOURCES := library/import/matlab_module.c
edf_SOURCES    := library/import/edf_module.c
xlsx_SOURCES   := library/import/xlsx_module.c library/import/workbook.c
video_SOURCES  := video/module/reader.c video/module/writer.c
aravis_SOURCES := drivers/camera/aravis_module.c
alsa_SOURCES   := drivers/sound/alsa_module.c drivers/sound/alsa_cards.c
wav_SOURCES    := drivers/sound/wav_module.c
SEPARATE       += $(foreach name,$(MODULE_NAMES),$($(name)_SOURCES))
xlsx_SHARES    := support/buffer.c support/error.c support/memory.c support/names.c
video_SHARES   := support/error.c support/memory.c
aravis_SHARES  := support/buffer.c support/error.c support/memory.c
alsa_SHARES    := $(aravis_SHARES)
wav_SHARES     := $(video_SHARES)

# Each is empty if the library is missing. EDFlib has no file for pkg-config.
hdf5_LIBS   := $(shell pkg-config --libs hdf5 2>/dev/null)
hdf5_FLAGS  := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags hdf5 2>/dev/null))
matlab_LIBS := $(shell pkg-config --libs matio hdf5 zlib 2>/dev/null)
xlsx_LIBS   := $(shell pkg-config --libs libzip expat 2>/dev/null)
video_LIBS  := $(shell pkg-config --libs libavformat libavcodec libavutil libswscale 2>/dev/null)
video_FLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags libavformat 2>/dev/null))
aravis_LIBS := $(shell pkg-config --libs aravis-0.8 gio-2.0 2>/dev/null)
aravis_FLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags aravis-0.8 2>/dev/null))
alsa_LIBS   := $(shell pkg-config --libs alsa 2>/dev/null)
wav_LIBS    := $(shell pkg-config --libs sndfile soxr 2>/dev/null)
edf_LIBS    := $(shell $(CC) $(CPPFLAGS) -E -include edflib.h - </dev/null >/dev/null 2>&1 && echo -ledf)

MODULE_FLAGS := $(foreach name,$(MODULE_NAMES),$($(name)_FLAGS))
MODULES := $(foreach name,$(MODULE_NAMES),$(if $($(name)_LIBS),$(BUILD)/first-$(name).so))
all: $(MODULES)

$(BUILD)/shared/%.o: %.c
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) $(MODULE_FLAGS) -fPIC -c -o $@ $<

$(foreach name,$(MODULE_NAMES),$(eval \
    $(BUILD)/first-$(name).so: $(patsubst %.c,$(BUILD)/shared/%.o,$($(name)_SOURCES) $($(name)_SHARES))))

$(BUILD)/first-%.so:
	@$(LINK) -shared -o $@ $(filter %.o,$^) $($*_LIBS) -lm

$(patsubst %.c,$(BUILD)/tidy/%.ok,$(foreach name,$(MODULE_NAMES),$($(name)_SOURCES))): TIDY_FLAGS += $(MODULE_FLAGS)
