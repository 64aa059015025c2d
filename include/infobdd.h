/* infobdd: probabilities, entropies, variable orders and multiplexer circuits, on BDDs.
 *
 * A function that can fail returns an infobdd_status, and infobdd_last_error() then has the message.
 * Results come through the last argument, `out`, which is zero or NULL after a failure. Each handle
 * is freed by its own infobdd_*_free, which accepts NULL. Strings are UTF-8 and end in NUL.
 * Any number of threads may read a handle at once, but none may while another changes it.
 * The library does not print or exit. infobdd_last_warning() has the warnings of each call.
 *
 * Generated from src/plugin/c; do not edit. */

#ifndef INFOBDD_H
#define INFOBDD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended. Later versions may add codes.
typedef enum infobdd_status {
  // Done.
  INFOBDD_OK = 0,
  // A file, name or value is malformed or unknown.
  INFOBDD_ERROR_INPUT = 1,
  // An argument is null, out of range or at odds with another.
  INFOBDD_ERROR_USAGE = 2,
  // A limit on nodes, time or memory was reached with no result.
  INFOBDD_ERROR_LIMIT = 3,
  // A file could not be read or written.
  INFOBDD_ERROR_IO = 4,
  // A fault in the library. Free the handles that the call was given.
  INFOBDD_ERROR_INTERNAL = 5,
} infobdd_status;

// The long-run figures of a circuit's nets. Its variables come first, in their order.
typedef struct infobdd_activity infobdd_activity;

// A circuit. Its variables are the inputs and then the latches; its roots are the outputs and then
// the latches' next states. Both are numbered from 0.
typedef struct infobdd_circuit infobdd_circuit;

// The measures of every root of a circuit.
typedef struct infobdd_measures infobdd_measures;

// A design of LUTs or cells, with everything that its file says.
typedef struct infobdd_netlist infobdd_netlist;

// How to read, measure, reorder and optimise. Wherever it is taken, NULL means the defaults.
typedef struct infobdd_options infobdd_options;

// A reordered BDD of a circuit's roots.
typedef struct infobdd_result infobdd_result;

// The figures of one net.
typedef struct infobdd_net_activity {
  // Its name, which lasts as long as the activity.
  const char *name;
  // The share of cycles in which it is 1.
  double probability;
  // Its changes per cycle.
  double toggles;
  // The entropy of its probability, in bits.
  double entropy;
  // A bound on the errors of probability and toggles, at 99% confidence; 0 if they are exact.
  double error;
  // The pins and roots that it drives.
  size_t load;
  // Whether the early and the late part of the simulation agree on it.
  bool settled;
} infobdd_net_activity;

// A gate's output or its inverse. It has meaning only in the circuit that made it.
typedef uint32_t infobdd_signal;

// A manager of BDDs with complement edges, as `infobdd_cudd.h` describes one of CUDD's. An edge
// is the address of a node, with the lowest bit set if it is complemented.
typedef struct infobdd_host {
  // The first argument of the functions below.
  void *manager;
  // The constant 1.
  const void *one;
  // The number of variables.
  size_t variable_count;
  // Why the variables must not be reordered, or NULL.
  const char *refusal;
  // The variable on a level.
  int (*variable_at)(void *manager, int level);
  // Returns a node's variable and stores its low and high edge, or returns -1 for a constant.
  int (*read_node)(void *manager, const void *node, const void **children);
  // The nodes in use; with `compound`, only those that are neither a constant nor a variable.
  size_t (*count_nodes)(void *manager, bool compound);
  // Moves to an order, top first, as `Cudd_ShuffleHeap` does. Returns 0 if that fails.
  int (*shuffle)(void *manager, int *order);
} infobdd_host;

// The nodes under the roots, the constant included.
typedef struct infobdd_sizes {
  // Before reordering.
  size_t before;
  // After it.
  size_t after;
} infobdd_sizes;

