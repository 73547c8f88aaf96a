/** The messages that a T9000 has begun to send and not finished, which a timeline shows. */

import { converted, list, pair, TIME, WORD } from "../../base/state-kinds.js";
import { NEVER } from "../../chip/part.js";

interface Message {
  bytes: number;
  /** NEVER once it has gone. The entry is used again, since a Map is slow to delete from. */
  from: number;
}

type Stored = readonly (readonly [channel: number, readonly [bytes: number, from: number]])[];

export class MessagesLeaving {
  private readonly byChannel = new Map<number, Message>();

  begin(channel: number, bytes: number, from: number): void {
    const message = this.byChannel.get(channel);
    if (message) {
      message.bytes = bytes;
      message.from = from;
    } else this.byChannel.set(channel, { bytes, from });
  }

  /** The message that a channel was sending, if any. */
  end(channel: number): Message | undefined {
    const message = this.byChannel.get(channel);
    if (!message || message.from === NEVER) return undefined;
    const { bytes, from } = message;
    message.from = NEVER;
    return { bytes, from };
  }

  /** In order of channel. */
  get contents(): Stored {
    return [...this.byChannel]
      .filter(([, { from }]) => from !== NEVER)
      .sort(([one], [other]) => one - other)
      .map(([channel, { bytes, from }]) => [channel, [bytes, from]]);
  }

  refill(contents: Stored): this {
    this.byChannel.clear();
    for (const [channel, [bytes, from]] of contents) this.begin(channel, bytes, from);
    return this;
  }
}

export const MESSAGES_LEAVING = converted(
  list(pair(WORD, pair(WORD, TIME))),
  (messages: MessagesLeaving) => messages.contents,
  (contents, messages) => messages.refill(contents),
);
