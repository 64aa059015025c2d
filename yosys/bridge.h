/* Private to the Yosys pass. Generated from src/plugin/yosys; do not edit. */

#ifndef INFOBDD_BRIDGE_H
#define INFOBDD_BRIDGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include "infobdd.h"

// What a step does.
typedef enum infobdd_yosys_action {
  // Remove the cell that drives `y`.
  INFOBDD_YOSYS_REMOVE,
  // Add a multiplexer from `a`, `b` and `s` to `y`. Nets past the known ones are new wires.
  INFOBDD_YOSYS_MUX,
  // Add an inverter from `a` to `y`.
  INFOBDD_YOSYS_NOT,
  // Drive `y` from `a`.
  INFOBDD_YOSYS_CONNECT,
  // Note `figures` for `y`: its probability, entropy and activity.
  INFOBDD_YOSYS_MEASURE,
  // Log `text`.
  INFOBDD_YOSYS_LOG,
  // Warn of `text`.
  INFOBDD_YOSYS_WARN,
} infobdd_yosys_action;

// One run of the pass, and the module that it is at.
typedef struct infobdd_yosys_run infobdd_yosys_run;

// A bit of a module: 0, 1, undefined, and then its nets.
typedef uint32_t infobdd_yosys_net;

// One thing to do.
typedef struct infobdd_yosys_step {
  enum infobdd_yosys_action action;
  infobdd_yosys_net y;
  infobdd_yosys_net a;
  infobdd_yosys_net b;
  infobdd_yosys_net s;
  double figures[3];
  const char *text;
} infobdd_yosys_step;

// The bit that is `x` or `z`.
#define INFOBDD_YOSYS_UNDEFINED 2

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts the clock of the time limit. Fails if the method cannot serve the objective.
infobdd_status infobdd_yosys_new(const infobdd_options *options, struct infobdd_yosys_run **out);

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
infobdd_status infobdd_yosys_plan(struct infobdd_yosys_run *run,
                                  bool only_report,
                                  bool only_if_better,
                                  size_t *out);

// The steps of the latest plan.
const struct infobdd_yosys_step *infobdd_yosys_steps(const struct infobdd_yosys_run *run);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* INFOBDD_BRIDGE_H */
