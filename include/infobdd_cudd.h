/* infobdd on a program's own CUDD, 2.5 or 3.0. Include cudd.h first, and link libinfobdd.
 *
 * These functions are compiled with your CUDD, and libinfobdd reaches your nodes only through them.
 * A variable is its CUDD index. Options, errors and warnings are as in infobdd.h. */

#ifndef INFOBDD_CUDD_H
#define INFOBDD_CUDD_H

#include "infobdd.h"

#ifndef Cudd_Regular
#error "include cudd.h before infobdd_cudd.h"
#endif

/* CUDD 3.0 declares this only after mtr.h, which it does not install. */
#if !defined(MTR_H_) && !defined(__MTR)
#ifdef __cplusplus
extern "C"
#endif
    struct MtrNode_ *Cudd_ReadTree(DdManager *manager);
#endif

/* Names that end in an underscore are not for callers. */

static inline int infobdd_cudd_variable_at_(void *manager, int level) {
    return Cudd_ReadInvPerm((DdManager *)manager, level);
}

static inline int infobdd_cudd_read_node_(void *manager, const void *address, const void **children) {
    DdNode *node = (DdNode *)(uintptr_t)address;
    unsigned int index = Cudd_NodeReadIndex(node);
    if (index >= (unsigned int)Cudd_ReadSize((DdManager *)manager))
        return -1;
    children[0] = Cudd_E(node);
    children[1] = Cudd_T(node);
    return (int)index;
}

static inline size_t infobdd_cudd_count_nodes_(void *host, bool compound) {
    DdManager *manager = (DdManager *)host;
    /* This also releases the nodes whose dereferencing CUDD has put off. */
    size_t in_use = (size_t)Cudd_ReadNodeCount(manager);
    /* CUDD always keeps a node for each variable, and for 1, 0 and both infinities. */
    size_t kept = (size_t)Cudd_ReadSize(manager) + 4;
    return compound ? Cudd_ReadKeys(manager) - Cudd_ReadDead(manager) - kept : in_use;
}

static inline int infobdd_cudd_shuffle_(void *manager, int *order) {
    return Cudd_ShuffleHeap((DdManager *)manager, order);
}

static inline const char *infobdd_cudd_refusal_(DdManager *manager) {
    int index;
    if (Cudd_ReadTree(manager))
        return "the manager has groups of variables, which a new order would break; "
               "Cudd_FreeTree removes them";
    if (Cudd_zddRealignmentEnabled(manager))
        return "the manager keeps its ZDD variables in line with its BDD variables, "
               "which Cudd_ShuffleHeap does not do";
    for (index = 0; index < Cudd_ReadSize(manager); index++)
        if (Cudd_bddVarIsBound(manager, index))
            return "the manager has bound variables, which a new order would move; "
                   "Cudd_bddUnbindVar releases them";
    return NULL;
}

static inline const infobdd_host *infobdd_cudd_host_(DdManager *manager, infobdd_host *host) {
    if (!manager)
        return NULL;
    host->manager = manager;
    host->one = Cudd_ReadOne(manager);
    host->variable_count = (size_t)Cudd_ReadSize(manager);
    host->refusal = infobdd_cudd_refusal_(manager);
    host->variable_at = infobdd_cudd_variable_at_;
    host->read_node = infobdd_cudd_read_node_;
    host->count_nodes = infobdd_cudd_count_nodes_;
    host->shuffle = infobdd_cudd_shuffle_;
    return host;
}

/* The probability and entropy of each of `count` roots, alone and given each variable. Read them
 * with infobdd_measures_root and infobdd_measures_input. `options` has the probabilities of the
 * variables, and may be NULL. */
static inline infobdd_status infobdd_cudd_measure(DdManager *manager, DdNode *const *roots, size_t count,
                                                  const infobdd_options *options, infobdd_measures **out) {
    infobdd_host host;
    return infobdd_host_measure(infobdd_cudd_host_(manager, &host), (const void *const *)roots, count,
                                options, out);
}

/* Reorders the manager in place, in place of Cudd_ReduceHeap, by the method in `options`. The order
 * is chosen for the `count` roots, which must be referenced: pass every BDD that you hold.
 *
 * All nodes stay valid, and Cudd_ReadNodeCount never ends higher than it began. If it would, as
 * BDDs that are not among the roots can cause, the old order is restored, with a warning.
 * A manager with groups or bound variables is refused with INFOBDD_ERROR_USAGE.
 * `options` and `out` may be NULL. */
static inline infobdd_status infobdd_cudd_reorder(DdManager *manager, DdNode *const *roots, size_t count,
                                                  const infobdd_options *options, infobdd_sizes *out) {
    infobdd_host host;
    return infobdd_host_reorder(infobdd_cudd_host_(manager, &host), (const void *const *)roots, count,
                                options, out);
}

#endif
