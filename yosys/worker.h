// Describes one module to the Rust half, and carries out the steps that come back.

#pragma once

#include "kernel/ffinit.h"
#include "kernel/sigtools.h"
#include "kernel/yosys.h"

#include "bridge.h"

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

void check(infobdd_status status)
{
	if (status != INFOBDD_OK)
		log_cmd_error("%s\n", infobdd_last_error());
}

// Whether the passes can work on `module`. If not, it warns.
bool is_ready(RTLIL::Module *module)
{
	if (module->name.begins_with("$abstract"))
		log_warning("Skipping module %s, which is not elaborated; run 'synth -auto-top' or 'synth -top' first.\n", log_id(module));
	else if (!module->processes.empty())
		log_warning("Skipping module %s, which has processes; run 'proc' and 'techmap' first.\n", log_id(module));
	else
		return true;
	return false;
}

struct Worker
{
	infobdd_yosys_run *run;
	RTLIL::Module *module;
	bool only_report;
	SigMap sigmap;
	idict<SigBit> nets;
	dict<int, RTLIL::Cell *> drivers;
	dict<int, std::string> names;
	pool<int> observed, kept, named;
	bool has_word_level_cells = false;

	Worker(infobdd_yosys_run *run, RTLIL::Module *module, bool only_report)
		: run(run), module(module), only_report(only_report), sigmap(module)
	{
		for (auto constant : {State::S0, State::S1, State::Sx})
			nets(constant);
	}

	int net(SigBit bit)
	{
		bit = sigmap(bit);
		bool is_undefined = bit.wire == nullptr && bit.data != State::S0 && bit.data != State::S1;
		return is_undefined ? INFOBDD_YOSYS_UNDEFINED : nets(bit);
	}

	std::vector<RTLIL::Cell *> sorted_cells()
	{
		std::vector<RTLIL::Cell *> cells = module->cells();
		std::sort(cells.begin(), cells.end(), RTLIL::sort_by_name_str<RTLIL::Cell>());
		return cells;
	}

	void describe_cells()
	{
		dict<SigBit, int> driver_count;
		for (auto wire : module->wires())
			if (wire->port_input)
				for (auto bit : sigmap(wire))
					driver_count[bit]++;
		for (auto cell : module->cells())
			for (auto &port : cell->connections())
				if (cell->output(port.first))
					for (auto bit : sigmap(port.second))
						driver_count[bit]++;

		FfInitVals initial_values(&sigmap, module);
		for (auto cell : sorted_cells()) {
			bool is_selected = module->design->selected(module, cell);
			if (is_selected && (only_report || !cell->has_keep_attr()) && take(cell, driver_count))
				continue;
			if (cell->type.begins_with("$_") && cell->hasPort(ID::Q) && driver_count[sigmap(cell->getPort(ID::Q)[0])] == 1)
				describe_register(cell, initial_values);
			has_word_level_cells |= is_selected && cell->type.begins_with("$") && !cell->type.begins_with("$_") && cell->hasPort(ID::Y);
			for (auto &port : cell->connections())
				for (auto bit : port.second)
					observed.insert(net(bit));
		}
	}

	void describe_register(RTLIL::Cell *cell, FfInitVals &initial_values)
	{
		std::string ports;
		std::vector<infobdd_yosys_net> ids;
		for (auto &port : cell->connections()) {
			ports += port.first.str().substr(1) + " ";
			ids.push_back(net(port.second[0]));
		}
		SigBit output = cell->getPort(ID::Q)[0];
		check(infobdd_yosys_add_register(run, cell->type.c_str(), ports.c_str(), ids.data(), net(output), initial_values(output)));
	}

	bool take(RTLIL::Cell *cell, dict<SigBit, int> &driver_count)
	{
		if (!cell->hasPort(ID::Y) || GetSize(cell->getPort(ID::Y)) != 1)
			return false;
		SigBit output = sigmap(cell->getPort(ID::Y)[0]);
		std::map<std::string, SigSpec> ports;
		for (auto &port : cell->connections())
			if (port.first != ID::Y)
				ports[port.first.str()] = port.second;
		std::vector<infobdd_yosys_net> inputs;
		for (auto &port : ports)
			for (auto bit : port.second)
				inputs.push_back(net(bit));
		if (output.wire == nullptr || driver_count[output] != 1 || !infobdd_yosys_takes(cell->type.c_str(), inputs.size()))
			return false;

		std::string table = cell->hasParam(ID::LUT) ? cell->getParam(ID::LUT).as_string() : "";
		std::reverse(table.begin(), table.end());
		check(infobdd_yosys_add_cell(run, cell->type.c_str(), table.c_str(), inputs.data(), inputs.size(), net(output)));
		drivers[net(output)] = cell;
		return true;
	}

