# The loops over samples are worth the vectoriser's full effort.
$(BUILD)/library/samples.o $(BUILD)/analysis/vector.o: FILE_FLAGS := -O3
