// The exchange with the server. One request is in flight at a time and the newest state goes
// next, so a dragged slider is followed as fast as answers come and no answer is thrown away.
(function (headrace) {
  const RETRY_MS = 3000;
  const SLOW_MS = 200, PAUSE_MS = 250;
  const waiting = []; // changes and actions that must follow an action not yet answered
  let flight = null;
  let changed = false;
  let serial = 0;
  let hideMessage;
  // While whole answers are slow, an edit is answered without the events. They follow after a pause.
  let slow = false;
  let finishing = null;
  let sentAt = null; // of a request that may have had to run the solvers

  headrace.say = function (text, failed) {
    const box = document.getElementById("message");
    box.textContent = text;
    box.className = text ? (failed ? "shown failed" : "shown") : "";
    clearTimeout(hideMessage);
    if (!failed) hideMessage = setTimeout(() => (box.className = ""), 5000);
  };

  headrace.change = function (apply) {
    if (flight?.action || waiting.length) waiting.push({ apply });
    else {
      apply();
      changed = true;
    }
    pump();
  };

  headrace.act = function (action) {
    waiting.push({ action });
    pump();
  };

  // Plotly remembers the first ranges of a drawing to scale, and falls back on them whenever
  // a later drawing is smaller, which would show another design's frame.
  function forgetRanges() {
    for (const { _fullLayout: layout } of document.querySelectorAll(".js-plotly-plot")) {
      delete layout?.xaxis?._inputRange;
      delete layout?.yaxis?._inputRange;
    }
  }

  function pump() {
    let action = null;
    while (!flight && !action && waiting.length) {
      const next = waiting.shift();
      action = next.action;
      next.apply?.();
      changed = true;
    }
    headrace.keep();
    document.documentElement.dataset.theme = headrace.session.theme;
    document.body.toggleAttribute("data-busy", Boolean(flight || changed || finishing));
    if (flight || !changed) return;
    const [hurried, timed] = [Boolean(slow && headrace.edited && !action), headrace.edited || finishing];
    clearTimeout(finishing);
    changed = headrace.edited = false;
    finishing = null;
    const needsFile = action?.withFile || headrace.session.dialog === "import";
    const session = { ...structuredClone(headrace.session), path: location.pathname, hurried };
    flight = { serial: ++serial, action, session: { ...session, upload: needsFile ? headrace.upload : null } };
    sentAt = timed || action ? performance.now() : null;
    forgetRanges();
    dash_clientside.set_props("request", { data: flight });
  }

  function save({ name, content }) {
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(new Blob([bytes])) });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // Left to itself, a graph follows its panel only after a delay, and spills over it until then.
  function fitPlots() {
    for (const plot of document.querySelectorAll(".charted .js-plotly-plot")) {
      const drawn = plot.querySelector(".main-svg")?.getBoundingClientRect();
      const misfit = drawn && Math.abs(drawn.width - plot.clientWidth) + Math.abs(drawn.height - plot.clientHeight);
      if (misfit > 2) Plotly.relayout(plot, { autosize: true });
    }
  }

  function paint(reply) {
    forgetRanges();
    const settled = !changed && !waiting.length;
    if (!reply.regions.dialog) document.querySelector("#dialog dialog")?.close(); // which gives the focus back
    for (const [id, markup] of Object.entries(reply.regions)) headrace.morph(document.getElementById(id), markup, settled);
    document.querySelectorAll(".slot").forEach((slot, index) => {
      slot.className = reply.slots[index]?.classes ?? "slot unused";
      if (!reply.slots[index]) slot.querySelectorAll(".head, .body").forEach((part) => part.replaceChildren());
    });
    fitPlots();
    document.title = reply.title || "Headrace";
    document.body.classList.toggle("stale", reply.stale);
    document.body.classList.add("ready");
    const dialog = document.querySelector("#dialog dialog");
    if (dialog && !dialog.open) dialog.showModal();
    // A modal dialog covers all else, so messages go to the top layer after it.
    const box = document.getElementById("message");
    box.popover = "manual";
    box.togglePopover(false);
    box.togglePopover(true);
    headrace.slots = reply.slots;
    if (settled) headrace.focusWanted();
  }

  function take(reply) {
    const { action, session } = flight;
    if (reply.session) {
      if (action && !action.partOfEdit && JSON.stringify(reply.session.design) !== JSON.stringify(session.design)) headrace.remember();
      const jobs = Object.keys(reply.session.jobs).length ? headrace.session.jobs : {}; // they may have moved on
      Object.assign(headrace.session, reply.session, { jobs });
      if (reply.session.path !== session.path) history.pushState(null, "", reply.session.path);
    }
    headrace.noteGood(reply.good && (reply.session ?? session).design, Boolean(action));
    if (reply.message || action || headrace.offline) headrace.say(reply.message, reply.failed);
    headrace.offline = false;
    if (reply.download) save(reply.download);
  }

  function onReply(reply) {
    if (!reply) return void setTimeout(headrace.arrive);
    if (reply.serial !== flight?.serial) return;
    if (reply.unfinished) finishing = setTimeout(() => headrace.change(() => {}), PAUSE_MS);
    else if (sentAt) slow = performance.now() - sentAt > SLOW_MS;
    take(reply);
    paint(reply);
    flight = null;
    setTimeout(pump);
  }

  function onFailure(status, isJob) {
    if (status === 401) return location.reload();
    if (isJob) return headrace.failJobs();
    const action = flight?.action;
    headrace.offline = !action;
    const why = status === 413 ? "That is too large to send." : "The server does not answer.";
    headrace.say(`${why} Your design is kept in this tab.`, true);
    document.body.classList.add("stale");
    flight = null;
    setTimeout(() => headrace.change(() => {}), RETRY_MS);
  }

  // Dash tells no callback that its request has failed, so watch the requests themselves.
  const plainFetch = window.fetch;
  window.fetch = function (address, options) {
    const answer = plainFetch(address, options);
    if (String(address).includes("_dash-update-component")) {
      const isJob = options.body.includes('"job-reply.data"');
      answer.then((response) => response.ok || onFailure(response.status, isJob), () => onFailure(0, isJob));
    }
    return answer;
  };

  Object.assign(((window.dash_clientside ??= {}).headrace ??= {}), { onReply });
})((window.headrace ??= {}));
