// The Yosys passes `infobdd` and `infobdd_opt`. They only translate: the Rust half decides what is done.

#include <memory>

#include "optimize.h"
#include "worker.h"

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

const char *const DEFAULT_MAX_NODES = "10000";

// Turns the selected `$buf` cells into connections, as opt_clean would, so that they are no boundaries.
void dissolve_buffers(RTLIL::Module *module)
{
	for (auto cell : module->selected_cells())
		if (cell->type.str() == "$buf" && !cell->has_keep_attr()) {
			RTLIL::SigSig connection(cell->getPort(ID::Y), cell->getPort(ID::A));
			module->remove(cell);
			module->connect(connection);
		}
}

// The options of one call of a pass, and its way through the modules.
struct Invocation
{
	std::unique_ptr<infobdd_options, void (*)(infobdd_options *)> options{nullptr, infobdd_options_free};

	Invocation()
	{
		infobdd_options *new_options;
		check(infobdd_options_new(&new_options));
		options.reset(new_options);
	}

	void set(const char *key, const char *value) { check(infobdd_options_set(options.get(), key, value)); }

	// Takes an option with a value, if both passes have it or it is one of `own`.
	bool take(const std::vector<std::string> &args, size_t &argidx, pool<std::string> own)
	{
		for (auto shared : {"-objective", "-effort", "-seed", "-threads", "-time-limit", "-reset"})
			own.insert(shared);
		if (!own.count(args[argidx]) || argidx + 1 == args.size())
			return false;
		set(args[argidx].c_str() + 1, args[argidx + 1].c_str());
		argidx++;
		return true;
	}

	void run(infobdd_yosys_job job, RTLIL::Design *design)
	{
		infobdd_yosys_run *new_run;
		check(infobdd_yosys_new(job, options.get(), &new_run));
		std::unique_ptr<infobdd_yosys_run, void (*)(infobdd_yosys_run *)> run(new_run, infobdd_yosys_free);
		if (job == INFOBDD_YOSYS_OPTIMIZE) {
			for (auto module : design->selected_modules())
				dissolve_buffers(module);
			return optimize_design(run.get(), design);
		}
		for (auto module : design->selected_modules()) {
			if (!is_ready(module))
				continue;
			log("Module %s:\n", log_id(module));
			Worker worker(run.get(), module, job == INFOBDD_YOSYS_REPORT);
			worker.describe_cells();
			if (worker.drivers.empty()) {
				if (worker.has_word_level_cells)
					log_warning("Module %s has only word-level cells; run 'techmap' first.\n", log_id(module));
				else
					log("  No gate-level logic is selected.\n");
				continue;
			}
			worker.describe_wires();
			worker.carry_out();
		}
	}
};

struct InfobddPass : public Pass
{
	InfobddPass() : Pass("infobdd", "replace gates with the multiplexers of their BDDs") {}

