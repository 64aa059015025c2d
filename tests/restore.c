/* Loads ours.dddmp with CUDD's own loader, in the order given as arguments, prints the size, and
 * stores the BDDs again in three of the format's variants. */
#include "util.h"

#include "cudd.h"
#include "dddmp.h"

int main(int argc, char **argv) {
    int count = argc - 1, order[1000];
    DdManager *manager = Cudd_Init(count, 0, CUDD_UNIQUE_SLOTS, CUDD_CACHE_SLOTS, 0);
    for (int level = 0; level < count; level++)
        order[level] = atoi(argv[level + 1]);
    Cudd_ShuffleHeap(manager, order);
    DdNode **roots;
    int n = Dddmp_cuddBddArrayLoad(manager, DDDMP_ROOT_MATCHLIST, NULL, DDDMP_VAR_MATCHIDS, NULL, NULL, NULL,
                                   DDDMP_MODE_DEFAULT, "ours.dddmp", NULL, &roots);
    if (n <= 0)
        return 1;
    printf("%d\n", Cudd_SharingSize(roots, n));
    return !(Dddmp_cuddBddArrayStore(manager, "m", n, roots, NULL, NULL, NULL, DDDMP_MODE_TEXT, DDDMP_VARPERMIDS, "text.dddmp", NULL) &&
             Dddmp_cuddBddArrayStore(manager, "m", n, roots, NULL, NULL, NULL, DDDMP_MODE_TEXT, DDDMP_VARDEFAULT, "bare.dddmp", NULL) &&
             Dddmp_cuddBddArrayStore(manager, "m", n, roots, NULL, NULL, NULL, DDDMP_MODE_BINARY, DDDMP_VARIDS, "binary.dddmp", NULL));
}