	void describe_wires()
	{
		for (auto wire : module->wires()) {
			bool is_public = wire->name[0] == '\\';
			for (auto bit : SigSpec(wire)) {
				int id = net(bit);
				if (wire->port_id != 0 || !named.count(id))
					names[id] = SigSpec(bit).is_wire() ? log_id(wire) : stringf("%s[%d]", log_id(wire), wire->start_offset + (wire->upto ? wire->width - 1 - bit.offset : bit.offset));
				if (is_public)
					named.insert(id);
				if (wire->port_output)
					observed.insert(id);
				if (!only_report && wire->get_bool_attribute(ID::keep))
					kept.insert(id);
			}
			if (wire->attributes.count(ID(infobdd_probability)))
				describe_probabilities(wire, wire->attributes.at(ID(infobdd_probability)));
		}
		for (int id = 0; id < GetSize(nets); id++)
			check(infobdd_yosys_describe(run, id, names[id].c_str(), observed.count(id), kept.count(id), named.count(id)));
	}

	void describe_probabilities(RTLIL::Wire *wire, const RTLIL::Const &value)
	{
		std::vector<std::string> words = split_tokens(value.flags & RTLIL::CONST_FLAG_STRING ? value.decode_string() : std::to_string(value.as_int()));
		if (GetSize(words) != 1 && GetSize(words) != wire->width)
			log_cmd_error("Attribute infobdd_probability of %s.%s needs one value, or one for each bit.\n", log_id(module), log_id(wire));
		for (int i = 0; i < wire->width; i++)
			if (infobdd_yosys_set_probability(run, net(SigBit(wire, i)), words[i % GetSize(words)].c_str()) != INFOBDD_OK)
				log_cmd_error("Attribute infobdd_probability of %s.%s: %s.\n", log_id(module), log_id(wire), infobdd_last_error());
	}

	void carry_out()
	{
		size_t count;
		check(infobdd_yosys_plan(run, &count));
		dict<int, SigBit> new_wires;
		dict<int, const double *> measures;
		auto bit = [&](int id) -> SigBit {
			if (id >= GetSize(nets) && !new_wires.count(id))
				new_wires[id] = module->addWire(NEW_ID);
			return id < GetSize(nets) ? nets[id] : new_wires.at(id);
		};
		for (size_t i = 0; i < count; i++) {
			const infobdd_yosys_step &step = infobdd_yosys_steps(run)[i];
			switch (step.action) {
			case INFOBDD_YOSYS_REMOVE: module->remove(drivers.at(step.y)); break;
			case INFOBDD_YOSYS_ADD: {
				const IdString ports[] = {ID::A, ID::B, ID::S};
				RTLIL::Cell *cell = module->addCell(NEW_ID, IdString(step.text));
				for (size_t port = 0; port < step.count; port++)
					cell->setPort(ports[port], bit(step.inputs[port]));
				cell->setPort(ID::Y, bit(step.y));
				break;
			}
			case INFOBDD_YOSYS_CONNECT: module->connect(bit(step.y), bit(step.inputs[0])); break;
			case INFOBDD_YOSYS_MEASURE: measures[step.y] = step.figures; break;
			case INFOBDD_YOSYS_LOG: log("  %s\n", step.text); break;
			case INFOBDD_YOSYS_WARN: log_warning("Module %s: %s.\n", log_id(module), step.text); break;
			default: log_abort();
			}
		}
		if (only_report)
			for (auto wire : module->wires())
				annotate(wire, measures);
	}

	void annotate(RTLIL::Wire *wire, const dict<int, const double *> &measures)
	{
		const IdString attributes[] = {ID(infobdd_p1), ID(infobdd_entropy), ID(infobdd_activity)};
		for (int figure = 0; figure < 3; figure++) {
			std::string text;
			bool is_known = false;
			for (auto bit : SigSpec(wire)) {
				auto found = measures.find(net(bit));
				is_known |= found != measures.end();
				text += found == measures.end() ? " x" : stringf(" %.12g", found->second[figure]);
			}
			if (is_known)
				wire->set_string_attribute(attributes[figure], text.substr(1));
		}
	}
};

PRIVATE_NAMESPACE_END
