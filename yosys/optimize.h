// Describes a design to the Rust half, makes the edits that come back, and has the result proved.

#pragma once

#include "worker.h"

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

std::string plain_name(RTLIL::IdString id)
{
	return RTLIL::unescape_id(id.str());
}

bool is_message(const infobdd_yosys_step &step)
{
	return step.action == INFOBDD_YOSYS_LOG || step.action == INFOBDD_YOSYS_WARN;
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
			bool is_text = entry.second.flags & RTLIL::CONST_FLAG_STRING;
			std::string value = is_text ? entry.second.decode_string() : entry.second.as_string();
			// As in JSON, a space tells a parameter's text from the number with the same digits.
			if (is_text && of == INFOBDD_YOSYS_CELL_PARAMETER && value.find_first_not_of("01xz") == std::string::npos)
				value += ' ';
			check(infobdd_yosys_add_property(run, of, plain_name(entry.first).c_str(), value.c_str()));
		}
	}

	// The cells in `out_of_scope` must stay.
	void describe(infobdd_yosys_run *run, const pool<RTLIL::Cell *> &out_of_scope)
	{
		bool is_black_box = module->get_blackbox_attribute();
		check(infobdd_yosys_add_module(run, plain_name(module->name).c_str(), GetSize(nets), is_black_box));
		describe(run, INFOBDD_YOSYS_MODULE_ATTRIBUTE, module->attributes);
		for (auto wire : wires) {
			int low = wire->start_offset;
			int high = low + wire->width - 1;
			check(infobdd_yosys_add_wire(run, plain_name(wire->name).c_str(), numbers(wire).data(), wire->width,
					wire->upto ? low : high, wire->upto ? high : low, wire->port_input, wire->port_output));
			describe(run, INFOBDD_YOSYS_WIRE_ATTRIBUTE, wire->attributes);
		}
		if (is_black_box)
			return;
		for (auto cell : cells) {
			check(infobdd_yosys_add_instance(run, plain_name(cell->name).c_str(), plain_name(cell->type).c_str()));
			for (auto &port : cell->connections())
				check(infobdd_yosys_add_pin(run, plain_name(port.first).c_str(), numbers(port.second).data(), GetSize(port.second),
						cell->input(port.first), cell->output(port.first)));
			if (out_of_scope.count(cell))
				check(infobdd_yosys_add_property(run, INFOBDD_YOSYS_CELL_ATTRIBUTE, "infobdd_out_of_scope", "1"));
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

	// Makes the edits from `step` on, and returns the first step that is none of this module's.
	const infobdd_yosys_step *edit(const infobdd_yosys_step *step, const infobdd_yosys_step *end)
	{
		RTLIL::Cell *cell = nullptr;
		pool<int> dropped;
		for (; step != end && step->action != INFOBDD_YOSYS_ENTER && !is_message(*step); step++) {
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
			default: log_abort();
			}
		}
		drop(dropped);
		return step;
	}
};

// Optimises the selected modules. The other modules, and the models of the cells in use, show which
// ports lead to a clock or an asynchronous reset.
void optimize_design(infobdd_yosys_run *run, RTLIL::Design *design)
{
	pool<RTLIL::IdString> used;
	for (auto module : design->modules())
		for (auto cell : module->cells())
			used.insert(cell->type);
	std::vector<RTLIL::Module *> described;
	for (auto module : design->modules())
		if (!module->get_blackbox_attribute() || used.count(module->name))
			described.push_back(module);
	std::sort(described.begin(), described.end(), RTLIL::sort_by_name_str<RTLIL::Module>());

	std::vector<std::unique_ptr<NumberedModule>> modules;
	std::vector<size_t> selected;
	pool<RTLIL::Cell *> out_of_scope;
	for (auto module : described) {
		if (!module->get_blackbox_attribute() && design->selected_module(module->name) && is_ready(module))
			selected.push_back(modules.size());
		for (auto cell : module->cells())
			if (!design->selected(module, cell))
				out_of_scope.insert(cell);
		modules.emplace_back(new NumberedModule(module));
		modules.back()->describe(run, out_of_scope);
	}
	size_t count;
	check(infobdd_yosys_plan_edits(run, selected.data(), selected.size(), &count));
	const infobdd_yosys_step *step = infobdd_yosys_steps(run);
	const infobdd_yosys_step *end = step + count;
	while (step != end) {
		if (step->action == INFOBDD_YOSYS_WARN)
			log_warning("%s.\n", step->text);
		else if (step->action == INFOBDD_YOSYS_LOG)
			log("%s\n", step->text);
		step = is_message(*step) ? step + 1 : modules.at(step->y)->edit(step + 1, end);
	}

	for (auto module : described)
		NumberedModule(module).describe(run, out_of_scope);
	// The design is changed by now, so a script must not be able to go on with it.
	if (infobdd_yosys_confirm(run) != INFOBDD_OK)
		log_error("%s\n", infobdd_last_error());
	log("The result is proved equivalent to the input.\n");
}

PRIVATE_NAMESPACE_END
