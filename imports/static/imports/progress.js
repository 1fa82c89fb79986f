// Follows a background job, and shows its page afresh once it is over.

import { api } from "../js/cmu.js";

const bar = document.getElementById("job-progress");

for (let pause = 200; ; pause = Math.min(pause * 1.5, 2000)) {
  await new Promise((resume) => setTimeout(resume, pause));
  const job = await api(bar.dataset.job).catch((error) => error);
  bar.classList.toggle("stale", job instanceof Error);
  if (["done", "failed", "asking"].includes(job.state) || [401, 403, 404].includes(job.status)) break;
  bar.value = job.progress ?? bar.value;
}
location.reload();
