/* infobdd_cudd.h on a CUDD that is not the library's, checked by that CUDD. Valid as C and C++. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cudd.h>
#include <infobdd_cudd.h>

#define CHECK(condition)                                                               \
    do {                                                                               \
        if (!(condition)) {                                                            \
            fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, infobdd_last_error()); \
            exit(1);                                                                   \
        }                                                                              \
    } while (0)

enum { VARIABLES = 11, ROOTS = 6, PAIRS = 22 };

static DdManager *new_manager(int variables) {
    return Cudd_Init((unsigned)variables, 0, CUDD_UNIQUE_SLOTS, 1024, 0);
}

/* Gives up `f`, and returns a reference to f | a & b. */
static DdNode *with_term(DdManager *manager, DdNode *f, DdNode *a, DdNode *b) {
    DdNode *term = Cudd_bddAnd(manager, a, b);
    Cudd_Ref(term);
    DdNode *sum = Cudd_bddOr(manager, f, term);
    Cudd_Ref(sum);
    Cudd_RecursiveDeref(manager, term);
    Cudd_RecursiveDeref(manager, f);
    return sum;
}

static DdNode *zero(DdManager *manager) {
    Cudd_Ref(Cudd_ReadOne(manager));
    return Cudd_ReadLogicZero(manager);
}

/* The last variable is in no function. */
static DdNode *literal(DdManager *manager) {
    DdNode *variable = Cudd_bddIthVar(manager, rand() % (VARIABLES - 1));
    return Cudd_NotCond(variable, rand() % 2);
}

static void tabulate(DdManager *manager, DdNode **roots, char table[ROOTS][1 << VARIABLES]) {
    int values[VARIABLES];
    for (int row = 0; row < 1 << VARIABLES; row++) {
        for (int variable = 0; variable < VARIABLES; variable++)
            values[variable] = row >> variable & 1;
        for (int root = 0; root < ROOTS; root++)
            table[root][row] = Cudd_Eval(manager, roots[root], values) == Cudd_ReadOne(manager);
    }
}

/* p(f = 1), given that `variable` is 1 unless it is -1. Variable 0 is 1 in a tenth of the cases. */
static double probability(const char *truth, int variable) {
    double ones = 0, all = 0;
    for (int row = 0; row < 1 << VARIABLES; row++) {
        double weight = variable >= 0 && !(row >> variable & 1) ? 0 : row & 1 ? 0.1 : 0.9;
        ones += weight * truth[row];
        all += weight;
    }
    return ones / all;
}

static void check_measures(DdManager *manager, DdNode **roots, char table[ROOTS][1 << VARIABLES]) {
    infobdd_options *options;
    infobdd_measures *measures;
    CHECK(!infobdd_options_new(&options) && !infobdd_options_set_probability(options, 0, 0.1));
    CHECK(!infobdd_cudd_measure(manager, roots, ROOTS, options, &measures));
    for (size_t root = 0; root < ROOTS; root++) {
        infobdd_root_measures f;
        CHECK(!infobdd_measures_root(measures, root, &f));
        CHECK(fabs(f.probability - probability(table[root], -1)) < 1e-12);
        CHECK((int)f.input_count == Cudd_SupportSize(manager, roots[root]));
        for (size_t input = 0; input < f.input_count; input++) {
            infobdd_input_measures x;
            CHECK(!infobdd_measures_input(measures, root, input, &x));
            CHECK(fabs(x.p1_given_1 - probability(table[root], (int)x.variable)) < 1e-12);
        }
    }
    infobdd_measures_free(measures);
    infobdd_options_free(options);
}

