// A reply that comes sooner than this would only be held up by the work.
const WORTH_WAITING = 5;

/** Runs optional work once a request has been sent and is still unanswered. Returns a function that cancels it. */
export function whileWaiting(work: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const attempt = () => {
    try {
      work();
    } catch {
      // The real bind meets the same fault, and reports it.
    }
  };
  const sent = setImmediate(() => {
    timer = setTimeout(attempt, WORTH_WAITING);
  });
  return () => {
    clearImmediate(sent);
    clearTimeout(timer);
  };
}
