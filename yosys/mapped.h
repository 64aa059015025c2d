// Describes a design of LUTs or cells to the Rust half, and makes the edits that come back.

#pragma once

#include "worker.h"

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

std::string plain_name(RTLIL::IdString id)
{
	return RTLIL::unescape_id(id.str());
}

// One module, with a number for each net and each cell.
struct NumberedModule
{
	RTLIL::Module *module;
	std::vector<RTLIL::Wire *> wires;
	std::vector<RTLIL::Cell *> cells;
	SigMap sigmap;
	idict<SigBit> nets;
	// For each net, the bit that its driver is connected to: the one that no connection drives.
	std::vector<SigBit> sources;

	NumberedModule(RTLIL::Module *module) : module(module), sigmap(module)
	{
		wires = module->wires();
		cells = module->cells();
		std::sort(wires.begin(), wires.end(), RTLIL::sort_by_name_str<RTLIL::Wire>());
		std::sort(cells.begin(), cells.end(), RTLIL::sort_by_name_str<RTLIL::Cell>());
		for (auto constant : {State::S0, State::S1, State::Sx, State::Sz})
			nets(constant);
		for (auto wire : wires)
			numbers(wire);
		sources.assign(nets.begin(), nets.end());
		pool<SigBit> driven;
		for (auto &connection : module->connections())
			for (auto bit : connection.first)
				driven.insert(bit);
		for (auto wire : wires)
			for (auto bit : SigSpec(wire))
				if (!driven.count(bit) && net(bit) >= INFOBDD_YOSYS_FIRST_NET)
					sources[net(bit)] = bit;
	}

	int net(SigBit bit)
	{
		bit = sigmap(bit);
		return bit.wire != nullptr || nets.count(bit) ? nets(bit) : INFOBDD_YOSYS_UNDEFINED;
	}

	std::vector<infobdd_yosys_net> numbers(const SigSpec &signal)
	{
		std::vector<infobdd_yosys_net> result;
		for (auto bit : signal)
			result.push_back(net(bit));
		return result;
	}

	static void describe(infobdd_yosys_run *run, infobdd_yosys_property of, const dict<RTLIL::IdString, RTLIL::Const> &properties)
	{
		for (auto &entry : properties) {
			std::string value = entry.second.flags & RTLIL::CONST_FLAG_STRING ? entry.second.decode_string() : entry.second.as_string();
			check(infobdd_yosys_add_property(run, of, plain_name(entry.first).c_str(), value.c_str()));
		}
	}

	void describe(infobdd_yosys_run *run)
	{
		check(infobdd_yosys_add_module(run, plain_name(module->name).c_str(), GetSize(nets)));
		for (auto wire : wires) {
			int low = wire->start_offset;
			int high = low + wire->width - 1;
			check(infobdd_yosys_add_wire(run, plain_name(wire->name).c_str(), numbers(wire).data(), wire->width,
					wire->upto ? low : high, wire->upto ? high : low, wire->port_input, wire->port_output));
			describe(run, INFOBDD_YOSYS_WIRE_ATTRIBUTE, wire->attributes);
		}
		for (auto cell : cells) {
			check(infobdd_yosys_add_instance(run, plain_name(cell->name).c_str(), plain_name(cell->type).c_str()));
			for (auto &port : cell->connections())
				check(infobdd_yosys_add_pin(run, plain_name(port.first).c_str(), numbers(port.second).data(), GetSize(port.second),
						cell->input(port.first), cell->output(port.first)));
			if (!module->design->selected(module, cell))
				check(infobdd_yosys_add_property(run, INFOBDD_YOSYS_CELL_ATTRIBUTE, "keep", "1"));
			describe(run, INFOBDD_YOSYS_CELL_ATTRIBUTE, cell->attributes);
			describe(run, INFOBDD_YOSYS_CELL_PARAMETER, cell->parameters);
		}
	}

