#include "library/clip_label.h"

#include "library/facts.h"
#include "support/score.h"

void write_clip_label(struct buffer *json, const struct trial *trial, bool is_simulated,
                      double first_ms, double period_ms)
{
    struct buffer name = {0}, text = {0}, key = {0};
    facts_add_number(json, LABEL_MARK, 1);
    facts_add(json, "subject", trial->subject);
    facts_add(json, "group", trial->group);
    facts_add_number(json, "simulated", is_simulated);
    facts_add(json, "flags", trial_flag_names(trial, &text));
    facts_add(json, "type", trial->type);
    facts_add_number(json, "cs_ms", trial->cs_ms);
    facts_add_number(json, "us_ms", trial->us_ms);
    facts_add_number(json, "first_ms", first_ms);
    facts_add_number(json, "period_ms", period_ms);
    for (const char *rest = trial->extra; (rest = facts_next(rest, &name, &text));) {
        buffer_clear(&key);
        buffer_print(&key, LABEL_VALUE "%s", buffer_text(&name));
        facts_add(json, key.bytes, buffer_text(&text));
    }
    buffer_free(&name);
    buffer_free(&text);
    buffer_free(&key);
}
