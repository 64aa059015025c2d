/* Private to the Yosys pass. Generated from src/plugin/yosys; do not edit. */

#ifndef INFOBDD_BRIDGE_H
#define INFOBDD_BRIDGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include "infobdd.h"

// What a run does to each module.
typedef enum infobdd_yosys_job {
  // `infobdd`.
  INFOBDD_YOSYS_REPLACE,
  // `infobdd -if-better`.
  INFOBDD_YOSYS_REPLACE_IF_BETTER,
  // `infobdd -report`.
  INFOBDD_YOSYS_REPORT,
  // `infobdd_opt`.
  INFOBDD_YOSYS_OPTIMIZE,
} infobdd_yosys_job;

// What a step does.
typedef enum infobdd_yosys_action {
  // Remove the cell that drives `y`.
  INFOBDD_YOSYS_REMOVE,
  // Add a gate of type `text` from the first `count` of `inputs`, which are `A`, `B` and `S`, to `y`.
  // Nets past the known ones are new wires.
  INFOBDD_YOSYS_ADD,
  // Drive `y` from the first input.
  INFOBDD_YOSYS_CONNECT,
  // Note `figures` for `y`: its probability, entropy and activity.
  INFOBDD_YOSYS_MEASURE,
  // Log `text`.
  INFOBDD_YOSYS_LOG,
  // Warn of `text`.
  INFOBDD_YOSYS_WARN,
  // The edits that follow are for the described module with the number `y`.
  INFOBDD_YOSYS_ENTER,
  // Remove its cell with the number `y`.
  INFOBDD_YOSYS_REMOVE_INSTANCE,
  // Add a wire called `text`, as the next net.
  INFOBDD_YOSYS_ADD_NET,
  // Add a cell called `text`, of type `value`.
  INFOBDD_YOSYS_ADD_INSTANCE,
  // Append `y` to the pin `text` of that cell.
  INFOBDD_YOSYS_APPEND_TO_PIN,
  // Set its parameter `text` to the bits `value`.
  INFOBDD_YOSYS_SET_PARAMETER,
  // Set its attribute `text` to the string `value`.
  INFOBDD_YOSYS_SET_ATTRIBUTE,
  // Nothing drives or reads `y` any more.
  INFOBDD_YOSYS_DROP_NET,
} infobdd_yosys_action;

// What a property belongs to: the latest module, wire or cell.
typedef enum infobdd_yosys_property {
  INFOBDD_YOSYS_MODULE_ATTRIBUTE,
  INFOBDD_YOSYS_WIRE_ATTRIBUTE,
  INFOBDD_YOSYS_CELL_ATTRIBUTE,
  INFOBDD_YOSYS_CELL_PARAMETER,
} infobdd_yosys_property;

// One run of a pass, and the module that it is at.
typedef struct infobdd_yosys_run infobdd_yosys_run;

// A bit of a module: 0, 1, undefined, and then its nets.
typedef uint32_t infobdd_yosys_net;

// One thing to do.
typedef struct infobdd_yosys_step {
  enum infobdd_yosys_action action;
  infobdd_yosys_net y;
  infobdd_yosys_net inputs[3];
  size_t count;
  double figures[3];
  const char *text;
  const char *value;
} infobdd_yosys_step;

// The first net of a described module. Before it come 0, 1, `x` and `z`.
#define INFOBDD_YOSYS_FIRST_NET 4

// The bit that is `x` or `z`.
#define INFOBDD_YOSYS_UNDEFINED 2

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts the clock of the time limit. Fails if the method cannot serve the objective.
infobdd_status infobdd_yosys_new(enum infobdd_yosys_job job,
                                 const infobdd_options *options,
                                 struct infobdd_yosys_run **out);

// Ends a run.
void infobdd_yosys_free(struct infobdd_yosys_run *run);

// Whether the pass takes cells of this type with so many input bits.
bool infobdd_yosys_takes(const char *cell_type, size_t input_count);

// Adds a cell. Its inputs are sorted by port; `table` has a `0` or `1` for each value of those of
// a `$lut`, the lowest first.
infobdd_status infobdd_yosys_add_cell(struct infobdd_yosys_run *run,
                                      const char *cell_type,
                                      const char *table,
                                      const infobdd_yosys_net *inputs,
                                      size_t input_count,
                                      infobdd_yosys_net output);

// Notes that a cell of this type drives `output` from its port `Q`, if it is a flip-flop or latch.
// `ports` has the names of `nets`, separated by spaces. `initial` is 0, 1 or anything else.
infobdd_status infobdd_yosys_add_register(struct infobdd_yosys_run *run,
                                          const char *cell_type,
                                          const char *ports,
                                          const infobdd_yosys_net *nets,
                                          infobdd_yosys_net output,
                                          int initial);

// Describes a net: whether anything but the added cells reads it, whether they must go on reading
// it, and whether the user named it.
infobdd_status infobdd_yosys_describe(struct infobdd_yosys_run *run,
                                      infobdd_yosys_net net,
                                      const char *name,
                                      bool is_observed,
                                      bool is_kept,
                                      bool is_public);

// Sets the probability of a net, in case that the logic starts there.
infobdd_status infobdd_yosys_set_probability(struct infobdd_yosys_run *run,
                                             infobdd_yosys_net net,
                                             const char *probability);

// Works out the steps for the module, gives their number, and makes way for the next module.
infobdd_status infobdd_yosys_plan(struct infobdd_yosys_run *run, size_t *out);

// The steps of the latest plan.
const struct infobdd_yosys_step *infobdd_yosys_steps(const struct infobdd_yosys_run *run);

// Starts a module, all of whose nets are below `net_count`.
infobdd_status infobdd_yosys_add_module(struct infobdd_yosys_run *run,
                                        const char *name,
                                        infobdd_yosys_net net_count,
                                        bool is_black_box);

// Adds a wire, whose lowest bit comes first and has the index `right`.
infobdd_status infobdd_yosys_add_wire(struct infobdd_yosys_run *run,
                                      const char *name,
                                      const infobdd_yosys_net *nets,
                                      size_t count,
                                      int64_t left,
                                      int64_t right,
                                      bool is_input,
                                      bool is_output);

// Adds a cell, with no pins yet.
infobdd_status infobdd_yosys_add_instance(struct infobdd_yosys_run *run,
                                          const char *name,
                                          const char *cell_type);

// Adds a pin to the latest cell. It is neither input nor output if Yosys does not know the cell.
infobdd_status infobdd_yosys_add_pin(struct infobdd_yosys_run *run,
                                     const char *name,
                                     const infobdd_yosys_net *nets,
                                     size_t count,
                                     bool is_input,
                                     bool is_output);

// Adds an attribute or parameter, whose value is a string or bits from the highest.
infobdd_status infobdd_yosys_add_property(struct infobdd_yosys_run *run,
                                          enum infobdd_yosys_property of,
                                          const char *name,
                                          const char *value);

// Works out the steps for the `selected` modules, and gives their number.
infobdd_status infobdd_yosys_plan_edits(struct infobdd_yosys_run *run,
                                        const size_t *selected,
                                        size_t count,
                                        size_t *out);

// Proves the modules that were described after the edits against the modules before them.
infobdd_status infobdd_yosys_confirm(struct infobdd_yosys_run *run);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* INFOBDD_BRIDGE_H */
