# For OpenROAD-flow-scripts: writes $(OPTIMISED), the flow's own netlist after infobdd, with the
# platform's libraries and excluded cells. docs/flows.md has the commands.

OPTIMISED ?= optimised.v
INFOBDD_FLAGS ?=

# Older versions of the flow call this file 1_1_yosys.v.
SYNTHESISED ?= $(RESULTS_DIR)/1_2_yosys.v

.PHONY: infobdd
infobdd: $(SYNTHESISED)
	infobdd optimize '$<' --top '$(DESIGN_NAME)' -o '$(OPTIMISED)' \
	    $(foreach file,$(LIB_FILES),--liberty '$(file)') \
	    $(foreach cell,$(DONT_USE_CELLS),--dont-use '$(cell)') $(INFOBDD_FLAGS)