// The measures of one root f. Entropies are in bits.
typedef struct infobdd_root_measures {
  // p(f = 1).
  double probability;
  // H(f).
  double entropy;
  // The switching activity, 2p(1 - p).
  double activity;
  // The number of variables that f depends on.
  size_t input_count;
} infobdd_root_measures;

// What one variable x tells about one root f.
typedef struct infobdd_input_measures {
  // The variable x.
  size_t variable;
  // p(f = 1 | x = 0).
  double p1_given_0;
  // p(f = 1 | x = 1).
  double p1_given_1;
  // H(f | x).
  double conditional_entropy;
  // H(f) - H(f | x).
  double mutual_information;
} infobdd_input_measures;

// What a circuit costs as an AND-inverter graph.
typedef struct infobdd_cost {
  // The two-input AND gates; an XOR or a multiplexer is three.
  size_t ands;
  // The most of them on a path.
  size_t depth;
  // The sum over the nets of their changes per cycle times the pins and roots that they drive.
  double switched_load;
} infobdd_cost;

// The figures of a result.
typedef struct infobdd_summary {
  // The nodes before reordering, the constant included.
  size_t initial_size;
  // The same after it. There is one multiplexer fewer.
  size_t size;
  // The sum of load times activity over the signals of the multiplexer circuit.
  double switched_load;
  // The expected number of multiplexers on a root's path, summed over the roots.
  double average_path_length;
} infobdd_summary;

// Twice the number of a node, plus 1 if it is inverted. Node 0 is the constant 1.
typedef uint32_t infobdd_edge;

// One multiplexer. It reads only nodes with lower numbers.
typedef struct infobdd_node {
  // The variable that selects.
  size_t variable;
  // The value where that is 1.
  infobdd_edge high;
  // The value where it is 0.
  infobdd_edge low;
} infobdd_node;

// The signal that is always 0.
#define INFOBDD_FALSE 0

// The signal that is always 1.
#define INFOBDD_TRUE 1

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Works out the activity of every net as the circuit runs from its initial state.
enum infobdd_status infobdd_estimate_activity(const struct infobdd_circuit *circuit,
                                              const struct infobdd_options *options,
                                              struct infobdd_activity **out);

// The number of nets; 0 for NULL.
size_t infobdd_activity_net_count(const struct infobdd_activity *activity);

// The figures of a net.
enum infobdd_status infobdd_activity_net(const struct infobdd_activity *activity,
                                         size_t net,
                                         struct infobdd_net_activity *out);

// Frees an activity.
void infobdd_activity_free(struct infobdd_activity *activity);

// Makes an empty circuit.
enum infobdd_status infobdd_circuit_new(const char *name, struct infobdd_circuit **out);

// Reads BLIF, bench, PLA, AIGER, Verilog or DDDMP.
enum infobdd_status infobdd_circuit_read(const char *path,
                                         const struct infobdd_options *options,
                                         struct infobdd_circuit **out);

// Writes the circuit, whole or not at all, as the extension says: .blif, .v, .aig or .aag.
enum infobdd_status infobdd_circuit_write(const struct infobdd_circuit *circuit, const char *path);

// Frees a circuit. Measures and results that were made from it stay valid.
void infobdd_circuit_free(struct infobdd_circuit *circuit);

// Adds an input, whose name no other variable may have.
enum infobdd_status infobdd_circuit_add_input(struct infobdd_circuit *circuit,
                                              const char *name,
                                              infobdd_signal *out);

// Adds an output.
enum infobdd_status infobdd_circuit_add_output(struct infobdd_circuit *circuit,
                                               const char *name,
                                               infobdd_signal signal);

// Adds a latch that starts at 0 or 1, or for any other `initial` unknown. It holds its value until
// it is connected.
enum infobdd_status infobdd_circuit_add_latch(struct infobdd_circuit *circuit,
                                              const char *name,
                                              int initial,
                                              infobdd_signal *out);

// Feeds `latch` with `next`, over a net called `name`.
enum infobdd_status infobdd_circuit_connect_latch(struct infobdd_circuit *circuit,
                                                  infobdd_signal latch,
                                                  const char *name,
                                                  infobdd_signal next);

