/* Wrong calls give a code and a message, and leave everything usable. It also defines a symbol of
 * CUDD, as a host with its own copy would. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include <infobdd.h>

void *Cudd_Init(void) { abort(); }

#define FAILS(call, code, message) assert((call) == (code) && strstr(infobdd_last_error(), message))
#define WORKS(call) assert((call) == INFOBDD_OK)

int main(void) {
    infobdd_circuit *circuit, *muxes;
    infobdd_options *options;
    infobdd_result *result;
    infobdd_signal a, q, next;
    infobdd_node node;
    infobdd_edge edge;

    FAILS(infobdd_circuit_read("absent.blif", NULL, &circuit), INFOBDD_ERROR_IO, "absent.blif");
    assert(circuit == NULL && infobdd_circuit_variable_count(NULL) == 0);
    FAILS(infobdd_reorder(NULL, NULL, &result), INFOBDD_ERROR_USAGE, "null");
    FAILS(infobdd_circuit_new("c", NULL), INFOBDD_ERROR_USAGE, "null");

    WORKS(infobdd_circuit_new("toggle", &circuit));
    WORKS(infobdd_reorder(circuit, NULL, &result));
    infobdd_result_free(result);
    WORKS(infobdd_circuit_add_latch(circuit, "q", 1, &q));
    WORKS(infobdd_circuit_add_input(circuit, "a", &a));
    FAILS(infobdd_circuit_add_input(circuit, "q", &next), INFOBDD_ERROR_INPUT, "already");
    FAILS(infobdd_circuit_and(circuit, a, 999, &next), INFOBDD_ERROR_USAGE, "999");
    WORKS(infobdd_circuit_mux(circuit, a, infobdd_not(q), INFOBDD_FALSE, &next));
    FAILS(infobdd_circuit_connect_latch(circuit, a, "d", next), INFOBDD_ERROR_USAGE, "latch");
    WORKS(infobdd_circuit_connect_latch(circuit, q, "d", next));
    assert(!strcmp(infobdd_circuit_variable_name(circuit, 1), "q") && !infobdd_circuit_root_name(circuit, 1));

    WORKS(infobdd_options_new(&options));
    FAILS(infobdd_options_set(options, "methd", "sift"), INFOBDD_ERROR_USAGE, "did you mean `method`");
    FAILS(infobdd_options_set(options, "time-limit", "-1"), INFOBDD_ERROR_USAGE, "-1");
    FAILS(infobdd_options_set_probability(options, 0, 1.5), INFOBDD_ERROR_INPUT, "1.5");
    WORKS(infobdd_options_set(options, "time-limit", "1e-9"));
    FAILS(infobdd_reorder(circuit, options, &result), INFOBDD_ERROR_LIMIT, "time limit");

    WORKS(infobdd_reorder(circuit, NULL, &result));
    infobdd_circuit_free(circuit);
    FAILS(infobdd_result_node(result, 3, &node), INFOBDD_ERROR_USAGE, "no node 3");
    WORKS(infobdd_result_root(result, 0, &edge));
    assert(edge / 2 == 2);
    WORKS(infobdd_result_circuit(result, &muxes));
    for (int row = 0; row < 4; row++) {
        uint8_t values[2] = {row & 1, row & 2}, root;
        WORKS(infobdd_circuit_evaluate(muxes, values, &root));
        assert(root == (row == 1));
    }
    FAILS(infobdd_circuit_write(muxes, "muxes.txt"), INFOBDD_ERROR_USAGE, "extension");
    infobdd_circuit_free(muxes);
    infobdd_result_free(result);
    infobdd_options_free(options);
    return 0;
}
