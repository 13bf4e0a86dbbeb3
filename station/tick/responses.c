#include <string.h>

#include "station/machine.h"

void reset_responses(struct station *station)
{
    struct responses *responses = &station->responses;
    memset(responses->inputs, 0, sizeof responses->inputs);
    for (size_t i = 0; i < MOST_COUNTDOWNS; i++)
        responses->countdowns[i] = (struct countdown){NEVER, 0};
}

static void add_edge(struct station *station, enum edge_kind kind, size_t line, nanos time)
{
    struct responses *responses = &station->responses;
    struct edge *edge = &responses->ring[responses->count % EDGE_RING];
    if (station->undo && !UNDO_KEEP(station->undo, *edge))
        return rig_lose_sight(station->rig);
    *edge = (struct edge){time, kind, (uint16_t)line};
    responses->count++;
}

void take_input(struct station *station, size_t line, bool on, nanos time)
{
    struct input_state *input = &station->responses.inputs[line];
    if (station->session.paused || time < input->masked_until)
        return;
    input->counts[on]++;
    input->last[on] = time - station->session.paused_for;
    add_edge(station, on ? EDGE_MAKE : EDGE_BREAK, line, time);
}

static void end_pulse(struct station *station, size_t line)
{
    struct pulses *pulses = &station->pulses;
    bool rest = line_is_on(&pulses->on_after, line), again = pulses->owed[line] > 0;
    bool rested = again && rig_output(station->rig, line) == rest;
    rig_set_output(station->rig, line, rested != rest, pulses->ends[line]);
    line_put(&pulses->lines, line, again);
    line_put(&pulses->reinforcers, line, again && line_is_on(&pulses->reinforcers, line));
    pulses->owed[line] -= rested;
    if (again)
        pulses->ends[line] += pulses->lengths[line];
}

void run_clockwork(struct station *station)
{
    struct responses *responses = &station->responses;
    for (size_t i = 0; i < station->handles.countdowns && !station->session.paused; i++) {
        if (responses->countdowns[i].end <= station->time) {
            responses->countdowns[i] = (struct countdown){NEVER, 0};
            add_edge(station, EDGE_COUNTDOWN, i, station->time);
        }
    }
    FOR_EACH_LINE (line, &station->pulses.lines)
        if (station->pulses.ends[line] <= station->time)
            end_pulse(station, line);
}

nanos next_clockwork(const struct station *station)
{
    const struct responses *responses = &station->responses;
    nanos next = NEVER;
    for (size_t i = 0; i < station->handles.countdowns && !station->session.paused; i++)
        next = MIN(next, responses->countdowns[i].end);
    FOR_EACH_LINE (line, &station->pulses.lines)
        next = MIN(next, station->pulses.ends[line]);
    return next;
}

void delay_clockwork(struct station *station, nanos delay)
{
    struct responses *responses = &station->responses;
    for (size_t i = 0; i < station->handles.countdowns; i++)
        if (responses->countdowns[i].end != NEVER)
            responses->countdowns[i].end += delay;
    for (size_t line = 0; line < station->wiring->input_count; line++)
        responses->inputs[line].masked_until += delay;
}

const struct edge *awaited_edge(struct job *job)
{
    const struct responses *responses = &job->station->responses;
    nanos since = job->hears_all ? 0 : job->asked;
    if (responses->count - job->next_edge > EDGE_RING) {
        job->next_edge = responses->count - EDGE_RING;
        if (responses->ring[job->next_edge % EDGE_RING].time >= since)
            error_set(&job->station->failure, "a handler has fallen %d responses behind",
                      EDGE_RING);
    }
    for (; job->next_edge < responses->count; job->next_edge++) {
        const struct edge *edge = &responses->ring[job->next_edge % EDGE_RING];
        if (edge->time >= since && line_is_on(&job->awaited->edges[edge->kind], edge->line))
            return edge;
    }
    return NULL;
}
