/** Writes processes and messages in the Trace Event format, which Perfetto reads. */

import { jsonText } from "../base/text.js";
import { MICROSECOND } from "../chip/part.js";
import { hex, priorityName } from "../chip/words.js";
import type { DeviceSummary } from "../system/summary.js";

const TIMELINE_VERSION = 1;

/** A node is shown as a process. Its processor is the first thread of that, and its links follow. */
const PROCESSOR = 1;
const LINK0 = 2;

type TrackedNode = Pick<DeviceSummary, "name" | "links" | "tracked">;

export function writeTimeline(nodes: readonly TrackedNode[], write: (text: string) => void): void {
  write(`{"otherData":{"version":${TIMELINE_VERSION}},"displayTimeUnit":"ns","traceEvents":[`);
  let separator = "\n";
  nodes.forEach((node, index) => {
    for (const event of eventsOf(node)) {
      write(separator + jsonText({ ...event, pid: index + 1 }));
      separator = ",\n";
    }
  });
  write("\n]}\n");
}

function label(what: string, tid: number, name: string): object {
  return { ph: "M", name: what, tid, args: { name } };
}

function* eventsOf({ name, links, tracked }: TrackedNode): Generator<object> {
  if (!tracked) return;
  yield label("process_name", PROCESSOR, name);
  yield label("thread_name", PROCESSOR, "processor");
  for (const { link, to } of links)
    yield label("thread_name", LINK0 + link, `link ${link} to ${to}`);

  for (const [wdesc, from, until] of tracked.runs) {
    const name = `${hex(wdesc & ~3)} ${priorityName(wdesc)}`;
    const times = { ts: from / MICROSECOND, dur: (until - from) / MICROSECOND };
    yield { ph: "X", cat: "process", name, tid: PROCESSOR, ...times };
  }
  // Messages on virtual channels overlap on their link, which only asynchronous events may do.
  for (const [index, [link, bytes, from, until]] of tracked.messages.entries()) {
    const to = links.find((one) => one.link === link)?.to;
    const message = { cat: "message", name: `link ${link} to ${to}`, id2: { local: index } };
    yield { ph: "b", ...message, tid: LINK0 + link, ts: from / MICROSECOND, args: { bytes } };
    yield { ph: "e", ...message, tid: LINK0 + link, ts: until / MICROSECOND };
  }
}