	void help() override
	{
		//   |---v---|---v---|---v---|---v---|---v---|---v---|---v---|---v---|---v---|---v---|
		log("\n");
		log("    infobdd [options] [selection]\n");
		log("\n");
		log("This pass builds BDDs of the selected gate-level and $lut cells, finds a good\n");
		log("variable order, and replaces the cells with $_MUX_ and $_NOT_ cells. Run 'synth'\n");
		log("or 'techmap' before it, and 'opt_clean' after it. The result is often larger;\n");
		log("to make a design smaller or lower in power, use 'infobdd_opt'.\n");
		log("\n");
		log("Flip-flops, memories, submodules, word-level cells, unselected cells and cells\n");
		log("and wires with the 'keep' attribute are boundaries and stay as they are. Logic\n");
		log("that passes a limit, has a loop or reads x or z is kept, with a warning.\n");
		log("\n");
		log("    -method <name>\n");
		log("        search (default), sift, exact, info, info-cond, none, or one of CUDD's:\n");
		log("        cudd-window, cudd-sift, cudd-sift-converge, cudd-symm, cudd-group,\n");
		log("        cudd-annealing, cudd-genetic, cudd-exact.\n");
		log("\n");
		log("    -objective {size|power|path}\n");
		log("        minimise nodes (default), switched load or average path length.\n");
		log("\n");
		log("    -effort <N>\n");
		log("        the work that search does on each cluster. the default is 10.\n");
		log("\n");
		log("    -seed <N>\n");
		log("        the seed of search. the same seed and effort give the same result.\n");
		log("\n");
		log("    -threads <N>\n");
		log("        the threads of search. the default is one for each core.\n");
		log("\n");
		log("    -max-nodes <N>\n");
		log("        the most BDD nodes for one cluster. the default is %s.\n", DEFAULT_MAX_NODES);
		log("\n");
		log("    -time-limit <seconds>\n");
		log("        the most time for the whole pass.\n");
		log("\n");
		log("    -if-better\n");
		log("        replace a cluster only where that improves the objective: its cost in\n");
		log("        AND gates, their switched load, or path length against logic depth.\n");
		log("\n");
		log("    -sequential\n");
		log("        give flip-flops the probabilities that they have as the module runs.\n");
		log("\n");
		log("    -reset <name>[=0|1]\n");
		log("        an input that is active at the start and never again. may be repeated.\n");
		log("\n");
		log("    -report\n");
		log("        change no logic. log the measures of the nets, and set them as the wire\n");
		log("        attributes infobdd_p1, infobdd_entropy and infobdd_activity.\n");
		log("\n");
		log("Each input of the logic is 1 with probability 0.5, unless its wire has an\n");
		log("attribute such as (* infobdd_probability = \"0.1\" *). These attributes hold one\n");
		log("value, or one for each bit from the least significant up.\n");
		log("\n");
	}

	void execute(std::vector<std::string> args, RTLIL::Design *design) override
	{
		log_header(design, "Executing INFOBDD pass (multiplexers from reordered BDDs).\n");
		Invocation invocation;
		invocation.set("max-nodes", DEFAULT_MAX_NODES);
		infobdd_yosys_job job = INFOBDD_YOSYS_REPLACE;
		size_t argidx;
		for (argidx = 1; argidx < args.size(); argidx++) {
			if (args[argidx] == "-report")
				job = INFOBDD_YOSYS_REPORT;
			else if (args[argidx] == "-sequential")
				invocation.set("sequential", "true");
			else if (args[argidx] == "-if-better")
				job = job == INFOBDD_YOSYS_REPORT ? job : INFOBDD_YOSYS_REPLACE_IF_BETTER;
			else if (!invocation.take(args, argidx, {"-method", "-max-nodes"}))
				break;
		}
		extra_args(args, argidx, design);
		invocation.run(job, design);
	}
} InfobddPass;

struct InfobddOptPass : public Pass
{
	InfobddOptPass() : Pass("infobdd_opt", "make LUTs, cells or gates smaller or lower in power") {}