// The inverse of a signal.
infobdd_signal infobdd_not(infobdd_signal signal);

// Adds an AND gate.
enum infobdd_status infobdd_circuit_and(struct infobdd_circuit *circuit,
                                        infobdd_signal a,
                                        infobdd_signal b,
                                        infobdd_signal *out);

// Adds an OR gate.
enum infobdd_status infobdd_circuit_or(struct infobdd_circuit *circuit,
                                       infobdd_signal a,
                                       infobdd_signal b,
                                       infobdd_signal *out);

// Adds an exclusive-OR gate.
enum infobdd_status infobdd_circuit_xor(struct infobdd_circuit *circuit,
                                        infobdd_signal a,
                                        infobdd_signal b,
                                        infobdd_signal *out);

// Adds a multiplexer: `high` where `select` is 1, otherwise `low`.
enum infobdd_status infobdd_circuit_mux(struct infobdd_circuit *circuit,
                                        infobdd_signal select,
                                        infobdd_signal high,
                                        infobdd_signal low,
                                        infobdd_signal *out);

// The number of inputs and latches; 0 for NULL.
size_t infobdd_circuit_variable_count(const struct infobdd_circuit *circuit);

// The number of outputs and latches; 0 for NULL.
size_t infobdd_circuit_root_count(const struct infobdd_circuit *circuit);

// A variable's name, which lasts as long as the circuit, or NULL if there is no such variable.
const char *infobdd_circuit_variable_name(const struct infobdd_circuit *circuit, size_t variable);

// A root's name, which lasts as long as the circuit, or NULL if there is no such root.
const char *infobdd_circuit_root_name(const struct infobdd_circuit *circuit, size_t root);

// Simulates: `variables` has a byte, zero or not, for each variable, and `roots` gets 0 or 1 for
// each root.
enum infobdd_status infobdd_circuit_evaluate(const struct infobdd_circuit *circuit,
                                             const uint8_t *variables,
                                             uint8_t *roots);

// Measures `count` roots of a host. Call `infobdd_cudd_measure` instead.
enum infobdd_status infobdd_host_measure(const struct infobdd_host *host,
                                         const void *const *roots,
                                         size_t count,
                                         const struct infobdd_options *options,
                                         struct infobdd_measures **out);

// Reorders a host for `count` roots. Call `infobdd_cudd_reorder` instead. `out` may be NULL.
enum infobdd_status infobdd_host_reorder(const struct infobdd_host *host,
                                         const void *const *roots,
                                         size_t count,
                                         const struct infobdd_options *options,
                                         struct infobdd_sizes *out);

// Measures every root whose cone stays within the limits. Asking for another gives its error.
enum infobdd_status infobdd_measure(const struct infobdd_circuit *circuit,
                                    const struct infobdd_options *options,
                                    struct infobdd_measures **out);

// The measures of a root.
enum infobdd_status infobdd_measures_root(const struct infobdd_measures *measures,
                                          size_t root,
                                          struct infobdd_root_measures *out);

// The measures of a root and one variable; `input` runs below the root's `input_count`.
enum infobdd_status infobdd_measures_input(const struct infobdd_measures *measures,
                                           size_t root,
                                           size_t input,
                                           struct infobdd_input_measures *out);

// Frees measures.
void infobdd_measures_free(struct infobdd_measures *measures);

// Reads Yosys JSON, BLIF, or Verilog of the cells of the option `liberty`. Any other circuit becomes
// BLIF, for the option `lut`.
enum infobdd_status infobdd_netlist_read(const char *path,
                                         const struct infobdd_options *options,
                                         struct infobdd_netlist **out);

// Makes a netlist that is proved equivalent, is no worse in the objective, and is no slower unless
// max-delay allows it.
enum infobdd_status infobdd_netlist_optimize(const struct infobdd_netlist *netlist,
                                             const struct infobdd_options *options,
                                             struct infobdd_netlist **out);

