/*
 * Finds the depth of the return stack before each token. Where paths meet at different depths, as
 * when a loop moves a list there, the word's >R and R> go to the task's side stack instead.
 */
#include "kernel/compiler/optimiser.h"

int frame_change(const struct word *word, enum opcode op)
{
    bool in_frame = !(word->flags & WORD_USES_SIDE);
    switch (op) {
    case OP_TO_R:
        return in_frame;
    case OP_R_FROM:
        return -in_frame;
    case OP_TO_LOOP:
        return 1;
    case OP_UNLOOP:
        return -2;
    default:
        return 0;
    }
}

cell frame_fault(const struct word *word, const struct token *token)
{
    switch (token->op) {
    case OP_R_FROM:
    case OP_R_FETCH:
        return token->depth < 1 && !(word->flags & WORD_USES_SIDE) ? THROW_RETURN_UNDERFLOW : 0;
    case OP_LOOP_PICK:
        return token->depth <= token->value ? THROW_NO_LOOP : 0;
    case OP_UNLOOP:
    case OP_LOOP:
    case OP_PLUS_LOOP:
        return token->depth < 2 ? THROW_NO_LOOP : 0;
    case OP_EXIT:
        return token->depth != 0 ? THROW_RETURN_IMBALANCE : 0;
    default:
        return 0;
    }
}

/* Notes a path into a token. False if another path came at another depth. */
static bool reach(struct workshop *shop, int32_t position, int depth, int *pending)
{
    struct token *token = &shop->word->tokens[position];
    if (token->depth != UNREACHED)
        return token->depth == depth;
    token->depth = (int16_t)depth;
    shop->pending[(*pending)++] = position;
    return true;
}

static bool follow_paths(struct workshop *shop)
{
    struct word *word = shop->word;
    for (int i = 0; i < word->token_count; i++) {
        word->tokens[i].depth = UNREACHED;
        if (word->tokens[i].op == OP_LABEL)
            shop->labels[word->tokens[i].value].position = i;
    }
    int pending = 0;
    reach(shop, 0, 0, &pending);
    while (pending > 0) {
        int32_t position = shop->pending[--pending];
        const struct token *token = &word->tokens[position];
        if (token->op == OP_EXIT || frame_fault(word, token))
            continue;
        int depth = token->depth + frame_change(word, token->op);
        if (word->locals + depth > LARGEST_FRAME / 2)
            return false;
        if (is_branch(token->op) &&
            !reach(shop, shop->labels[token->value].position, depth, &pending))
            return false;
        if (token->op != OP_BRANCH && !reach(shop, position + 1, depth, &pending))
            return false;
    }
    return true;
}

void find_frames(struct workshop *shop)
{
    if (follow_paths(shop))
        return;
    shop->word->flags |= WORD_USES_SIDE;
    if (!follow_paths(shop))
        task_throw(shop->task, THROW_CONTROL_MISMATCH);
}
