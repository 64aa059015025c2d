/* Measures and reorders a circuit: the file that is named, or else x1 | !x2 & !x3.
 *
 *     cc reorder.c $(pkg-config --cflags --libs infobdd) -o reorder
 *     ./reorder [CIRCUIT [MUXES.blif]]
 */
#include <stdio.h>

#include <infobdd.h>

#define TRY(call)                            \
    do {                                     \
        infobdd_status failure = (call);     \
        if (failure != INFOBDD_OK)           \
            return failure;                  \
    } while (0)

struct handles {
    infobdd_options *options;
    infobdd_circuit *circuit, *muxes;
    infobdd_measures *measures;
    infobdd_result *result;
};

static infobdd_status build(infobdd_circuit **circuit) {
    infobdd_signal x1, x2, x3, neither, f;
    TRY(infobdd_circuit_new("popel", circuit));
    TRY(infobdd_circuit_add_input(*circuit, "x1", &x1));
    TRY(infobdd_circuit_add_input(*circuit, "x2", &x2));
    TRY(infobdd_circuit_add_input(*circuit, "x3", &x3));
    TRY(infobdd_circuit_and(*circuit, infobdd_not(x2), infobdd_not(x3), &neither));
    TRY(infobdd_circuit_or(*circuit, x1, neither, &f));
    return infobdd_circuit_add_output(*circuit, "f", f);
}

static infobdd_status print_measures(const infobdd_circuit *circuit, const infobdd_measures *measures) {
    for (size_t root = 0; root < infobdd_circuit_root_count(circuit); root++) {
        infobdd_root_measures f;
        TRY(infobdd_measures_root(measures, root, &f));
        printf("%s: p = %.4f, H = %.4f\n", infobdd_circuit_root_name(circuit, root), f.probability, f.entropy);
        for (size_t input = 0; input < f.input_count; input++) {
            infobdd_input_measures x;
            TRY(infobdd_measures_input(measures, root, input, &x));
            printf("  given %s: H = %.4f\n", infobdd_circuit_variable_name(circuit, x.variable), x.conditional_entropy);
        }
    }
    return INFOBDD_OK;
}

static infobdd_status print_result(const infobdd_circuit *circuit, const infobdd_result *result) {
    infobdd_summary summary;
    TRY(infobdd_result_summary(result, &summary));
    printf("%zu nodes, switched load %g, order", summary.size, summary.switched_load);
    for (size_t level = 0; level < infobdd_circuit_variable_count(circuit); level++)
        printf(" %s", infobdd_circuit_variable_name(circuit, infobdd_result_order(result)[level]));
    printf("\n");
    for (size_t number = 1; number < summary.size; number++) {
        infobdd_node node;
        TRY(infobdd_result_node(result, number, &node));
        printf("n%zu = %s ? n%u : %sn%u\n", number, infobdd_circuit_variable_name(circuit, node.variable),
               node.high / 2, node.low % 2 ? "!" : "", node.low / 2);
    }
    return INFOBDD_OK;
}

static infobdd_status run(struct handles *h, const char *input, const char *output) {
    TRY(infobdd_options_new(&h->options));
    TRY(infobdd_options_set(h->options, "objective", "power"));
    TRY(input ? infobdd_circuit_read(input, h->options, &h->circuit) : build(&h->circuit));
    TRY(infobdd_measure(h->circuit, h->options, &h->measures));
    TRY(print_measures(h->circuit, h->measures));
    TRY(infobdd_reorder(h->circuit, h->options, &h->result));
    TRY(print_result(h->circuit, h->result));
    TRY(infobdd_result_circuit(h->result, &h->muxes));
    return output ? infobdd_circuit_write(h->muxes, output) : INFOBDD_OK;
}

int main(int argc, char **argv) {
    struct handles h = {0};
    infobdd_status status = run(&h, argc > 1 ? argv[1] : NULL, argc > 2 ? argv[2] : NULL);
    if (status != INFOBDD_OK)
        fprintf(stderr, "%s\n", infobdd_last_error());
    infobdd_circuit_free(h.muxes);
    infobdd_result_free(h.result);
    infobdd_measures_free(h.measures);
    infobdd_circuit_free(h.circuit);
    infobdd_options_free(h.options);
    return (int)status;
}