// A figure, by the key that it has in the JSON of `infobdd optimize`, such as `luts` or `delay_ns`.
enum infobdd_status infobdd_netlist_figure(const struct infobdd_netlist *netlist,
                                           const struct infobdd_options *options,
                                           const char *key,
                                           double *out);

// What the top module computes.
enum infobdd_status infobdd_netlist_circuit(const struct infobdd_netlist *netlist,
                                            struct infobdd_circuit **out);

// Writes the netlist in the format that it was read in, whole or not at all.
enum infobdd_status infobdd_netlist_write(const struct infobdd_netlist *netlist, const char *path);

// Frees a netlist.
void infobdd_netlist_free(struct infobdd_netlist *netlist);

// Makes a circuit with the same ports, latches and functions that is no worse in the objective, size
// or power, and no deeper unless max-depth allows it.
enum infobdd_status infobdd_optimize(const struct infobdd_circuit *circuit,
                                     const struct infobdd_options *options,
                                     struct infobdd_circuit **out);

// The figures that the optimiser goes by.
enum infobdd_status infobdd_circuit_cost(const struct infobdd_circuit *circuit,
                                         const struct infobdd_options *options,
                                         struct infobdd_cost *out);

// Makes options with the defaults of the command line.
enum infobdd_status infobdd_options_new(struct infobdd_options **out);

// Sets the option that the command line calls `--key`: method, objective, effort, seed, threads,
// for, max-depth, max-delay, lut, max-area, max-fanout, load, driving-cell, frequency, max-nodes,
// time-limit (for each call), start, engine, format, top, bench-mux, mission-time, cycles, or one more
// reset, clock, dont-use, dont-touch, with-file (a further file of a fault tree) or liberty, which is read
// at once. `allow-x` is true or false. So is `sequential`: whether latches have the activity that they
// have as the circuit runs. By default only the optimiser takes them so.
enum infobdd_status infobdd_options_set(struct infobdd_options *options,
                                        const char *key,
                                        const char *value);

// Sets the probability that a variable is 1. It is 1/2 unless set. A call with a circuit that has no
// such variable fails.
enum infobdd_status infobdd_options_set_probability(struct infobdd_options *options,
                                                    size_t variable,
                                                    double probability);

// Sets the changes per cycle of an input, after its probability. They are 2p(1 - p) unless set.
enum infobdd_status infobdd_options_set_toggles(struct infobdd_options *options,
                                                size_t variable,
                                                double toggles);

// Frees options.
void infobdd_options_free(struct infobdd_options *options);

// Builds the BDD of all roots and reorders it.
enum infobdd_status infobdd_reorder(const struct infobdd_circuit *circuit,
                                    const struct infobdd_options *options,
                                    struct infobdd_result **out);

// The sizes, the switched load and the path length.
enum infobdd_status infobdd_result_summary(const struct infobdd_result *result,
                                           struct infobdd_summary *out);

// Every variable, top first, in an array that lasts as long as the result; NULL for NULL.
const size_t *infobdd_result_order(const struct infobdd_result *result);

// A multiplexer; `node` runs from 1 to below the size.
enum infobdd_status infobdd_result_node(const struct infobdd_result *result,
                                        size_t node,
                                        struct infobdd_node *out);

// What drives a root.
enum infobdd_status infobdd_result_root(const struct infobdd_result *result,
                                        size_t root,
                                        infobdd_edge *out);

// Makes the multiplexer circuit, with the ports and latches of the original.
enum infobdd_status infobdd_result_circuit(const struct infobdd_result *result,
                                           struct infobdd_circuit **out);

// Frees a result.
void infobdd_result_free(struct infobdd_result *result);

// The message of this thread's latest failure, or "". It lasts until the next failure.
const char *infobdd_last_error(void);

// The library's version, such as "1.2.3".
const char *infobdd_version(void);

// A warning of this thread's latest call that returned a status, counted from 0, or NULL past the
// last. It lasts until the next such call.
const char *infobdd_last_warning(size_t index);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* INFOBDD_H */
