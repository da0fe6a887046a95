/**
 * Runs `job` soon after the last of a burst of calls, and never twice at once, so that typing builds no queue.
 * The job receives a function that tells whether a later call has made its answer out of date.
 */
export function coalesced(job, delay) {
  let calls = 0, running = false, timer;
  async function start() {
    if (running) return;
    running = true;
    const served = calls;
    try {
      await job(() => calls !== served);
    } finally {
      running = false;
      if (calls !== served) timer = setTimeout(start, 0);
    }
  }
  return () => {
    calls += 1;
    clearTimeout(timer);
    timer = setTimeout(start, delay);
  };
}
