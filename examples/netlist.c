/* Optimises a netlist of standard cells: netlist CELLS.lib IN.v OUT.v */

#include <stdio.h>

#include <infobdd.h>

int main(int argc, char **argv)
{
    infobdd_options *options = NULL;
    infobdd_netlist *before = NULL, *after = NULL;
    double areas[2];
    if (argc != 4) {
        fprintf(stderr, "usage: %s CELLS.lib IN.v OUT.v\n", argv[0]);
        return 2;
    }
    int has_failed = infobdd_options_new(&options)
        || infobdd_options_set(options, "liberty", argv[1])
        || infobdd_options_set(options, "effort", "1")
        || infobdd_netlist_read(argv[2], options, &before)
        || infobdd_netlist_optimize(before, options, &after)
        || infobdd_netlist_figure(before, options, "area", &areas[0])
        || infobdd_netlist_figure(after, options, "area", &areas[1])
        || infobdd_netlist_write(after, argv[3]);
    if (has_failed)
        fprintf(stderr, "%s\n", infobdd_last_error());
    else
        printf("area %g -> %g\n", areas[0], areas[1]);
    infobdd_netlist_free(after);
    infobdd_netlist_free(before);
    infobdd_options_free(options);
    return has_failed;
}
