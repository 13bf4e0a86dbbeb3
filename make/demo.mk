# A simulated session from end to end. Each run starts afresh in $(DEMO).

DEMO := $(BUILD)/demo

.PHONY: demo
demo:
	@scripts/install-packages $(BUILD_PACKAGES) $(PLOT_PACKAGES) $(FORMAT_PACKAGES)
	@$(MAKE) --no-print-directory -j$(JOBS) all
	@rm -rf $(DEMO) && mkdir -p $(DEMO)
	$(BUILD)/first run delay --fast --seed 1 --quiet -o $(DEMO)/demo.first
	$(BUILD)/first analyze $(DEMO)/demo.first -o $(DEMO)/trials.csv
	$(BUILD)/first analyze $(DEMO)/demo.first --by block --type paired -o $(DEMO)/blocks.csv
	$(BUILD)/first plot learning $(DEMO)/demo.first --type paired -o $(DEMO)/learning.png
	$(BUILD)/first report $(DEMO)/demo.first -o $(DEMO)/report.html
	@awk -F, -f scripts/cr-by-block.awk $(DEMO)/blocks.csv
	@echo "The library, the tables, the plot and the report are in $(DEMO)/"
