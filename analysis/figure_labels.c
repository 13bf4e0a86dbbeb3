/* The names and axes that the plots of many trials share. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/figures.h"
#include "support/memory.h"

static bool is_split_by(const struct summary_layout *layout, const char *name)
{
    for (size_t i = 0; i < layout->split_count; i++)
        if (strcmp(layout->splits[i], name) == 0)
            return true;
    return false;
}

static void add_part(struct buffer *name, const char *value, const char *level)
{
    if (level[0])
        buffer_print(name, "%s%s%s%s", name->length ? ", " : "", value, value[0] ? " " : "", level);
}

static void add_level(const struct figures *figures, const struct summary_key *key, size_t split,
                      struct buffer *name)
{
    const char *value =
        level_is_word(key->levels[split]) ? "" : figures->summary.layout->splits[split];
    size_t start = name->length;
    add_part(name, value, key->levels[split]);
    for (size_t i = start; i + strlen(key->levels[split]) < name->length; i++)
        if (name->bytes[i] == '_')
            name->bytes[i] = ' ';
}

/* A level that all of several conditions share tells none from another. */
static bool tells_apart(const struct figures *figures, size_t split)
{
    for (size_t i = 1; i < figures->condition_count; i++)
        if (strcmp(figures->conditions[i].key.levels[split],
                   figures->conditions[0].key.levels[split]) != 0)
            return true;
    return figures->condition_count == 1;
}

const char *figures_name_curve(const struct figures *figures, const struct summary_key *key,
                               struct buffer *name)
{
    const struct summary_layout *layout = figures->summary.layout;
    bool units_differ = false, rules_differ = false, any_real = false,
         types_differ = layout->split_count == 0;
    for (const struct condition *each = figures->conditions;
         each < figures->conditions + figures->condition_count; each++) {
        units_differ |= strcmp(each->key.units, key->units) != 0;
        rules_differ |= strcmp(each->key.rule, key->rule) != 0;
        types_differ |= strcmp(each->key.type, key->type) != 0 &&
                        (figures->x_split == NO_SPLIT || each->key.levels[figures->x_split][0]);
        any_real |= !each->key.simulated;
    }
    buffer_clear(name);
    add_part(name, "", is_split_by(layout, "group") ? "" : key->group);
    add_part(name, "", is_split_by(layout, "type") || !types_differ ? "" : key->type);
    for (size_t split = 0; split < layout->split_count; split++)
        if (split != figures->x_split && split != figures->panel_split &&
            tells_apart(figures, split))
            add_level(figures, key, split, name);
    add_part(name, "", units_differ ? key->units : "");
    add_part(name, "", rules_differ ? key->rule : "");
    add_part(name, "", any_real && key->simulated ? "simulated" : "");
    return buffer_text(name);
}

const char *figures_name_panel(const struct figures *figures, const struct summary_key *key,
                               struct buffer *name)
{
    buffer_clear(name);
    if (figures->panel_split != NO_SPLIT)
        add_level(figures, key, figures->panel_split, name);
    return buffer_text(name);
}

const char *figures_label(const char *column, size_t length, struct buffer *name)
{
    buffer_clear(name);
    for (size_t i = 0; i < length; i++)
        buffer_print(name, "%c",
                     column[i] == '_' ? ' '
                     : i == 0         ? toupper((unsigned char)column[i])
                                      : column[i]);
    return buffer_text(name);
}

static int compare_conditions(const void *a, const void *b, void *conditions)
{
    const struct summary_key *x = &((const struct condition *)conditions)[*(const size_t *)a].key,
                             *y = &((const struct condition *)conditions)[*(const size_t *)b].key;
    int by_names = strverscmp(x->group, y->group) ?: strverscmp(x->type, y->type);
    return by_names ?: compare_key_levels(x, y) ?: ORDER(x, y);
}

size_t *figures_order(const struct figures *figures)
{
    size_t *order = allocate(figures->condition_count + 1, sizeof *order);
    for (size_t i = 0; i < figures->condition_count; i++)
        order[i] = i;
    qsort_r(order, figures->condition_count, sizeof *order, compare_conditions,
            figures->conditions);
    return order;
}

void figures_set_step_axis(const struct figures *figures, struct plot *plot, const char *axis)
{
    double first = figures->step_list[0].place, last = figures->step_list[figures->steps - 1].place;
    plot_command(plot, "set %srange [%.1f:%.1f]; set %stics %g\n", axis, first - 0.5, last + 0.5,
                 axis, round_step(fmax(1, (last - first + 1) / 12)));
}

/* Where every US is at zero, there was no CS. */
static bool is_us_alone(const struct us_times *us)
{
    return us->given_count == 1 && us->given[0] == 0 && us->withheld_count == 0;
}

void figures_start_panel(const struct figures *figures, struct plot *plot, const char *title,
                         const struct us_times *us, const char *y_label, const char *units)
{
    struct buffer label = {0};
    bool us_alone = !figures->around && is_us_alone(us);
    const char *zero = us_alone ? "US onset" : "CS onset";
    if (figures->around)
        zero = strcmp(figures->around, "trial") == 0 ? "the trial's zero" : figures->around;
    buffer_print(&label, "Time from %s (ms)", zero);
    plot_panel(plot, title, label.bytes, y_label, units);
    buffer_free(&label);
    if (!us_alone)
        plot_mark(plot, 0, figures->around ? "" : "CS", figures->around ? STYLE_GUIDE : STYLE_CS);
    for (size_t i = 0; us->given_count == 0 && i < us->withheld_count; i++)
        plot_mark(plot, us->withheld[i], "no US", STYLE_ABSENT);
    for (size_t i = 0; i < us->given_count; i++)
        if (us->given[i] != 0 || us_alone)
            plot_mark(plot, us->given[i], "US", STYLE_US);
}

void figures_set_time_axis(struct plot *plot, double first, double end)
{
    plot_command(plot, "set xrange [%g:%g]; set xtics %g\n", first, end,
                 round_step((end - first) / 6));
}

double figures_time_of(const struct figures *figures, size_t point)
{
    return figures->first_ms + (double)point * figures->step_ms;
}
