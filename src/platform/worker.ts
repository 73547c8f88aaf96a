/** What a worker thread loads. */

import { getEnvironmentData } from "node:worker_threads";
import { type Flags, spellSettingsAs } from "../base/setting.js";

spellSettingsAs(getEnvironmentData("t9000 flags") as Flags | undefined);

export { runWorkerTask as default } from "../system/threads/worker-task.js";
