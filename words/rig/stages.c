/* Stages of training, through which each subject moves on a criterion, from one day to the next. */
#include <inttypes.h>

#include "words/rig/words.h"

enum { MOST_STAGES = 1000 };

static void declare_stages(struct task *task, void *context)
{
    struct station *station = context;
    cell count = task_pop(task);
    refuse_in_session(task, station, "STAGES");
    if (count < 1 || count > MOST_STAGES)
        task_fail(task, "there can be from 1 to %d stages, not %" PRId64, MOST_STAGES, count);
    station->declared.stages = count;
}

static int64_t stage_in(struct task *task, const struct station *station, size_t chamber)
{
    if (station->declared.stages == 0)
        task_fail(task, "the protocol has no stages. Declare them first, as in: 4 STAGES");
    return MAX(station->roster.members[chamber].stage, 1);
}

static void stage(struct task *task, void *context)
{
    const struct station *station = context;
    const struct job *job = job_of(task);
    int64_t own = stage_in(task, station, first_chosen(job));
    FOR_EACH_CHAMBER (chamber, job->chosen & active_chambers(station))
        if (stage_in(task, station, chamber) != own)
            task_fail(task, "the subjects are at different stages. Choose those of one, with "
                            "IN-STAGE and GIVE.");
    task_push(task, own);
}

static void in_stage(struct task *task, void *context)
{
    const struct station *station = context;
    cell wanted = task_pop(task);
    chambers who = 0;
    FOR_EACH_CHAMBER (chamber, roster_everyone(&station->roster))
        who |= (chambers)(stage_in(task, station, chamber) == wanted) << chamber;
    task_push(task, who);
}

static void advance_after(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = in_session(task, "ADVANCE-AFTER");
    cell days = task_pop(task), met = task_pop(task);
    if (days < 1)
        task_fail(task, "the criterion comes first and then the days, from 1 up, as in: PASSED? 2 "
                        "ADVANCE-AFTER");
    if (met > (cell)roster_everyone(&station->roster))
        task_fail(task,
                  "ADVANCE-AFTER needs a flag or a set of subjects, not %" PRId64
                  ". Compare first, as in: HOW-MANY HIT 20 >=",
                  met);
    FOR_EACH_CHAMBER (chamber, is_skipping(job) ? 0 : job->chosen & active_chambers(station)) {
        const struct member *member = &station->roster.members[chamber];
        int64_t own = stage_in(task, station, chamber),
                running = met >> chamber & 1 ? member->days_met + 1 : 0;
        log_event(station, job->planned, (int)chamber, DAYS_MET_EVENT, (double)running,
                  span_of(""));
        if (running < days || own >= station->declared.stages)
            continue;
        log_event(station, job->planned, (int)chamber, NEXT_STAGE_EVENT, (double)own + 1,
                  span_of(""));
        notify(station->shared,
               "%s has met the criterion, and goes on to stage %" PRId64 " in its next session.",
               member->name, own + 1);
    }
}

static const struct c_word words[] = {
    {"STAGES", "( n -- )",
     "Declares so many stages of training. The library remembers each subject's.", declare_stages,
     0},
    {"STAGE", "( -- n )", "The subject's stage in this session, from 1.", stage, WORD_FORESEEN},
    {"IN-STAGE", "( n -- subjects )", "The set of those who are at this stage.", in_stage,
     WORD_FORESEEN},
    {"ADVANCE-AFTER", "( subjects|flag days -- )",
     "Says who met today's criterion. After so many days running, they go on to the next stage.",
     advance_after, WORD_FORESEEN},
};

WORD_SET(stage_words, "Factors, outcomes and stages", words);
