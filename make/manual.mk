# The page of the manual that repeats the commands' --help.

.PHONY: commands
commands: all
	$(PYTHON) scripts/command-reference $(BUILD)/first > $(BUILD)/commands.md
	mv $(BUILD)/commands.md docs/commands.md
