// Long work, asked for one step at a time (see Job in components/view.py).
(function () {
  let running = null;
  const channel = headrace.channel("job-request", {
    reply: onStep,
    working: () => {},
    failure: () => headrace.cancelJob("The server did not answer."),
  });
  const ask = () => channel.send(structuredClone(running));

  function show(name, job) {
    headrace.change(() => (headrace.session.jobs[name] = job));
  }

  headrace.startJob = function ({ name, fingerprint, subject }) {
    headrace.cancelJob();
    running = { name, fingerprint, subject, design: structuredClone(headrace.session.design), parts: [] };
    show(name, { fingerprint, parts: [], steps: 1, running: true });
    ask();
  };

  headrace.cancelJob = function (error = "") {
    running = null;
    channel.stop();
    headrace.change(() => {
      for (const job of Object.values(headrace.session.jobs)) {
        if (job.running) Object.assign(job, { running: false, error });
      }
    });
  };

  function onStep(reply) {
    if (reply.error) {
      setTimeout(() => headrace.cancelJob(reply.error));
      return;
    }
    const { name, fingerprint, parts } = running;
    parts.push(reply.part);
    const more = parts.length < reply.steps;
    if (!more) running = null;
    setTimeout(() => {
      if (more && !running) return; // it was cancelled meanwhile
      show(name, { fingerprint, parts: [...parts], steps: reply.steps, running: more });
      if (more) ask();
    });
  }

  dash_clientside.headrace.onJobReply = (reply) => channel.receive(reply);
})();