/* Returns the nodes that `method` saves, when it is told of only `count` of the roots. */
static long reorder_random_functions(const char *method, unsigned seed, size_t count) {
    static char before[ROOTS][1 << VARIABLES], after[ROOTS][1 << VARIABLES];
    DdManager *manager = new_manager(VARIABLES);
    DdNode *roots[ROOTS];
    infobdd_options *options;
    infobdd_sizes sizes;
    srand(seed);
    for (int root = 0; root < ROOTS; root++) {
        roots[root] = zero(manager);
        for (int term = 0; term < root; term++)
            roots[root] = with_term(manager, roots[root], literal(manager), literal(manager));
    }
    tabulate(manager, roots, before);
    long nodes = Cudd_ReadNodeCount(manager);
    CHECK(!infobdd_options_new(&options) && !infobdd_options_set(options, "method", method));
    CHECK(!infobdd_cudd_reorder(manager, roots, count, options, &sizes));
    CHECK(count == 0 || (int)sizes.after == Cudd_SharingSize(roots, (int)count));
    long saved = nodes - Cudd_ReadNodeCount(manager);
    CHECK(saved >= 0 && sizes.after <= sizes.before);
    CHECK(Cudd_DebugCheck(manager) == 0 && Cudd_CheckKeys(manager) == 0);
    tabulate(manager, roots, after);
    CHECK(!memcmp(before, after, sizeof before));
    check_measures(manager, roots, before);
    for (int root = 0; root < ROOTS; root++)
        Cudd_RecursiveDeref(manager, roots[root]);
    CHECK(Cudd_CheckZeroRef(manager) == 0);
    infobdd_options_free(options);
    Cudd_Quit(manager);
    return saved;
}

/* The best order for the root would give a function that is not among the roots millions of nodes. */
static void keep_other_functions_small(void) {
    DdManager *manager = new_manager(2 * PAIRS);
    DdNode *root = zero(manager), *other = zero(manager);
    infobdd_sizes sizes;
    for (int pair = 0; pair < PAIRS; pair++)
        other = with_term(manager, other, Cudd_bddIthVar(manager, 2 * pair), Cudd_bddIthVar(manager, 2 * pair + 1));
    for (int pair = 0; pair + 5 < 2 * PAIRS; pair += 2)
        root = with_term(manager, root, Cudd_bddIthVar(manager, pair), Cudd_bddIthVar(manager, pair + 5));
    long nodes = Cudd_ReadNodeCount(manager);
    CHECK(!infobdd_cudd_reorder(manager, &root, 1, NULL, &sizes));
    CHECK(Cudd_ReadNodeCount(manager) <= nodes && Cudd_ReadPeakNodeCount(manager) < 20 * nodes + 2000);
    CHECK((int)sizes.after == Cudd_DagSize(root) && Cudd_DebugCheck(manager) == 0);
    Cudd_Quit(manager);
}

static void refuse(DdManager *manager, DdNode *root, const char *why) {
    CHECK(infobdd_cudd_reorder(manager, &root, 1, NULL, NULL) == INFOBDD_ERROR_USAGE);
    CHECK(strstr(infobdd_last_error(), why));
}

static void refuse_what_cannot_move(void) {
    DdManager *manager = new_manager(4);
    DdNode *root = with_term(manager, zero(manager), Cudd_bddIthVar(manager, 0), Cudd_bddIthVar(manager, 2));
    refuse(NULL, root, "null");
    refuse(manager, NULL, "root 0 is null");
    refuse(manager, Cudd_addIthVar(manager, 1), "ADD");
    Cudd_bddBindVar(manager, 1);
    refuse(manager, root, "bound variables");
    Cudd_bddUnbindVar(manager, 1);
    CHECK(Cudd_MakeTreeNode(manager, 0, 2, 0));
    refuse(manager, root, "groups");
    Cudd_FreeTree(manager);
    CHECK(!infobdd_cudd_reorder(manager, &root, 1, NULL, NULL));
    Cudd_Quit(manager);
}

int main(void) {
    const char *gaining[] = {"search", "sift", "exact", "cudd-sift", "cudd-genetic"};
    const char *others[] = {"info", "info-cond", "none"};
    for (unsigned seed = 1; seed <= 6; seed++) {
        for (int method = 0; method < 5; method++)
            CHECK(reorder_random_functions(gaining[method], seed, ROOTS) > 0);
        for (int method = 0; method < 3; method++)
            reorder_random_functions(others[method], seed, ROOTS);
        for (size_t count = 0; count < ROOTS; count++)
            reorder_random_functions("search", seed, count);
    }
    keep_other_functions_small();
    refuse_what_cannot_move();
    return 0;
}