	void help() override
	{
		log("\n");
		log("    infobdd_opt [options] [selection]\n");
		log("\n");
		log("This pass rebuilds the selected logic from other nets, with the result proved\n");
		log("equivalent and simulated for new x. Cells that are not improved keep their names\n");
		log("and attributes. Marked cells, loops and the logic of clocks and asynchronous\n");
		log("resets stay.\n");
		log("\n");
		log("After synth_ice40, synth_ecp5, synth_gowin or synth_xilinx it works on the\n");
		log("family's LUTs. The result never has more of them, and by default is no slower.\n");
		log("\n");
		log("After 'abc -liberty' and with -liberty, it works on the standard cells. It lowers\n");
		log("their area or their power in watts, and by default the result is no slower.\n");
		log("\n");
		log("In a module that is not mapped yet, it works on gate-level and $lut cells. The\n");
		log("result is never worse in the objective, counted in AND gates with an XOR or a\n");
		log("multiplexer as three, and by default no deeper. Boundaries and input\n");
		log("probabilities are as for 'infobdd'.\n");
		log("\n");
		log("    -lut <K>\n");
		log("        keep $lut cells as LUTs of at most K inputs, and map gates to such.\n");
		log("\n");
		log("    -liberty <file>\n");
		log("        the standard cells. may be repeated, and compressed with gzip.\n");
		log("\n");
		log("    -dont-use <pattern>\n");
		log("        cells that must not be added, with * and ?. may be repeated.\n");
		log("\n");
		log("    -dont-touch <pattern>\n");
		log("        instances and nets that must stay as they are, by name or by path from\n");
		log("        the top, with * and ?. may be repeated.\n");
		log("\n");
		log("    -allow-x\n");
		log("        let the result be x in gate-level simulation where the input is known.\n");
		log("\n");
		log("    -load <capacitance>\n");
		log("    -driving-cell <cell>\n");
		log("        the load on each output, such as 5fF, and what drives each input.\n");
		log("\n");
		log("    -max-fanout <N>\n");
		log("        the most pins on a net, unless it has more already.\n");
		log("\n");
		log("    -max-area {<area>|<N>%%|none}\n");
		log("        for power, the most area. the default is what the design has.\n");
		log("\n");
		log("    -frequency <hertz>\n");
		log("        the clock, for power. the default is 20e6.\n");
		log("\n");
		log("    -max-delay {<time>|<N>%%|none}\n");
		log("        the longest path of a mapped module, such as 2.5ns or 110%%. with -lut,\n");
		log("        a number counts levels. the default is what each module has.\n");
		log("\n");
		log("    -objective {size|power}\n");
		log("        lower the AND gates (default) or the switched load.\n");
		log("\n");
		log("    -for {mapping|ands}\n");
		log("        aim at few LUTs or cells after mapping (default), or at the fewest AND\n");
		log("        gates, which can tangle multiplexers and XORs.\n");
		log("\n");
		log("    -independent-latches\n");
		log("        for power, take flip-flops as independent inputs, and not with the\n");
		log("        activity that they have as the module runs.\n");
		log("\n");
		log("    -reset <name>[=0|1]\n");
		log("        an input that is active at the start and never again. may be repeated.\n");
		log("\n");
		log("    -max-depth {<N>|none}\n");
		log("        the most AND gates on a path. the default is what each module has.\n");
		log("\n");
		log("    -effort <N>\n");
		log("        the work to do; time grows in proportion. the default is 10.\n");
		log("\n");
		log("    -seed <N>\n");
		log("        the same seed and effort give the same result, on any number of threads.\n");
		log("\n");
		log("    -threads <N>\n");
		log("        the default is one for each core.\n");
		log("\n");
		log("    -time-limit <seconds>\n");
		log("        the time for the whole pass. without -effort, all of it is used.\n");
		log("\n");
	}

	void execute(std::vector<std::string> args, RTLIL::Design *design) override
	{
		log_header(design, "Executing INFOBDD_OPT pass (resubstitution by information).\n");
		Invocation invocation;
		size_t argidx;
		for (argidx = 1; argidx < args.size(); argidx++) {
			if (args[argidx] == "-dont_use")
				args[argidx] = "-dont-use";
			if (args[argidx] == "-liberty" && argidx + 1 < args.size())
				rewrite_filename(args[argidx + 1]);
			if (args[argidx] == "-independent-latches")
				invocation.set("sequential", "false");
			else if (args[argidx] == "-allow-x")
				invocation.set("allow-x", "true");
			else if (!invocation.take(args, argidx, {"-dont-touch", "-max-depth", "-for", "-lut", "-max-delay", "-liberty", "-dont-use", "-max-area",
					"-max-fanout", "-load", "-driving-cell", "-frequency"}))
				break;
		}
		extra_args(args, argidx, design);
		invocation.run(INFOBDD_YOSYS_OPTIMIZE, design);
	}
} InfobddOptPass;

PRIVATE_NAMESPACE_END
