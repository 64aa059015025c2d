/* Loads a DDDMP file into a CUDD of this program's own, reorders it with CUDD's converged sifting or
 * with one of infobdd's methods, and prints the size and the seconds of that one call.
 *
 *     live_manager FILE VARIABLES cudd|METHOD
 */
#include "util.h"

#include <time.h>

#include "cudd.h"
#include "dddmp.h"
#include "infobdd_cudd.h"

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    DdManager *manager = Cudd_Init(atoi(argv[2]), 0, CUDD_UNIQUE_SLOTS, CUDD_CACHE_SLOTS, 0);
    DdNode **roots;
    int count = Dddmp_cuddBddArrayLoad(manager, DDDMP_ROOT_MATCHLIST, NULL, DDDMP_VAR_MATCHIDS, NULL, NULL, NULL,
                                       DDDMP_MODE_DEFAULT, argv[1], NULL, &roots);
    int is_cudd = !strcmp(argv[3], "cudd");
    infobdd_options *options;
    if (count <= 0 || infobdd_options_new(&options) || (!is_cudd && infobdd_options_set(options, "method", argv[3])))
        return 1;
    double began = now();
    if (is_cudd ? !Cudd_ReduceHeap(manager, CUDD_REORDER_SIFT_CONVERGE, 0)
                : infobdd_cudd_reorder(manager, roots, count, options, NULL) != INFOBDD_OK)
        return 1;
    double seconds = now() - began;
    printf("{\"size\": %d, \"seconds\": %f}\n", Cudd_SharingSize(roots, count), seconds);
    return 0;
}
