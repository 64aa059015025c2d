/* Measures and reorders BDDs that this program has built with a CUDD of its own, 2.5 or 3.0.
 *
 *     cc own_cudd.c $(pkg-config --cflags --libs infobdd) -lcudd -lm -o own_cudd
 */
#include <stdio.h>

#include <cudd.h>
#include <infobdd_cudd.h>

enum { BITS = 12 };

/* a > b. All of a comes before all of b, which is the worst order for it. */
static DdNode *greater(DdManager *manager) {
    DdNode *so_far = Cudd_ReadLogicZero(manager);
    Cudd_Ref(so_far);
    for (int bit = 0; bit < BITS; bit++) {
        DdNode *a = Cudd_bddIthVar(manager, bit);
        DdNode *differs = Cudd_bddXor(manager, a, Cudd_bddIthVar(manager, BITS + bit));
        Cudd_Ref(differs);
        DdNode *next = Cudd_bddIte(manager, differs, a, so_far);
        Cudd_Ref(next);
        Cudd_RecursiveDeref(manager, differs);
        Cudd_RecursiveDeref(manager, so_far);
        so_far = next;
    }
    return so_far;
}

static infobdd_status print_measures(DdManager *manager, DdNode *root) {
    infobdd_measures *measures;
    infobdd_root_measures f;
    infobdd_input_measures x;
    infobdd_status status = infobdd_cudd_measure(manager, &root, 1, NULL, &measures);
    if (status == INFOBDD_OK)
        status = infobdd_measures_root(measures, 0, &f);
    if (status == INFOBDD_OK)
        status = infobdd_measures_input(measures, 0, BITS - 1, &x);
    if (status == INFOBDD_OK)
        printf("p(a > b) = %.4f, and %.4f given the top bit of a, which tells %.4f of %.4f bits\n",
               f.probability, x.p1_given_1, x.mutual_information, f.entropy);
    infobdd_measures_free(measures);
    return status;
}

int main(void) {
    DdManager *manager = Cudd_Init(2 * BITS, 0, CUDD_UNIQUE_SLOTS, CUDD_CACHE_SLOTS, 0);
    DdNode *root = greater(manager);
    infobdd_sizes sizes;
    infobdd_status status = print_measures(manager, root);
    if (status == INFOBDD_OK)
        status = infobdd_cudd_reorder(manager, &root, 1, NULL, &sizes);
    if (status == INFOBDD_OK)
        printf("%zu nodes, from %zu; CUDD counts %d\n", sizes.after, sizes.before, Cudd_DagSize(root));
    else
        fprintf(stderr, "%s\n", infobdd_last_error());
    Cudd_RecursiveDeref(manager, root);
    Cudd_Quit(manager);
    return (int)status;
}
