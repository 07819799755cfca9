// One function for each request. Each reads its request and writes its reply.
#pragma once

#include "buffer.h"

void handle_own(struct reader *request, struct buffer *reply);
void handle_spawn(struct reader *request, struct buffer *reply);
void handle_run(struct reader *request, struct buffer *reply);
void handle_settle(struct reader *request, struct buffer *reply);
void handle_scan(struct reader *request, struct buffer *reply);
void handle_peek(struct reader *request, struct buffer *reply);
void handle_put(struct reader *request, struct buffer *reply);
void handle_reset(struct reader *request, struct buffer *reply);
void handle_listen(struct reader *request, struct buffer *reply);
void handle_unlisten(struct reader *request, struct buffer *reply);

// And one for each notice.
void handle_start(struct reader *notice);
void handle_feed(struct reader *notice);
void handle_credit(struct reader *notice);
void handle_signal(struct reader *notice);
void handle_step(struct reader *notice);
void handle_resize(struct reader *notice);
void handle_unwatch(struct reader *notice);
void handle_connect(struct reader *notice);
void handle_send(struct reader *notice);
void handle_allow(struct reader *notice);
void handle_disconnect(struct reader *notice);
void handle_cpus(struct reader *notice);
void handle_accept(struct reader *notice);
void handle_answer(struct reader *notice);
