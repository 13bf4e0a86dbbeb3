# The pages of the manual that the program writes.

.PHONY: commands glossary

commands: all
	$(PYTHON) scripts/command-reference $(BUILD)/first > $(BUILD)/commands.md
	mv $(BUILD)/commands.md docs/commands.md

glossary: all
	$(PYTHON) scripts/glossary $(BUILD)/first > $(BUILD)/glossary.md
	mv $(BUILD)/glossary.md docs/glossary.md