	// Removes the wires of these nets. In a wire that also has other nets, their bits become x.
	void drop(const pool<int> &dropped)
	{
		auto is_dropped = [&](SigBit bit) { return nets.count(sigmap(bit)) && dropped.count(net(bit)); };
		std::vector<RTLIL::SigSig> connections;
		for (auto &connection : module->connections()) {
			RTLIL::SigSig rest;
			for (int i = 0; i < GetSize(connection.first); i++)
				if (!is_dropped(connection.first[i])) {
					rest.first.append(connection.first[i]);
					rest.second.append(connection.second[i]);
				}
			if (!rest.first.empty())
				connections.push_back(rest);
		}
		pool<RTLIL::Wire *> unused;
		for (auto wire : wires) {
			SigSpec lost;
			for (auto bit : SigSpec(wire))
				if (is_dropped(bit))
					lost.append(bit);
			if (!lost.empty() && GetSize(lost) == wire->width)
				unused.insert(wire);
			else if (!lost.empty())
				connections.emplace_back(lost, SigSpec(State::Sx, GetSize(lost)));
		}
		module->new_connections(connections);
		module->remove(unused);
	}

	// Carries out the steps from `step` to the next module's, which it returns.
	const infobdd_yosys_step *edit(const infobdd_yosys_step *step, const infobdd_yosys_step *end)
	{
		RTLIL::Cell *cell = nullptr;
		pool<int> dropped;
		for (; step != end && step->action != INFOBDD_YOSYS_ENTER; step++) {
			auto name = [&] { return RTLIL::IdString(RTLIL::escape_id(step->text)); };
			switch (step->action) {
			case INFOBDD_YOSYS_REMOVE_INSTANCE: module->remove(cells.at(step->y)); break;
			case INFOBDD_YOSYS_ADD_NET: sources.push_back(module->addWire(module->uniquify(name()))); break;
			case INFOBDD_YOSYS_ADD_INSTANCE: cell = module->addCell(module->uniquify(name()), RTLIL::IdString(RTLIL::escape_id(step->value))); break;
			case INFOBDD_YOSYS_APPEND_TO_PIN: {
				SigSpec signal = cell->hasPort(name()) ? cell->getPort(name()) : SigSpec();
				signal.append(sources.at(step->y));
				cell->setPort(name(), signal);
				break;
			}
			case INFOBDD_YOSYS_SET_PARAMETER: cell->setParam(name(), RTLIL::Const::from_string(step->value)); break;
			case INFOBDD_YOSYS_SET_ATTRIBUTE: cell->set_string_attribute(name(), step->value); break;
			case INFOBDD_YOSYS_CONNECT: module->connect(sources.at(step->y), sources.at(step->inputs[0])); break;
			case INFOBDD_YOSYS_DROP_NET: dropped.insert(step->y); break;
			case INFOBDD_YOSYS_LOG: log("%s\n", step->text); break;
			default: log_abort();
			}
		}
		drop(dropped);
		return step;
	}
};

// Optimises the selected modules that hold LUTs or cells, and returns them. The other modules show
// which ports lead to a clock or an asynchronous reset.
pool<RTLIL::IdString> optimize_mapped(infobdd_yosys_run *run, RTLIL::Design *design)
{
	std::vector<RTLIL::Module *> bodies;
	for (auto module : design->modules())
		if (!module->get_blackbox_attribute())
			bodies.push_back(module);
	std::sort(bodies.begin(), bodies.end(), RTLIL::sort_by_name_str<RTLIL::Module>());
	std::vector<std::unique_ptr<NumberedModule>> modules;
	std::vector<size_t> chosen;
	pool<RTLIL::IdString> names;
	double mapped_cells = 0;
	double selected_cells = 0;
	for (auto module : bodies) {
		modules.emplace_back(new NumberedModule(module));
		modules.back()->describe(run);
		if (!design->selected_module(module->name))
			continue;
		selected_cells += module->cells().size();
		if (module->processes.empty() && infobdd_yosys_is_mapped(run, modules.size() - 1)) {
			chosen.push_back(modules.size() - 1);
			names.insert(module->name);
			mapped_cells += module->cells().size();
		}
	}
	if (chosen.empty())
		return names;
	size_t count;
	check(infobdd_yosys_plan_mapped(run, chosen.data(), chosen.size(), mapped_cells / selected_cells, &count));
	const infobdd_yosys_step *step = infobdd_yosys_steps(run);
	const infobdd_yosys_step *end = step + count;
	for (; step != end && step->action == INFOBDD_YOSYS_WARN; step++)
		log_warning("%s.\n", step->text);
	while (step != end) {
		NumberedModule &module = *modules.at(step->y);
		step = module.edit(step + 1, end);
	}
	return names;
}

PRIVATE_NAMESPACE_END
